"""What the words in a header or a row's label suggest. They are evidence, and are never the only reason
to leave a value out without saying so.
"""

import re

_OCCASION = r"rep|replicate|replication|repeat|trial|run|obs|specimen"
_REPLICATE = rf"{_OCCASION}|observation|measurement|reading|value"
_IDENTIFIER = rf"|#|id|no|nr|index|row|rownames|unnamed0|subject|sample|patient|animal|{_OCCASION}"
_LABEL = r"group|grp|treatment|trt|condition|arm|level|factor|batch|category|class|type|dose|load|stress"
_VALUE = r"value|response|result|measurement|score|y"
_BASELINE = r"control|ctrl|placebo|baseline|untreated|sham|vehicle|standard|reference|before|none"
_FREQUENCY = r"count|counts|freq|frequency|n|nobs|qty|quantity"
_REMARK = r"notes?|remarks?|comments?"
_TOTAL = r"(grand)?totals?|sum|overall|all"
_STATISTIC = rf"{_TOTAL}|mean|average|avg|median|min(imum)?|max(imum)?|range|iqr|cv|q[13]|\d\d%|n|count"
_STATISTIC += r"|sd|std|stdev|stddev|standarddeviation|var|variance|se|sem|stderr|standarderror"
_STATISTIC += r"|%?cv%?|coefficientofvariation|\d+%percentile|(lower|upper)\d+%\w*"
_WORKINGS = r"[ft](crit\w*|stat\w*|value|ratio)?|p(value)?|df\w?|ss\w?|ms\w?|(between|within|anova)\w*|alpha"
_UNDETECTED = r"nd|bdl|bl?q|b?lo[dq]|bql|not?detect\w*|(non|un)detect\w*|trace|(below|lessthan)\w*|lt\d+"
_UNIT = (
    r"[(\[<].*[)\]>]|%|°[cf]?|[kmµμunc]?(g|m|l|mol|pa|n|j|w|v|hz)[23²³]?(/\S+)?|[mg]pa|ms|sec|min|hr|hrs"
    r"|hours?|days?|weeks?|months?|years?|k?cycles|ppm|ksi|psi|lbs?|units?"
)
_SOME_NUMBER = r"[-+−]?[.,]?\d[\d.,']*(?:[eE][-+]?\d+)?"
_FOOTNOTE = r"\s*(?:[*†‡]{1,4}|[a-f]{1,3})?\s*"  # that marks significance in a paper's table
_PLUS_MINUS = re.compile(rf"\s*({_SOME_NUMBER})\s*(?:±|\+/-|\+-|\+/−)\s*({_SOME_NUMBER}){_FOOTNOTE}")
_BRACKETED = re.compile(rf"\s*({_SOME_NUMBER})\s*\(\s*±?\s*({_SOME_NUMBER})\s*\){_FOOTNOTE}")


def _is(pattern: str, name: str) -> bool:
    """Whether this is the name, apart from case, punctuation and a unit in brackets."""
    bare = re.sub(r"\(.*\)|\[.*\]|[^\w#%]|_", "", name).casefold()
    return bool(re.fullmatch(pattern, bare)) and (bool(bare) or not name.strip())


def is_identifier(name: str) -> bool:
    return _is(_IDENTIFIER, name) or bool(re.search(r"(?i)[\W_](id|no|nr)\.?$", name))


def is_replicate(name: str) -> bool:
    return _is(rf"(r|{_REPLICATE})(no)?\d+", name)


def is_label(name: str) -> bool:
    return _is(_LABEL, name)


def is_baseline(name: str) -> bool:
    """Beside a column of this name, "Treatment" or "Stress" names a group, and not a column of labels."""
    return _is(_BASELINE, name)


def is_response(name: str) -> bool:
    return _is(_VALUE, name)


def is_load(name: str) -> bool:
    return bool(re.search(r"(?i)load|stress|strain|amplitude|force", name)) or _is("s|sa", name)


def is_life(name: str) -> bool:
    return bool(re.search(r"(?i)cycles|life|lives", name)) or _is("n|nf", name)


def is_frequency(name: str) -> bool:
    is_phrase = re.match(r"(?i)(number|no\.?|#)[ _](of|in)[ _](?!cycles)", name)
    return bool(is_phrase) or (_is(_FREQUENCY, name) and "hz" not in name.casefold())


def is_count(name: str) -> bool:
    """Whether the column may hold frequencies. Under a name such as "number" it may also count the rows."""
    has_the_word = re.search(r"(?i)^(n|no|number|count)[\W_]|[\W_](count|freq)$", name)
    return is_frequency(name) or _is("number|num", name) or bool(has_the_word)


def is_remark(name: str) -> bool:
    return _is(_REMARK, name)


def is_ditto(label: str) -> bool:
    return label.strip().casefold() in ('"', "''", "”", "″", "〃", "ditto", "do.")


def is_total(name: str) -> bool:
    return _is(rf"{_TOTAL}|mean|average", name)


def is_statistic(name: str) -> bool:
    return _is(_STATISTIC, name)


def is_result(name: str) -> bool:
    """Whether this names something that people work out under their data."""
    return _is(f"{_STATISTIC}|{_WORKINGS}", name)


def is_unit(text: str) -> bool:
    """A single letter is more often a group's name."""
    return text == "%" or (len(text) > 1 and bool(re.fullmatch(_UNIT, text.casefold())))


def is_limit(text: str) -> bool:
    """Whether this stands for a value beyond what could be measured, as "<0.1", "n.d." and ">300" do."""
    return is_undetected(text) or text.startswith((">", "≥")) or text.casefold() == "tntc"


def is_undetected(text: str) -> bool:
    return (text.startswith(("<", "≤", "＜")) and not text.endswith(">")) or _is(_UNDETECTED, text)


def split_pair(text: str) -> tuple[str, str] | None:
    """The two numbers of "11.2 ± 2.1" or "11.2 (2.1)"."""
    match = _PLUS_MINUS.fullmatch(text) or _BRACKETED.fullmatch(text)
    return (match[1], match[2]) if match else None
