"""Defaults and checks of the arguments that `anova`, `compare` and `pairwise` share."""

from .._common.checks import MAX_RESAMPLES, whole
from .._numerics.batch import Options
from ..errors import InputError
from ..groups._groups import Groups
from ..methods._table import METHODS, Method

LARGE = 50_000  # values, beyond which raw data are resampled only on request
MANY_FAILURES = 200  # in every group, from which a likelihood ratio is as good as its chi-square limit


def default_method(groups: Groups) -> str:
    return "lr_bootstrap" if groups.runouts.any() else "pb"


def is_large(groups: Groups) -> bool:
    return bool(groups.n.sum() > LARGE)


def has_many_failures(groups: Groups) -> bool:
    return bool((groups.n - groups.runouts).min() >= MANY_FAILURES)


def family_for(name: str, family: str) -> str:
    """`family` if the method fits one, else the default, which it will not refuse."""
    return family if name in METHODS and METHODS[name].fits_a_family else "normal"


def checked_arguments(method: Method, options: Options, n_resamples: int | None) -> int | None:
    """Return `n_resamples` as an int. An argument that would have no effect is refused."""
    for option, default in vars(Options()).items():
        if getattr(options, option) != default and option not in method.options:
            users = [other.name for other in METHODS.values() if option in other.options]
            raise InputError(f"{option} has no effect on {method.name}. It applies to: {', '.join(users)}.")
    if n_resamples is not None:
        n_resamples = whole(n_resamples, "n_resamples", 1, MAX_RESAMPLES)
        if not (method.pivot or method.resampler):
            raise InputError(f"n_resamples has no effect on {method.name}, whose p-value has a formula.")
    return n_resamples
