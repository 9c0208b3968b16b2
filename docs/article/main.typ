#import "style.typ": *
#import "results.typ": *

#let citation = json(bytes(sys.inputs.citation))
#let (year, month, day) = citation.date.split("-").map(int)
#show: article.with(
  title: [One-way ANOVA when variances differ: five replications, and the worst case of each test],
  authors: citation.authors,
  date: datetime(year: year, month: month, day: day),
  footer: [heteroanova #citation.version, results #citation.fingerprint],
)

#let papers = ("zhang2014", "zhang2021", "agudelo2007")
#let cells = papers.map(paper => results(paper + "/cells")).join()
#let judged(verdict, ..which) = where(cells, verdict: verdict, ..which).len()
#let differences = results("overview/standardised_differences")
#let atlas = results("which_test/atlas")
#let worst(method, first, others, alpha: "0.05", groups: "2") = percent(one(
  atlas, "size", method: method, groups: groups, first: first, others: others, alpha: alpha,
))
#let usual = where(atlas, first: n => int(n) >= 3, others: n => int(n) >= 3)
#let worst-of(method, alpha: "0.05") = percent(most(where(usual, method: method, alpha: alpha), "size"))
#let lost(method) = points(mean(values(where(usual, method: method, alpha: "0.05"), "power_lost")))
#let scores = results("your_test/scores")
#let score(method, kind, column: "worst_size") = one(scores, column, method: method, kind: kind)
#let leads = results("gokpinar2012/adjusted_leads")
#let mean-gap(rival) = points(-mean(values(where(leads, method: rival), "lead")))
#let cat-gap(rival) = points(-median(values(where(leads, method: rival), "lead")))

#pad(x: 8mm, y: 4mm, text(10pt)[
  *Abstract.* The classical F test of equal means assumes equal variances, and many remedies have been proposed. We
  replicate five papers that compare them by simulation, on complete and on censored data. Of #cells.len() printed
  rejection rates, #judged("agrees") agree with ours and #judged("misprint") are misprints. The conclusions of three papers
  hold, with exceptions in very small groups. The claim that the computational approach test is the most powerful is not
  reproduced on designs fitted to its paper, though on a wider grid, and at equal size, its median gap to Brown and
  Forsythe's test is only #cat-gap("brown_forsythe") points. Most of the main conclusions on censored data depend on how their source is read. We then ask what
  chosen designs cannot show: how often a test can err at given group sizes, whatever the variances. In normal groups of 3
  and 30, the parametric bootstrap can reject #worst("pb", "3", "30") of true nulls at the 5% level, and
  #worst("pb", "3", "30", alpha: "0.01") at the 1% level. We map this worst size for nine tests, give a fixed benchmark for
  new ones, and measure a rule that chooses the test from the data, together with its cost in power.
])

= The problem

An experiment gives $k$ groups of independent values, and asks whether their populations share one mean. The F test
#see("fisher1925") measures the gaps between the sample means against one pooled variance, which the large groups dominate.
If the small groups are the noisy ones, it takes their noise for a difference. If they are the quiet ones, it misses real
differences. More data do not cure this.

A test's _size_ is the share of true null hypotheses that it rejects, and should equal its _level_. With two normal groups
and unknown variances, finding such a test is the Behrens–Fisher problem. #by("james1951") and #by("welch1951") gave
approximate answers for any number of groups, which weight each mean by its estimated precision. In small groups those
weights are noisy, and most later tests differ in how they allow for that. #by("weerahandi1995") used a generalized
p-value, #by("krishnamoorthy2007") a parametric bootstrap, and #by("li2011") a fiducial argument. The R packages
onewaytests #see("dag2018") and doex #see("cavus2020") offer many of these tests.

The evidence for each comes mostly from simulation, and a simulation is easy to get wrong and hard to check from print. It
is also a sample of designs, picked by authors who usually propose one of the tests. We take five such studies: three
articles, a master's thesis and a master's research paper. They are no random sample of the literature. Together they cover the classical, the
bootstrap and the Bayesian tests, and the case in which an experiment stops before every specimen has failed.

