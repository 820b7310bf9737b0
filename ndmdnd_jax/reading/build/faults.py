"""Each row's weight, and the refusal or skipping of bad rows."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.facts import Facts
from ndmdnd_jax.network.names import is_missing
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows, Links, Mask
from ndmdnd_jax.reading.values.numerals import Floats, to_floats
from ndmdnd_jax.reading.values.stakes import read_stakes
from ndmdnd_jax.reading.values.totals import has_total_word
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, listed, quoted


def read_weights(rows: EdgeRows, request: Request) -> tuple[Floats, Mask, Facts]:
    """The weights, which of them were not written as plain numbers, and the rows' facts."""
    inexact, facts = np.zeros(len(rows.source), bool), rows.facts
    if rows.weight is None or request.unweighted:
        of_sizes = facts._replace(least=None, most=None) if request.unweighted else facts
        return np.ones(len(inexact)), inexact, of_sizes
    weight = to_floats(rows.weight, request)
    if len(odd := np.flatnonzero(np.isnan(weight))):
        written = rows.weight.iloc[odd]
        sizes, is_stake = read_stakes(written, request)
        # Outside holdings, a missing weight is more likely a fault. A bound shows that it is not.
        if rows.takes_unknown_sizes or np.isfinite(sizes.weight).any():
            inexact[odd] = is_stake | is_missing(written)
            weight, least, most = weight.copy(), weight.copy(), weight.copy()
            weight[odd], least[odd], most[odd] = sizes
            facts = facts._replace(least=least, most=most) if facts.least is None else facts
    return weight, inexact, facts


def mention_inexact(links: Links, inexact: Mask, rows: EdgeRows, request: Request) -> None:
    odd = links.only(inexact[links.row]) if inexact.any() else None
    if odd is None or rows.weight is None or rows.is_checked:
        return
    written = rows.weight.iloc[odd.row].astype(str).fillna("").to_numpy()
    unknown = np.isnan(odd.weight)
    column = f" in {quoted(rows.weight.name)}" if isinstance(rows.weight.name, str) else ""
    if not unknown.all():
        sizes = dict(zip(written[~unknown], odd.weight[~unknown], strict=True))
        taken = ", ".join(f"{quoted(cell)} as {size:,.12g}" for cell, size in [*sizes.items()][:6])
        count = counted(int((~unknown).sum()), "weight")
        request.caution(f"Read {count}{column} from a bound or a code: {taken}.")
    if unknown.any():
        request.caution(
            f"Kept {counted(int(unknown.sum()), 'row')} with the size unknown, since the "
            f"weight{column} is {listed(dict.fromkeys(written[unknown]), 6)} (the first is "
            f"{rows.place(int(odd.row[unknown.argmax()]))})."
        )


def row_faults(rows: EdgeRows) -> dict[str, Mask]:
    """What can be wrong with a row, apart from its weight."""
    ends = {"has no source": is_missing(rows.source), "has no target": is_missing(rows.target)}
    return rows.faults | ends


def good_rows(rows: EdgeRows, weight: Floats, inexact: Mask, request: Request) -> Mask:
    faults = row_faults(rows)
    unreadable = ~np.isfinite(weight) & ~inexact
    unfit = np.logical_or.reduce([*faults.values(), unreadable, weight < 0])
    bad = unfit & rows.wanted
    if bad.any():
        bad &= ~_lone_totals(rows, faults, bad, request)
    if not bad.any():
        return ~unfit
    first = int(bad.argmax())
    fault = next((fault for fault, mask in faults.items() if mask[first]), None)
    way_out = (
        f"skip {bad.sum():,} of the {len(bad):,} rows with skip_bad_rows=True (--skip-bad-rows)"
    )
    if fault is None:
        assert rows.weight is not None
        fault = _weight_fault(rows.weight.iloc[first : first + 1], weight[first])
        way_out += ", or ignore weights with unweighted=True (--unweighted)"
    elif fault.startswith("has no") and first and request.fill_down is None:
        way_out += (
            ". If a blank cell stands for the name above it, use fill_down=True (--fill-down)"
        )
    problem, count = f"{rows.place(first)} {fault}", counted(int(bad.sum()), "bad row")
    if not request.skip_bad_rows:
        raise InputError(
            f"{problem[0].upper()}{problem[1:]} ({count} in all). Correct it, or {way_out}."
        )
    request.caution(f"Skipped {count} of {len(bad):,}. The first: {problem}.")
    return ~unfit


def _lone_totals(rows: EdgeRows, faults: dict[str, Mask], bad: Mask, request: Request) -> Mask:
    """Rows with a label such as "Total" at one end, and nothing at the other."""
    totals = np.zeros(len(bad), bool)
    for names, fault in ((rows.source, "has no target"), (rows.target, "has no source")):
        lone = bad & faults[fault]
        totals[lone] |= has_total_word(pd.Index(names[lone].astype(str)))
    if totals.any():
        first = rows.place(int(totals.argmax()))
        request.note(
            f"Left out {counted(int(totals.sum()), 'row')} of totals (the first is {first})."
        )
    return totals


def _weight_fault(written: pd.Series, value: float) -> str:
    if is_missing(written)[0]:
        return "has no weight"
    kind = "a negative" if value < 0 else "an unreadable"
    return f"has {kind} weight, {quoted(written.iloc[0])}"
