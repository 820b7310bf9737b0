"""Check a direction that only the columns' order suggests against the stakes."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.holdings import WHOLES, is_over
from ndmdnd_jax.reading.plan.ends import Basis, Ends
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.values.numerals import Floats, rough_floats
from ndmdnd_jax.reading.values.profile import Column
from ndmdnd_jax.reading.values.totals import is_total
from ndmdnd_jax.support.text import quoted


def checked_direction(
    ends: Ends,
    weight: Column | None,
    unit: str | None,
    date: Column | None,
    has_header: bool,
    request: Request,
) -> Ends:
    """The ends, swapped if only then the percentages add up to at most 100 for each target."""
    source, target, _ = ends
    if request.directed is False:
        return ends
    is_two_sided = _is_two_sided(source, target)
    is_backwards = False
    if weight is not None and (unit in WHOLES or (unit is None and is_two_sided)):
        stakes = np.nan_to_num(rough_floats(weight.cells.iloc[: len(source.codes)]))
        for end in (source, target):
            stakes[is_total(pd.Index(end.cells.iloc[: len(stakes)].astype(str)))] = 0
        periods = np.zeros(len(stakes), int) if date is None else date.codes
        sums = [_sums(end.codes, periods, stakes) for end in (source, target)]
        could_be_stakes = unit in WHOLES or (stakes.max(initial=0) <= 100 and not weight.is_whole)
        is_backwards = bool(could_be_stakes) and runs_backwards(sums[0], sums[1], unit or "percent")
    if is_backwards and unit in WHOLES:
        request.caution(
            f"The direction is a guess: the stakes add up to at most 100% for each name in column "
            f"{quoted(source.name)}, so those were taken as the companies. To choose, use source= "
            "and target= (--source, --target)."
        )
        return Ends(target, source, Basis.HOLDINGS)
    is_doubtful = is_backwards or (
        is_two_sided and len(source.cells) > 2 and (has_header or unit in WHOLES)
    )
    (request.caution if is_doubtful else request.note)(
        f"The direction is a guess from the columns' position: from {quoted(source.name)} to "
        f"{quoted(target.name)}. "
        + ("If the weights are percentages, it is backwards. " if is_backwards else "")
        + f"To reverse it, use source={target.at + 1} and target={source.at + 1} "
        f"(--source {target.at + 1} --target {source.at + 1})."
    )
    return ends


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
    first, second = (set(map(str, end.cells.iloc[: len(end.codes)])) for end in (source, target))
    return 3 * len(first & second) < min(len(first), len(second))