This article makes three contributions. It reports which of those papers' numbers and conclusions can be reproduced
(@replications). It computes each test's largest size over all variances, which we have not seen tabulated for these tests
(@worst-cases). And it gives a versioned benchmark, on which a new test can be scored against stored rivals
(@benchmark). We claim the figures as new, and not the mathematics behind them.
Executed notebooks, one for each paper, are the appendix. They show each method as code, and every table that we only
sum up here.

= The tests <tests>

Group $i$ has size $n_i$, mean $macron(y)_i$, variance $s_i^2$ and weight $w_i = n_i \/ s_i^2$. Write $N$ for the total
size, $macron(y)$ for the grand mean, $h_i = w_i \/ sum w_j$ for a group's share of the weight, and
$tilde(y) = sum h_i macron(y)_i$. Nearly all the tests use one of two sums of squares:

$ B = sum n_i (macron(y)_i - macron(y))^2, quad T = sum w_i (macron(y)_i - tilde(y))^2. $

== Tests that weight by size

The classical test divides $B \/ (k - 1)$ by the pooled variance. #by("brown1974") divide $B$ by
$sum (1 - n_i \/ N) s_i^2$, which has the same expectation under the null hypothesis, and refer the ratio to an F
distribution with estimated degrees of freedom in the denominator. #by("mehrotra1997") estimates those of the numerator
too.

The _computational approach test_ (CAT) of #by("gokpinar2012") fits normal populations with one mean $mu$. That fit
minimises $sum n_i log v_i (mu)$, where

$ v_i (mu) = (n_i - 1) s_i^2 \/ n_i + (macron(y)_i - mu)^2. $ <restricted>

Its p-value is the chance that $B$ reaches the observed value when group $i$ has variance $v_i$. The paper simulates that
chance. It is the tail of a weighted sum of chi-squares, and we compute it exactly.

== Tests that weight by precision

With known variances, $T$ would be chi-square on $k - 1$ degrees of freedom. Let $L = sum (1 - h_i)^2 \/ (n_i - 1)$.
Welch's test refers

$ W = T / (k - 1 + 2 L (k - 2) \/ (k + 1)) $

to the F distribution on $k - 1$ and $(k^2 - 1) \/ (3 L)$ degrees of freedom. Four other tests compare $T$ with a
simulated _pivot_. Let each $z_i$ be standard normal, and each $u_i$ be $n_i - 1$ over a chi-square on $n_i - 1$ degrees of
freedom, all independent. The _parametric bootstrap_ (PB) draws new means and variances from normal populations with the
observed variances, which gives

$ T_"PB" = sum z_i^2 u_i - (sum sqrt(w_i) z_i u_i)^2 / (sum w_i u_i). $

The _objective Bayes_ test (OB) of #by("zhang2021") holds the weights fixed, and draws each mean from its posterior under
the usual reference prior. With $t_i = z_i sqrt(u_i)$,

$ T_"OB" = sum t_i^2 - (sum sqrt(w_i) t_i)^2 / (sum w_i). $

This is the fiducial test of #by("li2011"), and for two groups it is the Behrens–Fisher test. _Predictive OB_ is
$T_"PB"$ with each variance multiplied by $(n_i^2 - 1) \/ (n_i (n_i - 3))$. The _generalized F_ test has the p-value
$P(X >= T^*)$, where $X$ is chi-square on $k - 1$ degrees of freedom, and $T^*$ is $T$ with the weights $w_i \/ u_i$.

== Tests for censored data

In a fatigue test, a specimen that is still unbroken at the stopping time is a _run-out_. #by("li2007") estimates each
mean by the area under the group's survival curve #see("kaplan1958"), puts these means and their variances into the F
test, and corrects its degrees of freedom after #by("satterthwaite1946"). The thesis calls this _modified ANOVA_, and
recommends taking its critical value from permutations. Its rivals are the likelihood ratio of normal or Weibull fits
#see("wilks1938"), and Welch's test on either kind of estimate.

== Our additions

