"""Signs that the chosen columns do not tell the whole story. Each becomes a warning."""

import pandas as pd

from ndmdnd_jax.reading.formats.adjacency import AS_ADJACENCY
from ndmdnd_jax.reading.plan.ends import Basis, Ends
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import Mask
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.reading.values.profile import Column, Kind, num_pairs
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.text import counted, listed, quoted
from ndmdnd_jax.support.vocabulary import HOLDERS, heading, key

_PLACEHOLDERS = ["-", "--", "\u2013", "\u2014", "n.a.", "N/A", "n/a", "#N/A", "?"]


def mention_doubts(
    ends: Ends, weight: Column | None, others: list[Column], wanted: Mask, request: Request
) -> None:
    _mention_options(others, request)
    if ends.basis is not Basis.HOLDINGS:
        if weight is None and not others:
            _mention_lists(ends.target, others, request)
        return
    _mention_unnamed_holder(ends, request)
    _mention_remainders(ends.source, wanted, request)
    _mention_subsidiaries(ends, others, request)
    for role, end in (("source", ends.source), ("target", ends.target)):
        _mention_namesakes(role, end, others, request)
        blanks = end.top[end.top.isin(_PLACEHOLDERS) & wanted[: len(end.top)]]
        if end.kind is Kind.TEXT and len(blanks):
            request.caution(
                f"{quoted(blanks.iloc[0])} in {quoted(end.name)} was read as one node. If it means "
                f"no name, choose another {role}= (--{role}), or leave it out with where= "
                "(--where)."
            )
        if weight is None:
            _mention_lists(end, others, request)


def mention_no_header(frame: pd.DataFrame, request: Request) -> None:
    say = request.caution if _first_row_stands_apart(frame) else request.note
    say(
        f"Found no header, so the first row ({listed(frame.iloc[:1].to_numpy().flat, 4)}) is an "
        "edge. If it is a header, use header=True (--header)."
    )


def _first_row_stands_apart(frame: pd.DataFrame) -> bool:
    """Whether, as with a header, its names never return, although many names do."""
    first = frame.iloc[:1, :2].to_numpy().ravel()
    if len(frame) < 3 or any(map(is_number, frame.iloc[:1].to_numpy().ravel())):
        return False
    ends = pd.concat([frame.iloc[:, 0], frame.iloc[:, 1]])
    if ends.isin(first).sum() > 2:
        return False
    if any(heading(str(cell)).is_known and heading(str(cell)).names_a_party for cell in first):
        return True
    return len(frame) > 3 and 4 * ends.nunique() <= 3 * len(ends)


def _mention_options(others: list[Column], request: Request) -> None:
    for column in others:
        if "putcall" in column.heading.terms and not request.where and not column.missing.all():
            request.caution(
                f"The holdings include {counted(int((~column.missing).sum()), 'row')} of options. "
                f"To leave them out, use where='{column.name}=' (--where '{column.name}=')."
            )


def _mention_unnamed_holder(ends: Ends, request: Request) -> None:
    """Beside "Company", a column of names could be its holders or its holdings."""
    source, target, _ = ends
    is_told = source.heading.has(*HOLDERS, "name") or target.heading.has("held")
    is_chosen = source.is_file or request.source or request.target
    if target.heading.has("company") and not (is_told or is_chosen):
        holder, company = quoted(source.name), quoted(target.name)
        request.caution(
            f"The direction is a guess: {holder} was taken to hold {company}. To reverse it, use "
            f"source={company} and target={holder} (--source, --target)."
        )


def _mention_remainders(holder: Column, wanted: Mask, request: Request) -> None:
    """As one node, "Others" would join companies that have no holder in common."""
    counts = holder.top[wanted[: len(holder.top)]].value_counts()
    for name in counts.index[:20][counts.iloc[:20] > 1]:
        if key(name) in map(key, lexicon.REMAINDERS.split()):
            condition = f"{holder.name}!={name}"
            request.caution(
                f"{quoted(name)} was read as one holder of several companies. To leave it out, use "
                f"where={condition!r} (--where {condition!r})."
            )


def _mention_subsidiaries(ends: Ends, others: list[Column], request: Request) -> None:
    """A second list of holdings may stand beside the first."""
    lists = [each for each in others if each.heading.has("held") and each.heading.is_known]
    lists = [each for each in lists if each.heading.names_a_party and each.kind is Kind.TEXT]
    if lists and not ends.target.heading.has("held"):
        company, held = quoted(ends.target.name), quoted(lists[0].name)
        request.caution(
            f"The holdings in {held} were not read. For those, use source={company} and "
            f"target={held} (--source, --target)."
        )


def _mention_namesakes(role: str, end: Column, others: list[Column], request: Request) -> None:
    own = {term for term in end.heading.terms if heading(term).names_a_party}
    for column in others if getattr(request, role) is None and end.kind is Kind.TEXT else ():
        if column.heading.has("id") and own & {*column.heading.terms}:
            names = len(set(end.codes[column.codes >= 0]) - {-1})
            if column.repeats_within(end) is None and num_pairs(column, end) > names:
                request.caution(
                    f"Some names in {quoted(end.name)} have several ids in {quoted(column.name)}, "
                    f"and were read as one node. To keep them apart, use {role}="
                    f"{quoted(column.name)} (--{role})."
                )


def _mention_lists(end: Column, others: list[Column], request: Request) -> None:
    """A cell with a part that stands alone in another cell, as "A; B" does beside "A"."""
    cells = dict.fromkeys(map(str, end.top.iloc[:2000]))
    for mark in ";|,":
        lists = [cell for cell in cells if mark in cell]
        found = [cell for cell in lists if any(each.strip() in cells for each in cell.split(mark))]
        found += [cell for cell in lists if cell.startswith(("['", '["'))]
        if found and 10 * len(lists) >= len(cells):
            way_out = "Give each a row of its own." if others else AS_ADJACENCY
            request.caution(
                f"{quoted(found[0])} was read as one name, but may be several. {way_out}"
            )
            return
