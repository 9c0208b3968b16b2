"""The archive's verdicts, and what the README says of them."""

import nbformat
from helpers import ROOT, table, verdicts


def cells(root, notebook):
    return nbformat.read(root / "notebooks" / f"{notebook}.ipynb", as_version=4).cells


def test_the_conclusions_in_the_readme_and_the_overview_are_the_archives():
    def verdict(paper, words):
        [found] = verdicts(ROOT, paper).filter(like=words)
        return found

    assert verdict("zhang2014", "close to the nominal level") == "holds in part"
    assert verdict("zhang2014", "at least") == verdict("li2007", "below 1%") == "does not hold"
    assert verdict("zhang2021", "control their size") == verdict("zhang2021", "similar power") == "holds"
    assert verdict("gokpinar2012", "Overall, CAT's size") == "reproduced on our designs"
    assert verdict("gokpinar2012", "almost every situation") == "not reproduced on our designs"
    assert (
        verdict("agudelo2007", "closest to the level") == verdict("agudelo2007", "performed well") == "holds"
    )
    assert verdict("li2007", "most satisfactory power") == "depends on the reading"
    main = verdicts(ROOT, "li2007")[table(ROOT, "li2007", "readings").claim]
    assert (main == "depends on the reading").mean() > 0.5

    growth = table(ROOT, "li2007", "growth").query("each_n == 1000").set_index(["lives", "method"]).rate
    lead = table(ROOT, "gokpinar2012", "adjusted_leads").query("method == 'brown_forsythe'").lead
    counts = table(ROOT, "overview", "verdicts").set_index(["what", "verdict"]).total
    z = table(ROOT, "overview", "standardised_differences").iloc[-1]
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    overview = " ".join(" ".join(cell.source.split()) for cell in cells(ROOT, "overview"))
    for text in (readme, overview):
        assert f"a median of {-100 * lead.median():.1f} points" in text
        assert f"{growth['Normal', 'km_permutation']:.0%} at 1,000" in text
        assert f"reaches {growth['Weibull', 'lr_bootstrap']:.0%}" in text
    assert f"{counts['rates', 'agrees']} agree and {counts['rates', 'misprint']} are misprints" in readme
    assert f"mean {z['mean']:.2f} and standard deviation {z.sd:.2f}" in readme


def test_the_findings_of_which_test_are_the_archives():
    wide = table(ROOT, "which_test", "wide")
    ours = wide[(wide.method == "residual_bootstrap") & (wide["range"] != "3-7")]
    assert ours.rate.between(0.025, 0.075).mean() >= 0.95
    assert ours[ours.k >= 3].rate.max() <= 0.1
    published = wide.query("data == 'skewed' and method not in ('residual_bootstrap', 'auto')")
    assert published.groupby("method").rate.max().min() > 0.075
    noisy = wide.query("population == 'normal' and spreads == 'one noisy' and k == 10 and range == '100-150'")
    assert noisy.set_index("method").rate.gt(0.075)[["brown_forsythe", "mehrotra"]].tolist() == [True, False]

    assert table(ROOT, "which_test", "random").query("method == 'auto'").rate.gt(0.075).mean() < 0.05
    families = table(ROOT, "which_test", "families").query("method != 'auto' and lives != 'Gamma'")
    assert (families.rate < 0.075).tolist() == (families.method == families.family + " fit").tolist()