Under right skew, a sample whose mean is too low also has too small a variance, which misleads every test above. Our
_residual bootstrap_ corrects the normal likelihood ratio for that, in the spirit of #by("hall1992"). For a group with
variance $q_i$ (divisor $n_i$) whose mean lies $d_i$ above the common mean, its statistic is

$ R = sum (n_i - 1.5) log(1 + d_i^2 \/ c_i), quad c_i = q_i exp(-g_i d_i \/ sqrt(q_i + d_i^2)). $

The common mean is found by reweighting three times, and $g_i$ is four times the group's skewness, shrunk towards that of all
groups and cut off at $plus.minus 1$. The p-value comes from resampling standardised residuals under the null hypothesis
#see("fisher1990"). Each new value comes from the group's own residuals with probability $n_i \/ (n_i + 10)$, and else from
all groups'. The resamples' variances are widened by $1 + 16 (1 - h_i) \/ n_i$, with $h_i$ computed from the $q_i$. That factor
was tuned, and we have not separated its share in the test's caution from that of the correction for skew.

For censored data we add a _bootstrap likelihood ratio_. It fits one family with a spread for each group, and takes its
critical value from resamples of the fit with equal means.

The _automatic choice_ picks one test from the data. Let $r$ be the range of $1 \/ (n_i - 1)$. We say that a design has a _tiny_ group if $r > 0.15$, if
a group has two values, or if there are only two groups, with at most 13 values in all. With three or more values in every group, the rule takes the residual bootstrap if the
residuals' skewness, weighted towards small and noisy groups, exceeds $max(0.4, 1.15 - 5 r)$ standard errors, or 1.45 if all groups have three values. So it
often does so on normal data too. Otherwise it takes OB if a group is tiny, and else PB. For two groups, one of them tiny, a
skewed sample gets the larger p-value of the residual bootstrap and OB. For censored data it takes the largest
p-value of the bootstrap likelihood ratio, among the normal, Weibull and lognormal families that fit. If none fits, it
compares Kaplan–Meier means up to one shared horizon. Choosing
a test from the data can itself distort the size. So every rate that we give for this rule includes the choice, which is
made anew on each simulated data set.

= How we judged <judging>

We wrote each test anew from its paper, and used none of the authors' code. Each notebook also has a plain version of its
method, and stops if that disagrees with the fast one. Random numbers depend only on the seed and the design, so all tests
meet the same data sets, and two tests are compared by the error of their paired difference.

*Printed rates.* We simulate each printed design #count(parameters("zhang2014").runs) times. A printed rate _agrees_
unless Fisher's exact test tells it from ours at 0.05 divided by the number of rates. It is a _misprint_ if a stated
correction, such as two swapped columns, restores agreement. So is a rate that is far from ours by a slip of the decimal
point. This rule avoids false accusations, so it is lenient, and agreement under it is weak evidence. The stronger check is
on all the differences together. If a paper and we simulate the same thing, each difference over its standard error has mean
0 and standard deviation 1.

*Claims.* We restate each conclusion with its hedges and its scope, and split a sentence that makes two claims. A
difference counts if it exceeds three standard errors; otherwise the claim is _undecided_. A test _holds its level_ if its
size is between half and one and a half times that level #see("bradley1978"). Limits for words such as "often" are ours,
and each notebook lists them. Where a paper leaves open a choice that moves its conclusions, we run every reading and prefer
none. Where its designs are unknown, a claim can be reproduced on ours, but not refuted.

*Power.* A test that rejects too often gains power for that reason alone. So we compare tests _at equal size_: each runs at
the nominal level that gives it a true size of 5% on the design at hand. That level depends on the unknown variances, so no
user can attain this power. It compares statistics, not procedures, and we give the unadjusted power too where it bears on
advice.

= The replications <replications>

Three papers print rates. Of their #cells.len(), we find #judged("agrees") to agree, #judged("misprint") to be misprints,
and #judged("differs") to differ without explanation (@printed). Leaving out the misprints, rates of 0 or 1, and rates that are
printed twice, #count(int(one(differences, "rates", paper: "all"))) standardised differences remain. They have mean
#fixed(one(differences, "mean", paper: "all"), digits: 2) and standard deviation
#fixed(one(differences, "sd", paper: "all"), digits: 2), as noise alone would give. They are not all independent, since
the tests in one row of a table share their data sets.

