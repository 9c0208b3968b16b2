"""Statistics and null distributions over batches of data sets, and the one table of tests.

Arrays have a row for each data set. Nothing here knows of `Groups`, labels or results.
"""

from ._batch import RANGES, Batch, Options, Outcome, Resampler, Samples, Summaries, keep_freed_memory
from ._censored import SampleTest, parametric_bootstrap, permutations
from ._classical import (
    between,
    centred,
    f_test,
    satterthwaite,
    satterthwaite_df,
    satterthwaite_statistic,
    welch,
)
from ._common_mean import common_mean, profile_deviance, variances_about
from ._families import weibull_log_mean, weibull_log_scale
from ._far_tail import any_pair_bound
from ._integration import (
    RELATIVE_ERROR,
    SMALLEST_P,
    SMALLEST_PRECISE_P,
    SMALLEST_TRUSTED_P,
    Mixture,
    precise_pvalue,
    refined_mixture,
)
from ._kaplan_meier import censoring_limits, km_curve, km_mean_and_variance, km_summaries
from ._likelihood import Likelihood
from ._monte_carlo import TIE, default_resamples, null_draws, pivot_draws, share_reaching
from ._pivots import SLAB, PairwiseMaximum, Pivot, has_predictive_variance, inner_draws, variance_ratios
from ._profile import Profile, lowest_difference, mean_profile, unfailed_bound, unfailed_profile
from ._residual_bootstrap import (
    FEWEST_TO_RESAMPLE,
    FEWEST_UNTIED,
    Moments,
    has_few_residuals,
    is_mostly_tied,
    largest_pair,
    moments_of,
    residual_resampler,
    skew_ratio,
)
from ._shared_fits import fits_of
from ._studentized_range import StudentizedRange
from ._table import METHODS, SIMULATED, TITLES, Method, Need

__all__ = [
    "FEWEST_TO_RESAMPLE",
    "FEWEST_UNTIED",
    "METHODS",
    "RANGES",
    "RELATIVE_ERROR",
    "SIMULATED",
    "SLAB",
    "SMALLEST_P",
    "SMALLEST_PRECISE_P",
    "SMALLEST_TRUSTED_P",
    "TIE",
    "TITLES",
    "Batch",
    "Likelihood",
    "Method",
    "Mixture",
    "Moments",
    "Need",
    "Options",
    "Outcome",
    "PairwiseMaximum",
    "Pivot",
    "Profile",
    "Resampler",
    "SampleTest",
    "Samples",
    "StudentizedRange",
    "Summaries",
    "any_pair_bound",
    "between",
    "censoring_limits",
    "centred",
    "common_mean",
    "default_resamples",
    "f_test",
    "fits_of",
    "has_few_residuals",
    "has_predictive_variance",
    "inner_draws",
    "is_mostly_tied",
    "keep_freed_memory",
    "km_curve",
    "km_mean_and_variance",
    "km_summaries",
    "largest_pair",
    "lowest_difference",
    "mean_profile",
    "moments_of",
    "null_draws",
    "parametric_bootstrap",
    "permutations",
    "pivot_draws",
    "precise_pvalue",
    "profile_deviance",
    "refined_mixture",
    "residual_resampler",
    "satterthwaite",
    "satterthwaite_df",
    "satterthwaite_statistic",
    "share_reaching",
    "skew_ratio",
    "unfailed_bound",
    "unfailed_profile",
    "variance_ratios",
    "variances_about",
    "weibull_log_mean",
    "weibull_log_scale",
    "welch",
]
