"""Which columns of a summary hold the size, the mean and the spread, by their headers."""

import re

from ..._common.checks import listed
from ..._common.remedies import in_full
from ...errors import InputError
from ._cells import Column, as_text
from ._header import plain
from ._numbers import is_missing, is_number
from ._words import split_pair

FIELDS = ("n", "mean", "sd", "var", "se")
SPREADS = FIELDS[2:]  # of several, the first is used
# In the order in which a header is tried: "standard error of the mean" is no mean.
_SPELLINGS = {
    "se": r"(se|sem|s e( m)?|(std|st|standard) ?err(or)?)( (of )?(the )?mean)?",
    "sd": r"(std|st|standard) ?dev(iation)?|sd|s d|std",
    "var": r"var|variance",
    "mean": r"mean|average|avg",
    "n": r"n|count|nobs|(sample |group )?size|number of values",
}
_WHOLE_HEADERS = {"m": "mean", "s": "sd", "s2": "var", "number": "n"}
_OTHER_MEANS = r"geo|harmonic|trimmed|median"
_OTHER_SPREADS = r"\b(ci|iqr|range|confidence|quartiles?)\b"
_SAMPLED = 100  # cells of a column that are looked at


def fields_in(name: str) -> tuple[list[str], str]:
    """The fields that a header names, such as mean and sd in "Mean (SD)", and the words that remain."""
    if plain(name) in _WHOLE_HEADERS:
        return [_WHOLE_HEADERS[plain(name)]], ""
    words = " ".join(re.findall(r"[^\W_]+|[%*]", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    found = []
    for field, spellings in _SPELLINGS.items():
        words, count = re.subn(rf"(?<!\S)({spellings})(?!\S)", "", words, count=1, flags=re.IGNORECASE)
        if count:
            found.append(field)
    return found, " ".join(words.split())


def field_of(column: Column) -> list[str]:
    """A column of single numbers is one field: "Mean (N)" is a mean in newtons."""
    fields = fields_in(column.name)[0]
    if holds_pairs(column):
        return ["mean", *[field for field in fields if field in SPREADS][:1]]
    if fields[:1] == ["n"] and not _is_whole(column):
        return []
    return fields[:1]


def holds_pairs(column: Column) -> bool:
    cells = [cell for cell in column.cells[:_SAMPLED] if not is_missing(cell)]
    return 2 * sum(isinstance(cell, str) and bool(split_pair(cell)) for cell in cells) > len(cells)


def name_summaries(columns: list[Column]) -> bool:
    """Groups can be named M and S, so letters count only if all three fields are there."""
    fields = {field for column in columns for field in field_of(column)}
    in_words = {field for c in columns if plain(c.name) not in _WHOLE_HEADERS for field in field_of(c)}
    if ("mean" in fields and len(fields) > 2) or ("mean" in in_words and len(in_words) > 1):
        return True
    # The other headers may be in any language, but whole numbers under "n" are sizes.
    decimals = [c for c in columns if any(map(is_number, c.cells[:_SAMPLED])) and not _is_whole(c)]
    return len(decimals) > 1 and any(plain(c.name) == "n" and _is_whole(c) for c in columns)


def recognised(columns: list[Column]) -> dict[str, Column]:
    """The column of each field that has one. A header that may mean something else is refused."""
    candidates: dict[str, list[Column]] = {}
    for column in columns:
        if any(map(is_number, column.cells)) or holds_pairs(column):
            for field in field_of(column):
                candidates.setdefault(field, []).append(column)
    for field, rivals in candidates.items():
        candidates[field] = [column for column in rivals if not _affixes(column)] or rivals
    if "mean" not in candidates:
        return {}
    mean = candidates["mean"][0]
    spreads = [field for field in SPREADS if field in candidates]
    spreads.sort(key=lambda field: not _is_spread_of(mean, candidates[field][0]))
    sources = {field: candidates[field][0] for field in ("n", "mean", *spreads[:1]) if field in candidates}
    names = {field: column.name for field, column in sources.items()}

    for field in sources:
        if len(candidates[field]) > 1:
            rival_names = [column.name for column in candidates[field]]
            how = (
                f"If each row is a group, name the columns to use, as in {in_full(summary=names)}. Otherwise,"
            )
            if len(set(rival_names)) < len(rival_names):
                how = "Instead,"
            raise InputError(
                f"These are summaries, and {listed(rival_names)} could each be the {field}. "
                f"{how} save one row for each group."
            )
    if re.search(_OTHER_MEANS, mean.name, re.IGNORECASE):
        raise InputError(f"{mean.name!r} is no arithmetic mean. Give that, or the values themselves.")
    if spreads and not _is_spread_of(mean, sources[spreads[0]]):
        raise InputError(
            f"{names[spreads[0]]!r} may be something other than the {spreads[0]} of the values in "
            f"{mean.name!r}. If so, convert it. If it is that {spreads[0]}: {in_full(summary=names)}."
        )
    if holds_pairs(mean) and not spreads:
        raise _unnamed_spread(mean, names)
    return sources


def _is_whole(column: Column) -> bool:
    texts = (as_text(cell).strip() for cell in column.cells[:_SAMPLED] if is_number(cell))
    return all(re.fullmatch(r"\d+([.,]0*|([., ']\d{3})*)", text) for text in texts)


def _affixes(column: Column) -> set[str]:
    """A header's words besides its fields and its unit."""
    fields, words = fields_in(re.sub(r"[(\[][^%]*?[)\]]", " ", column.name))
    also_named = [] if holds_pairs(column) else fields[1:]  # as in "SD of mean"
    return {*words.casefold().split(), *also_named} - {"of", "the"}


def _is_spread_of(mean: Column, spread: Column) -> bool:
    """A word that the mean lacks makes it another quantity: "Coef Var", "SD log life", "Mean ± 2 SD"."""
    if spread is mean:
        return not re.search(r"(±|\+/?-|\()\s*\d", mean.name)
    return _affixes(spread) <= _affixes(mean)


def _unnamed_spread(mean: Column, names: dict[str, str]) -> InputError:
    if re.search(_OTHER_SPREADS, mean.name, re.IGNORECASE):
        return InputError(f"{mean.name!r} gives no standard deviation or standard error. Give one of those.")
    return InputError(
        f"{mean.cite(0)}, but does not say what the second number is. If it is a standard deviation: "
        f"{in_full(summary=names | {'sd': mean.name})}. If a standard error: "
        f"{in_full(summary=names | {'se': mean.name})}."
    )