#plot("overview/printed_against_regenerated")[
  Printed against regenerated rejection rates. The right panel magnifies the differences, in standard errors. Its grey band is two of those, and its scale is logarithmic beyond four.
] <printed>

== Zhang (2014): the parametric bootstrap for all pairs

#let sizes = results("zhang2014/table_1") + results("zhang2014/table_2")
#let large = results("zhang2014/large_samples")
#by("zhang2014") extends PB to simultaneous intervals for all pairs of means, and concludes that both procedures stay close
to their level. Of the #where(cells, paper: "zhang2014").len() printed rates, #judged("agrees", paper: "zhang2014") agree
with ours (@zhang2014-sizes). We read $sigma$ as standard deviations, as the text says and the captions do not. The study is said
to have 2,500 runs, but every rate is a count out of 2,000.

At the 5% level the conclusion holds: the two procedures reject #span(where(sizes, alpha: "0.05"), "rate") of true nulls. At
the 1% level they reject #span(where(sizes, alpha: "0.01"), "rate"), and most where the smallest group has the largest
spread. So the intervals do not always have "at least" their nominal coverage. That is the textbooks' phrase, which the
paper uses in passing of an approximate procedure. Its motive is sound. In a design of ours with 3,000 values, the F test
finds a real difference in #percent(one(large, "rate", method: "f")) of data sets, and PB in
#percent(one(large, "rate", method: "pb")).

#plot("zhang2014/sizes")[
  Zhang's (2014) sizes. Marks are ours, with two standard errors, and ticks are the printed rates. The grey band is
  Bradley's limits.
] <zhang2014-sizes>

== Zhang, Christensen and Pesko (2021): objective Bayes tests

#let sizes = where(results("zhang2021/table_1"), alpha: "0.05")
#let tiny = where(sizes, n: "3 5 7")
#by("zhang2021") set OB and predictive OB beside PB. They conclude that all three control their size, with similar power,
unless the groups are small. Of their #where(cells, paper: "zhang2021").len() rates, #judged("agrees", paper: "zhang2021")
agree with ours, and .0009 is a misprint for .009. In groups of seven or more, the three tests reject
#span(where(sizes, n: n => n != "3 5 7"), "rate") of true nulls at the 5% level. In groups of 3, 5 and 7, PB rejects
#span(where(tiny, method: "pb"), "rate"), and OB #span(where(tiny, method: "ob"), "rate"). The caution of OB costs power
there (@zhang2021-powers). The main conclusions are borne out. That PB is the nearest to its level in small groups holds only
in part, and the caption of their table of sizes has the same slip on $sigma$.

Two points matter to anyone who builds on this paper. The factor in predictive OB is infinite for a group of three, a size
that the tables use. Its limit, which gives that group no weight in the centring term, reproduces them. And the PB columns
for the two smaller designs repeat those of #by("zhang2014") digit for digit, so they are not independent evidence.

#plot("zhang2021/powers")[
  The powers of Zhang, Christensen and Pesko (2021), at the 5% level and without adjustment for size. Marks are ours, and
  ticks are the printed rates.
] <zhang2021-powers>

== Gökpınar and Gökpınar (2012): the computational approach test

#let fitted = results("gokpinar2012/fitted_size")
#by("gokpinar2012") report that CAT is close to its level, and appears to be the most powerful of six tests in almost every
situation but that of three small groups. Our copy has no tables, so their designs are unknown. We use designs that fit
every hint in the text. On those, CAT rejects #span(where(fitted, method: "cat"), "rate") of true nulls, and the account
of size is reproduced.

