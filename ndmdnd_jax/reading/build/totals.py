"""Rows of totals. "Total" is also a company, so the label only suggests, and the sum decides."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import STAKES, EdgeRows, Links, Mask
from ndmdnd_jax.reading.values.totals import (
    is_plain_total,
    is_total,
)
from ndmdnd_jax.support.text import counted, quoted


def without_totals(links: Links, names: pd.Index, rows: EdgeRows, request: Request) -> Links:
    labels = is_total(names)
    if not labels.any():
        return links
    is_plain = np.zeros(len(names), bool)
    is_plain[labels] = is_plain_total(names[labels])
    plain = is_plain[links.source] | is_plain[links.target]
    if rows.weight is None or request.unweighted:
        totals = plain & _ends_its_group(links, is_plain) & rows.are_holdings
        say: Callable[[str], None] = request.caution
    else:
        # A phrase such as "Total Return" may be a name, and then it is a part of the sums.
        totals = _adds_up(links, labels, plain, rows) | _adds_up(links, is_plain, plain, rows)
        say = request.note
    # Among words or cities, one row that adds up is chance.
    if not (rows.takes_unknown_sizes or totals[plain].all()):
        return links
    if totals.any():
        first = rows.place(int(links.row[totals.argmax()]))
        say(f"Left out {counted(int(totals.sum()), 'row')} of totals (the first is {first}).")
    doubtful = is_plain[links.source] & ~totals
    if doubtful.any() and rows.are_holdings:
        at = int(doubtful.argmax())
        request.caution(
            f"Kept {quoted(names[links.source[at]])} as a holder, since "
            f"{rows.place(links.row[at])} is not the sum of other rows. If it is a total, leave it "
            "out with where= (--where)."
        )
    return links.only(~totals)


def _adds_up(links: Links, labels: Mask, plain: Mask, rows: EdgeRows) -> Mask:
    """A total is the sum of its group's rows, of the rows since the last total, or of all rows."""
    labelled = labels[links.source] | labels[links.target]
    weight = np.where(labelled, 0, np.nan_to_num(links.weight))
    written = links.weight[labelled]
    is_plain = plain[labelled]
    run: np.ndarray = np.cumsum(labelled) - labelled
    sums = [(run, run[labelled]), (run * 0, run[labelled] * 0)]
    sums += [(end, end[labelled]) for end in (links.source, links.target)]
    # Where totals head their groups, the rows follow.
    sums.append((run + labelled, run[labelled] + 1))
    fits, equals_one_row = np.zeros((2, len(written)), bool)
    for group, own in sums:
        total, size = np.bincount(group, weight)[own], np.bincount(group, ~labelled)[own]
        has_unknown = np.bincount(group, np.isnan(links.weight))[own] > 0
        is_close = np.abs(written - total) <= 0.002 * total + 0.005 * (size + 1) * (total > 1)
        # A list of the largest holders may end with the total of all holders.
        is_more = (written >= total) & (has_unknown | ((written == 100) & (rows.unit in STAKES)))
        fits |= (size > 0) & is_plain & (is_close | (is_more & labels[links.source[labelled]]))
        fits |= (size > 1) & is_close
        equals_one_row |= (size == 1) & is_close
    totals = np.zeros(len(labelled), bool)
    # A group of one row proves nothing alone, but follows the others.
    totals[labelled] = fits | (equals_one_row & fits.any())
    return totals


def _ends_its_group(links: Links, is_plain: Mask) -> Mask:
    group = np.where(is_plain[links.source], links.target, links.source)
    before = np.r_[False, (links.source[:-1] == group[1:]) | (links.target[:-1] == group[1:])]
    after = np.r_[(links.source[1:] == group[:-1]) | (links.target[1:] == group[:-1]), False]
    return before & ~after & is_plain[links.source]
