# From the root of the checkout: conda env create -f environment.yml, or micromamba create -f environment.yml
# Once it is active, use `heteroanova replicate` and `pytest -n 2`. ./run_all.sh would build a second environment.
name: heteroanova
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