The claim on power is not reproduced: on those designs CAT is never clearly the most powerful. That is no refutation. Much of CAT's deficit comes from its caution.
Means that lie apart inflate the variances in @restricted, and so widen the very distribution with which they are compared.
At equal size, on a wider grid of #where(leads, method: "brown_forsythe").len() designs, CAT trails the Brown–Forsythe test by
a median of #cat-gap("brown_forsythe") points (@cat-leads). Its gap to Welch's test has a median of #cat-gap("welch") points.
But the gaps are skewed against CAT: their means are #mean-gap("brown_forsythe") and #mean-gap("welch") points.

Two steps of the printed algorithm need mending. The last counts the wrong tail. And the restricted likelihood can have
several peaks, of which the paper's iteration need not find the highest. We take the global maximum.

#plot("gokpinar2012/adjusted_leads")[
  CAT's power less that of each rival, at equal size, in percentage points. Each mark is one design of ours. Right of zero, CAT is ahead.
] <cat-leads>

== Agudelo (2007): four classical tests

#let sizes = results("agudelo2007/table_2_1") + results("agudelo2007/table_2_2")
#by("agudelo2007") shows how to check a weighted regression, and compares the F test, its rank version, and the tests of
Welch and of Brown and Forsythe. Of #where(cells, paper: "agudelo2007").len() printed rates,
#judged("agrees", paper: "agudelo2007") agree with ours, once the estimated degrees of freedom are rounded up as in the
paper. The #judged("misprint", paper: "agudelo2007") misprints are mostly three rows that were run with other means than their
label gives, and none touches a conclusion. In the tables of size, F rejects #span(where(sizes, method: "f"), "rate") of true
nulls, and Welch's test #span(where(sizes, method: "welch"), "rate"). As the paper concludes, Welch's test is the nearest to
its level outside the smallest samples (@agudelo-sizes).

The paper quotes a rule of thumb, that F may be used if the sample standard deviations differ at most twofold. It runs no
design for it. Among data sets of ours that meet the rule, F rejects up to
#percent(most(results("agudelo2007/rule_of_thumb"), "rate")) of true nulls, where the groups are unbalanced.

#plot("agudelo2007/sizes")[
  Agudelo's (2007) sizes at the 5% level. Marks are ours, and ticks are the printed rates.
] <agudelo-sizes>

== Li (2007): censored fatigue lives

#let summary = results("li2007/summary")
#let li(method, reading) = {
  let of(column) = percent(one(summary, column, method: method, reading: text => text.ends-with(reading)))
  [#of("power") at a size of #of("size")]
}
#let growth(lives, method) = percent(
  one(results("li2007/growth"), "rate", lives: lives, method: method, each_n: "1000"), digits: 0,
)
#let readings = results("li2007/readings")
Our copy of #by("li2007") has no figures, so its prose is what we judge. The text leaves two choices open that move its
conclusions. The plain F test may keep the run-outs as if they were failures, or drop them. And a Kaplan–Meier mean may end at
the last failure, as the thesis's one formula does, or cover the whole range, as its text advises. We run all four readings,
and allow for the thesis's own simulation error (@li-readings).

#ruled(
  ([Conclusion, in our words], [F keeps; last failure], [F keeps; whole range], [F drops; last failure], [F drops; whole range]),
  readings.map(row => row.values()),
  left-columns: 5,
  columns: (2.7fr, 1fr, 1fr, 1fr, 1fr),
)[
  Li's (2007) main conclusions under four readings: whether the F test keeps or drops run-outs, and where a Kaplan–Meier mean
  ends.
] <li-readings>

#let claims = results("li2007/claims").dedup(key: row => row.claim)
#let with(verdict) = where(claims, verdict: verdict).len()
Of #claims.len() claims, #with("holds") hold under every reading, #with("does not hold") under none, #with("undecided") are
undecided, and #with("depends on the reading") depend on the reading. Those include most of the main ones. The warning against
the F test holds throughout, but narrowly if that test keeps the run-outs. On the design with skew, unequal spreads and
censoring, it then has a power of #li("f", "keeps run-outs"), and otherwise #li("f", "drops run-outs"). With means to the last failure, the recommended permutation test has a power of
#li("km_permutation", "last failure"). Over the whole range it has #li("km_permutation", "whole range"). Welch's test on
maximum likelihood estimates has #li("welch_mle", ""). So we draw no conclusion on which of the two is the more powerful.

