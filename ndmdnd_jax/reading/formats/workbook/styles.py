"""A cell as its number format shows it, unrounded: 12.5% and 007 are stored as 0.125 and 7."""

import datetime
import operator
import re
from functools import lru_cache
from typing import Any, NamedTuple

# Text that is shown as it is; then padding, fill, colours and conditions; then any other sign.
_TOKEN = re.compile(r'"(?P<quoted>[^"]*+)"|\\(?P<escaped>.)|[_*].|\[[^\]]{0,40}\]|(?P<sign>.)')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"=": operator.eq, "<>": operator.ne}
_DIGIT = "\0"
"""Stands for a digit in a code's template, since no format holds it."""
_EXCHANGE = re.compile(rf"{_DIGIT}\.[A-Za-z]{{1,4}}")


class _Section(NamedTuple):
    """The part of a format that applies to some of the numbers."""

    condition: tuple[str, float] | None
    scales: bool
    """Whether it shows a hundred times the number, as a percentage."""
    has_percent_sign: bool
    template: str | None
    """For a code, what is shown, with a mark for each digit."""


def is_figure(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def shown(value: Any, style: str, decimal: str | None) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if not is_figure(value):
        return "" if value is None else str(value)
    section = section_for(value, style)
    text = str(value).removesuffix(".0")
    if section.has_percent_sign:
        text = f"{100 * value if section.scales else value:.15g}%"
    elif section.template and text.isdecimal():
        return _as_code(text, section.template)
    return text.replace(".", decimal or ".")


def section_for(value: float, style: str) -> _Section:
    """The first section whose condition holds. Those for negatives and zero change no size."""
    sections = _sections(style)
    for section in sections:
        if not section.condition or _COMPARISONS[section.condition[0]](value, section.condition[1]):
            return section
    return _sections("")[0]


@lru_cache(1024)
def _sections(style: str) -> list[_Section]:
    parts: list[list[re.Match[str]]] = [[]]
    for token in _TOKEN.finditer(style):
        if token["sign"] == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts]


def _section(tokens: list[re.Match[str]]) -> _Section:
    found = next(filter(None, (_CONDITION.fullmatch(token[0]) for token in tokens)), None)
    signs = "".join(token["sign"] or "" for token in tokens)
    template = "".join(
        _DIGIT if token["sign"] in ("0", "#") else "".join(filter(None, token.groups()))
        for token in tokens
    ).strip()
    # An amount has a decimal point, groups of digits, or one digit before its unit.
    is_padded = bool(re.fullmatch(r"[^0#]*0(?:[- /]*0)+[^0#]*", signs)) and "," not in signs
    template = template.replace("General", _DIGIT)
    is_code = is_padded or bool(_EXCHANGE.fullmatch(template))
    condition = (found[1], float(found[2])) if found else None
    return _Section(condition, "%" in signs, "%" in template, template if is_code else None)


def _as_code(digits: str, template: str) -> str:
    """The digits fill the template from the right, and its first place takes those left over."""
    before, *afters = template.split(_DIGIT)
    digits = digits.zfill(len(afters))
    extra = len(digits) - len(afters)
    return before + digits[:extra] + "".join(map(operator.add, digits[extra:], afters))
