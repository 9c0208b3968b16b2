#!/usr/bin/env bash
# Sets up .venv from requirements.lock if needed, then runs one task.
set -euo pipefail

usage() {
  cat <<'TEXT'
usage: ./run_all.sh [NOTEBOOK...] [--out DIR] [-p NAME VALUE]   regenerate tables and figures
       ./run_all.sh test [PYTEST ARGUMENTS]   run the tests and check the committed notebooks
       ./run_all.sh html [--out DIR]          build a static copy of the notebooks in site/
       ./run_all.sh lab                       open JupyterLab
       ./run_all.sh setup                     only set up .venv
Set PYTHON to choose the interpreter (3.11 or later).
TEXT
}

fail() {
  echo "run_all.sh: $*" >&2
  exit 1
}

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd -P)
venv=$root/.venv
python=$venv/bin/python

set_up() {
  # The stamp is written last and names this folder, so an interrupted, outdated or moved
  # environment is rebuilt.
  local stamp base=${PYTHON:-python3}
  stamp="$root $(cat "$root/requirements.lock" "$root/pyproject.toml" | cksum)"
  if [ "$(cat "$venv/ready" 2>/dev/null)" = "$stamp" ] && "$python" -c '' 2>/dev/null; then
    return
  fi
  command -v "$base" >/dev/null || fail "$base was not found. Install Python 3.11 or later, or set PYTHON."
  "$base" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    fail "Python 3.11 or later is needed, but $base is $("$base" -V 2>&1). Set PYTHON to a newer one."
  # An activated .venv would otherwise be asked to replace itself.
  base=$("$base" -c 'import os, sys; print(os.path.realpath(sys._base_executable))')
  echo "Setting up .venv from requirements.lock ..." >&2
  "$base" -m venv --clear "$venv" || fail "could not create .venv. On Debian or Ubuntu, install python3-venv."
  { "$python" -m pip install --quiet --no-deps -r "$root/requirements.lock" &&
    "$python" -m pip install --quiet --no-deps --no-build-isolation -e "$root"; } >&2 ||
    fail "the set-up did not finish. Run this script again to retry."
  echo "$stamp" >"$venv/ready"
}

case ${1:-} in
  -h | --help) usage; exit ;;
esac
set_up
export PATH=$venv/bin:$PATH

case ${1:-} in
  setup) ;;
  test) shift; cd "$root"; exec "$python" -m pytest "$@" ;;
  html) shift; exec "$python" -m heteroanova html --out "$root/site" "$@" ;;
  lab) shift; cd "$root"; JUPYTER_PREFER_ENV_PATH=1 exec "$python" -m jupyterlab "$@" ;;
  *) exec "$python" -m heteroanova replicate "$@" ;;
esac