The thesis is about small samples, and what follows is no verdict on it. A survival curve says nothing beyond the stopping
time, so its area estimates a _restricted_ mean. Two groups with one mean but different spreads have different restricted
means. With 1,000 normal lives in each, the recommended test therefore rejects #growth("Normal", "km_permutation") of true
nulls (@growth). Our bootstrap likelihood ratio has a weakness of the same kind, since it needs a family for the unseen tail.
Fitting the normal family to Weibull lives, it rejects #growth("Weibull", "lr_bootstrap"). The automatic choice, which is
told no family, rejects #growth("Normal", "auto") on the normal lives and #growth("Weibull", "auto") on the Weibull ones.
Both are among the families that it can fit.

#plot("li2007/growth")[
  The size of three tests as two censored groups with equal means and unequal spreads grow. The likelihood ratio fits the
  normal family in both panels.
] <growth>

= The worst case of each test <worst-cases>

The papers judge tests on a few designs, in which no group is more than three times the size of another. A researcher knows
the group sizes and not the variances. The figure that protects them is the _worst size_, the supremum of the size over all
standard deviations.

For two normal groups it can be computed. A test of the summaries sees the data through Welch's statistic, which is $T$,
and through the ratio of the two estimated standard errors. Let $nu_i = n_i - 1$ and $nu = nu_1 + nu_2$. Let $lambda$ be the
first group's share of the variance of the difference, and $b$ its share of the two chi-squares behind the sample
variances. Then $b$ has a beta distribution, and is independent of an $F(1, nu)$ variable $F$ with

$ T = F / (nu (lambda b \/ nu_1 + (1 - lambda)(1 - b) \/ nu_2)). $

Given $b$ and $lambda$, the test rejects on fixed stretches of $T$. So its size is one integral over $b$, which we maximise
over $lambda$. For three groups, and for the automatic choice, we search the standard deviations with common random numbers,
limits included. We then measure the winner on 20,000 fresh data sets, so that the search cannot inflate the figure. A search
can miss the peak, so those figures are lower bounds, with a standard error of about 0.15 points at a size of 5%. The result is an
_atlas_. For two groups it crosses the sizes 2, 3, 5, 10, 30 and 100. For three, a first group meets two others of one size, and
both sizes run over 2, 3, 5, 20 and 100.

#plot("which_test/atlas_2_5")[
  The worst size of nine tests at the 5% level, in per cent, for two normal groups. Rows and columns are the groups' sizes.
  The cells of the automatic choice are searched lower bounds, and the others are exact.
] <atlas-two>

#ruled(
  ([Test], [Two groups, 5% level], [Two groups, 1% level], [Three groups, 5% level], [Three groups, 1% level], [With a group of two], [Power lost]),
  results("which_test/worst_sizes").map(row => (
    name(row.method), ..row.values().slice(1).map(x => if x == "" { "–" } else { points(float(x)) }),
  )),
  columns: (auto, ..(1fr,) * 6),
)[
  The worst size in per cent, over all variances and the mapped groups of 3 to 100. The last two columns are for the 5% level.
  Figures for three groups and for the automatic choice are searched lower bounds. Power lost is the unadjusted mean over the
  cells that a test can take, in points. The variances are equal, and the first mean moves until the F test has a power of 80%.
] <worst-table>

@atlas-two and @worst-table show three things. First, the smallest group decides most, and a larger neighbour makes it worse.
The worst size of PB is #worst("pb", "10", "100") with groups of 10 and 100, and #worst("pb", "3", "3") with two of three. With 3 and 30 it is
#worst("pb", "3", "30"), and at the 1% level #worst("pb", "3", "30", alpha: "0.01"). Welch's test reaches
#worst("welch", "3", "30") and #worst("welch", "3", "30", alpha: "0.01") there. The worst case is then near _equal_
variances, where a simulation study would least expect it: a small group's variance is often far too low by chance, and
the test then also credits it with the large group's degrees of freedom.

