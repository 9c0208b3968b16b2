"""Two crossed factors, as contrasts among their cells."""

import itertools
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._common.checks import Array, Seed, as_frame, listed, numbers_of, seed_of, whole
from .._common.remedies import option
from .._numerics.batch import Options
from ..errors import InputError, UndefinedError
from ..groups._groups import Groups, column_of, groups_by_label
from ..groups._labels import cell_labels
from ..methods._table import METHODS
from ._batches import subset
from ._contrasts import joint_test, methods_for_contrasts
from ._requirements import require_kind, varies

_MOST_CELLS = 100


def two_way(
    frame: Any,
    value: Hashable | None = None,
    factors: Sequence[Hashable] = ("A", "B"),
    *,
    method: str = "auto",
    rng: Seed = None,
) -> pd.DataFrame:
    """Test two crossed factors and their interaction, with a variance for each cell.

    Each observation must come from a unit of its own: this is no test for repeated measures.

    Parameters
    ----------
    frame : DataFrame or Groups
        A row for each observation. Or groups, such as summaries, whose labels are pairs of levels.
    value : column name
        Where the values are. Groups need none.
    factors : pair of column names
        Where each factor's levels are; for groups, only the factors' names.
    method, rng
        As in `contrasts`.

    Returns
    -------
    DataFrame
        A row for each `effect`: the two factors, then their interaction. The columns are `statistic`, `df`,
        `pvalue`, `mc_error` and `pvalue_is_bound`. `attrs` has the `method`, the `reason` for it, and the
        rows `dropped` for a missing cell.

    Notes
    -----
    Each row is the joint test of `contrasts`. A main effect compares the levels' plain averages of the cell
    means, so every cell has the same weight whatever its size, as in Type III sums of squares. The statistic
    is about a chi-square on `df` in large cells.

    References
    ----------
    - Zhang, G. (2014). A parametric bootstrap approach for one-way ANOVA under unequal variances with
      unbalanced data. Communications in Statistics - Simulation and Computation 44, 827-832. Algorithm 1.

    Examples
    --------
    >>> cells = [(sex, dose) for sex in "fm" for dose in (0, 1)]
    >>> g = Groups.from_summary([8, 8, 8, 8], [10, 14, 11, 15], [2, 2, 2, 2], cells)
    >>> two_way(g, factors=("sex", "dose"))[["effect", "statistic"]].round(1).values.tolist()
    [['sex', 2.0], ['dose', 32.0], ['sex × dose', 0.0]]
    """
    cells, (first, second) = crossed(frame, value, factors)
    [(name, reason)] = methods_for_contrasts(cells, method)

    a, b = len(first), len(second)
    effects = {
        factors[0]: np.kron(_differences(a), np.ones(b)),
        factors[1]: np.kron(np.ones(a), _differences(b)),
        f"{factors[0]} × {factors[1]}": np.kron(_differences(a), _differences(b)),
    }
    seed, rows = None if rng is None else seed_of(rng), []
    for effect, contrasts in effects.items():
        test = joint_test(cells, contrasts, name, seed)
        row = {"effect": effect, "statistic": test.statistic, "df": len(contrasts), "pvalue": test.pvalue}
        rows.append(row | {"mc_error": test.mc_error, "pvalue_is_bound": test.pvalue_is_bound})
    table = pd.DataFrame(rows)
    table.attrs = {"dropped": cells.dropped, "method": name, "reason": reason}
    return table


def crossed(frame: Any, value: Hashable, factors: Sequence[Hashable]) -> tuple[Groups, list[list[Hashable]]]:
    """The cells in order, with the second factor changing fastest; and each factor's levels."""
    if isinstance(factors, str) or not np.iterable(factors) or len(factors) != 2 or factors[0] == factors[1]:
        raise InputError(f"factors must name two different columns, not {factors!r}.")
    cells = frame if isinstance(frame, Groups) else _cells_of(as_frame(frame), value, factors)
    pairs = [label for label in cells.labels if isinstance(label, tuple) and len(label) == 2]
    if len(pairs) < len(cells.labels):
        raise InputError(f"Each cell's label must be a pair of levels, but they are {listed(cells.labels)}.")
    require_kind(cells, METHODS["pb"], Options())
    levels = [list(dict.fromkeys(each)) for each in zip(*pairs)]
    for name, each in zip(factors, levels):
        if len(each) < 2:
            raise InputError(
                f"Factor {name!r} has only the level {each[0]!r}. Compare the other one's alone."
            )
    whole(len(levels[0]) * len(levels[1]), "The number of cells", 4, _MOST_CELLS)

    wanted, sizes = list(itertools.product(*levels)), dict(zip(pairs, cells.n))
    is_varied = dict(zip(pairs, varies(cells)))
    for cell in wanted:
        if not is_varied.get(cell):
            problem = {0: "is empty", 1: "has one value"}.get(sizes.get(cell, 0), "is constant")
            raise UndefinedError(
                f"The cell with {factors[0]} {cell[0]!r} and {factors[1]} {cell[1]!r} {problem}, but each "
                f"cell needs a mean and a variance. Leave out one of its levels, as with "
                f"{option(omit=[cell[0]])}. Blocks and repeated measures need another program."
            )
    return subset(cells, [pairs.index(cell) for cell in wanted]), levels


def _differences(levels: int) -> Array:
    return np.diff(np.eye(levels), axis=0)


def _cells_of(frame: pd.DataFrame, value: Hashable, factors: Sequence[Hashable]) -> Groups:
    if value is None:
        raise InputError(
            "Name the column of values. For summaries, give Groups whose labels are pairs of levels."
        )
    if value in factors:
        raise InputError(f"Column {value!r} cannot be both the value and a factor.")
    values = numbers_of(column_of(frame, value), f"Column {value!r}")
    # A cell whose values are all missing is empty, and is refused as that.
    labels = cell_labels(*(column_of(frame, name).tolist() for name in factors)).mask(np.isnan(values))
    return groups_by_label(values, labels, np.zeros(values.size))
