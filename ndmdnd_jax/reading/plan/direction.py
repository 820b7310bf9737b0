"""Which way the rows run, where headings do not say: by a relation's name, or by the stakes."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.units import is_over, scale_of
from ndmdnd_jax.reading.plan.ends import Ends, Evidence
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import STAKES, Mask
from ndmdnd_jax.reading.values.numerals import Floats
from ndmdnd_jax.reading.values.profile import Column
from ndmdnd_jax.reading.values.totals import is_total
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import quoted
from ndmdnd_jax.support.vocabulary import heading, says


def upward_rows(
    ends: Ends, others: list[Column], wanted: Mask, request: Request
) -> tuple[Ends, Mask | None]:
    """A column of relations such as "owned by" turns the ends round, or if mixed, its own rows."""
    for column in () if request.directed is False else others:
        values = column.categories
        if values and not wanted.all():
            values = [each for each in column.cells[wanted].astype(str).unique() if each in values]
        upward = [each for each in values if says(each, lexicon.UPWARD)]
        rest = [each for each in values if each not in upward]
        if _mixes_relations(column, values, ends, request) or ends.are_holdings or not upward:
            continue
        if not all(says(each, lexicon.DOWNWARD) for each in rest):
            continue
        said = (
            f"By {quoted(upward[0])} in {quoted(column.name)}, rows lead to the parent or holder."
        )
        as_written = {"source": ends.source.option, "target": ends.target.option}
        if ends.evidence is Evidence.STATED:
            if rest:
                request.caution(f"{said} They were read as the others, since the ends are stated.")
            return ends, None
        request.caution(
            f"{said} Those were turned round.", way_out("To read them as written", **as_written)
        )
        turned = ends._replace(are_holdings=True, is_directed=True)
        if rest:
            return turned, column.each_value(upward.__contains__)
        return turned._replace(source=ends.target, target=ends.source), None
    return ends, None


def _mixes_relations(column: Column, values: list[str], ends: Ends, request: Request) -> bool:
    """Warn if some rows are holdings, and others are seats on a board or ties of another kind."""
    told = [each for each in values if says(each, f"{lexicon.UPWARD} {lexicon.DOWNWARD}")]
    plain = [each for each in values if heading(each).is_known and each not in told]
    plain = [each for each in plain if heading(each).has("holder", "stake")]
    rest = [each for each in values if each not in told + plain]
    # Under "Holder type", a director is one kind of shareholder.
    may_be_ties = not ends.are_holdings or says(column.name, "relation relationship link")
    are_ties = told or (may_be_ties and any(says(each, lexicon.OTHER_TIES) for each in rest))
    if not (are_ties and told + plain and rest):
        return False
    conditions = [f"{column.name}={each}" for each in told + plain]
    request.caution(
        f"{quoted(column.name)} has relations of several kinds, such as "
        f"{quoted((told + plain)[0])} and {quoted(rest[0])}. All were read alike, as written.",
        way_out("For the holdings alone", where=conditions if conditions[1:] else conditions[0]),
    )
    return True


def checked_direction(
    ends: Ends,
    weight: Column | None,
    unit: str | None,
    date: Column | None,
    has_header: bool,
    request: Request,
) -> Ends:
    """The ends, swapped if only then the percentages add up to at most 100 for each target."""
    source, target = ends[:2]
    if ends.is_directed or request.directed is False:
        return ends
    is_two_sided = _is_two_sided(source, target)
    may_be_stakes = unit in STAKES or (unit is None and is_two_sided)
    is_backwards = bool(weight and may_be_stakes and _adds_up_backwards(ends, weight, unit, date))
    if is_backwards and unit in STAKES:
        request.caution(
            f"The direction is a guess: the stakes add up to at most 100% for each name in column "
            f"{quoted(source.name)}, so those were taken as the companies.",
            way_out("To reverse it", source=source.option, target=target.option),
        )
        return ends._replace(source=target, target=source, are_holdings=True)
    said = (
        f"The direction is a guess from the columns' position: from {quoted(source.name)} to "
        f"{quoted(target.name)}."
    ) + " If the weights are percentages, it is backwards." * is_backwards
    swapped = [end.option if source.is_file else end.at + 1 for end in (target, source)]
    said += " " + way_out("To reverse it", source=swapped[0], target=swapped[1])
    # Two of these three make the order of the columns a poor guide.
    is_doubtful = sum([has_header, unit in STAKES, is_two_sided and len(source.cells) > 2]) > 1
    # A list of weights in a portfolio is a holder's.
    (request.caution if (is_backwards or is_doubtful) and unit != "portfolio" else request.note)(
        said
    )
    return ends


def _adds_up_backwards(ends: Ends, weight: Column, unit: str | None, date: Column | None) -> bool:
    stakes = np.nan_to_num(weight.compared_numbers)
    for end in ends[:2]:
        stakes[is_total(pd.Index(end.texts))] = 0
    if unit is None and (stakes.max(initial=0) > 100 or weight.is_whole):
        return False
    periods = np.zeros(len(stakes), int) if date is None else date.codes
    by_source, by_target = (_sums(end.codes, periods, stakes) for end in ends[:2])
    scale = scale_of(stakes, np.arange(len(stakes))) if unit == "stake" else "percent"
    return runs_backwards(by_source, by_target, scale)


def runs_backwards(by_source: Floats, by_target: Floats, unit: str) -> bool:
    """Filings overlap, so a few companies may be more than wholly held either way."""
    return bool(is_over(by_target, unit).sum() > 4 * is_over(by_source, unit).sum())


def _sums(codes: np.ndarray, periods: np.ndarray, stakes: Floats) -> Floats:
    return (
        pd.Series(stakes)[codes >= 0]
        .groupby([codes[codes >= 0], periods[codes >= 0]])
        .sum()
        .to_numpy()
    )


def _is_two_sided(source: Column, target: Column) -> bool:
    """Whether few names stand in both columns."""
    first, second = (set(end.texts.dropna()) for end in (source, target))
    return 3 * len(first & second) < min(len(first), len(second))