Second, safety costs power. With groups of three or more, OB reaches only #worst-of("ob") and CAT #worst-of("cat").
But at equal variances they give up #lost("ob") and #lost("cat") points of power on
average, against #lost("pb") for PB. Nearly all of that loss is in groups below ten. With groups of 3 and 30, CAT is
safe because it can hardly reject: its power is #percent(one(atlas, "power", method: "cat", groups: "2", first: "3", others: "30", alpha: "0.05")).

Third, the largest sizes that we found for the automatic choice are #worst-of("auto") at the 5% level and #worst-of("auto", alpha: "0.01") at the 1% level.
The rule gives up
#lost("auto") points, a little more than OB. Where one small group stands beside much larger ones, it has less power than OB,
because it also guards against skew.

= A benchmark for new tests <benchmark>

#let designs = csv("/data/benchmark/designs-1.csv", row-type: dictionary)
#let kinds = ("papers", "imbalance", "skewness", "heavy tails", "outliers", "censoring")
#let many(kind) = where(designs, kind: kind).len()
To keep a new test from being judged on designs of its own choosing, we fix a list of #designs.len(). It has the
#many("papers") of the three papers that print rates, then #many("imbalance") in which one group is ten times the size of another, #many("skewness") with skewed populations,
#many("heavy tails") with heavy tails, #many("outliers") with outliers, and #many("censoring") with censoring. Each has one
alternative. Our tests' rates are stored, so a newcomer simulates only their own, on the same data sets. A complete design has
#count(parameters("your_test").runs) of them, and a censored one a quarter of that. The worst of many simulated sizes is too
high by about two standard errors, which for complete data is 0.7 points.

We used the benchmark to set the residual bootstrap beside three rivals that it had not met. They are the second-order test
of #by("james1951"), Welch's test after the transformation of #by("hall1992") in each group, and a studentized permutation
test #see("janssen1997"). The residual bootstrap was tuned on other designs before the list was drawn up, but on populations that include
the normal and the exponential. The automatic choice was tuned again afterwards, on a grid that shares some of the list's group sizes, so
the benchmark is no independent trial of it.

#let listed = ("welch", "pb", "ob", "cat", "james", "hall", "permutation", "residual_bootstrap", "auto")
#ruled(
  ([Test], ..kinds.slice(0, -1).map(kind => upper(kind.first()) + kind.slice(1))),
  listed.map(method => (name(method), ..kinds.slice(0, -1).map(kind => [
    #points(score(method, kind)) (#points(score(method, kind, column: "power_gap"), digits: 0))
  ]))),
)[
  The worst size in per cent at the 5% level, on each kind of complete design. In brackets is the mean power at equal size,
  in points, less that of the best other stored test that stays below 7.5% there. For Welch's test these rivals are, in order:
  #kinds.slice(0, -1).map(kind => name(where(scores, method: "welch", kind: kind).first().best_rival)).join("; ").
] <scorecard>

#let hard = where(results("which_test/beyond"), shapes: shapes => shapes != "Exponential")
#let run(method, kind) = percent(
  mean(values(where(results("your_test/benchmark"), method: method, kind: kind, effect: "1"), "rate")), digits: 0,
)
None of the three holds its level under skew (@scorecard). James's test reaches #percent(score("james", "skewness")), Hall's
#percent(score("hall", "skewness")) and the permutation test #percent(score("permutation", "skewness")), against
#percent(score("residual_bootstrap", "skewness")) for the residual bootstrap. These designs favour ours, since all groups share
one shape. Under opposed or extreme skew it reaches #percent(most(where(hard, method: "residual_bootstrap"), "rate")), and can be
no better than Welch's test. The permutation test is exact only where the
populations are alike, and with unequal spreads it reaches #percent(score("permutation", "papers")) even on the papers'
normal designs. James's test behaves much like Welch's.

The benchmark also shows what our tests cost. As a user would run it, the automatic choice has a mean power of
#run("auto", "skewness") on the skewed designs, against #run("welch", "skewness") for Welch's test, part of whose lead is excess
size. Under imbalance the figures are #run("auto", "imbalance") and #run("welch", "imbalance"). With heavy tails, a sample often looks skewed by chance, and the correction
for skew then only adds noise. At equal size, the residual bootstrap is
#points(-score("residual_bootstrap", "heavy tails", column: "power_gap"), digits: 0) points behind the best rival there, and
the automatic choice #points(-score("auto", "heavy tails", column: "power_gap"), digits: 0) points (@power-curves). With
outliers, and with censoring, the automatic choice is often too cautious: its size is within Bradley's limits on only
#percent(score("auto", "outliers", column: "within"), digits: 0) and
#percent(score("auto", "censoring", column: "within"), digits: 0) of those designs, though it never exceeds
#percent(calc.max(score("auto", "outliers"), score("auto", "censoring"))).

#plot("your_test/power")[Power at equal size, on one design of each kind. James's curve lies under Welch's.] <power-curves>

= Advice

#let beyond = where(results("which_test/beyond"), method: "auto")
*Do not default to the F test* unless the variances are known to be equal. Its worst size with groups of 10 and 30 is
#worst("f", "10", "30"), and a look at the sample variances does not protect it.

*If the data are known to be normal,* let the group sizes decide. At the 5% level, five values in each of two or three groups
keep Welch's test and PB near their level. At the 1% level they can then still reach twice that, and need about ten. With a smaller group beside a
larger one, use OB, and expect little power. More values in the smallest group help more than any change of test.

*If the shape is unknown,* use the automatic choice, which is the default of our package. It trades power for size.
In tiny exponential groups with very unequal spreads it rejects
#span(where(beyond, shapes: "Exponential"), "rate") of true nulls. Such samples cannot show their skew, so tiny normal groups pay
for the same caution. It still fails in places. Under extreme skew, or where a small group is skewed unlike the others, it reaches #percent(most(where(hard, method: "auto"), "rate")). Its worst on our
grid of harder designs is #percent(most(where(results("which_test/wide"), method: "auto"), "rate")), and on random designs that had no
part in tuning, #percent(most(where(results("which_test/random"), method: "auto"), "rate")). Logs often remove
skew, but they change the question to one of geometric means.

*If lives are censored,* the mean depends on a tail that was never seen. Either name a family for it, and check its fit, or
ask about the mean up to one stated horizon. Do not read a difference between Kaplan–Meier means as one between means.

*If you propose a test,* report its worst size beside its size on chosen designs, and compare its power at equal size.

= Limits

*Our copies.* We read the papers as converted text, so a slip in one character may be the conversion's. We lack the tables
of #by("gokpinar2012") and the figures of #by("li2007"), and we did not ask the authors. With those, the verdicts on both could
change. The data of one worked example of #by("agudelo2007") are not available. The single values of the rat example of
#by("zhang2021") were recalled by a language model, and are unchecked; that example's tests need only its printed summaries.

*Our judgement.* The limits for vague words are ours, and others would move some verdicts. The code and the text were
written by a language model. The guards against its errors are tests against outside values, and the agreement with the
printed rates. Neither covers the verdicts on prose.

*Our own tests.* The residual bootstrap and the automatic choice have no theory behind their constants. The evidence for
them is simulation, with the weakness that we point out in others. Our form of Hall's test could be checked against another
program only on symmetric data, and it does not trim, as published versions often do. A better form may exist.

*Scope.* The atlas is for normal populations, and for two or three groups; with more, tests that weight by precision get
worse. Over all distributions with a mean, no useful test can hold its level, since a rare large value can carry any mean. All tests here need
independent observations, and censoring that is unrelated to a specimen's strength.

#heading(numbering: none)[Code, data and citation]

The repository has the package, the executed notebooks, and every table as CSV, under the BSD-3-Clause licence.
`./run_all.sh` regenerates them, and `./run_all.sh test` checks them. The searches of @worst-cases and our tests' rates in
@benchmark are stored, and `benchmarks/stored.py` makes them again. This article reads its results from those tables when it
is typeset. Please cite it as: #citation.plain

#heading(numbering: none)[References]

#cited-works
