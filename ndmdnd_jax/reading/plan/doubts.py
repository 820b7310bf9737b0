"""Signs that the chosen columns do not tell the whole story. Each becomes a warning."""

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.formats.adjacency import AS_ADJACENCY
from ndmdnd_jax.reading.plan.ends import Ends, Evidence
from ndmdnd_jax.reading.plan.parties import are_several
from ndmdnd_jax.reading.plan.stakes import mention_other_stakes
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import STAKES, Mask
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.reading.values.profile import AS_OTHER_SHAPE, Column, Kind, num_pairs
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, listed, quoted
from ndmdnd_jax.support.vocabulary import HOLDERS, heading, key

_PLACEHOLDERS = ["-", "--", "\u2013", "\u2014", "n.a.", "N/A", "n/a", "#N/A", "?"]


def mention_doubts(
    ends: Ends,
    weight: Column | None,
    unit: str | None,
    others: list[Column],
    stated: list[Column],
    wanted: Mask,
    request: Request,
) -> None:
    """`stated` are the columns that `where` speaks of, of which the user is aware."""
    _mention_file(ends, others, request)
    _mention_instruments([column for column in others if column not in stated], wanted, request)
    if weight is not None and unit in STAKES:
        mention_other_stakes(ends.target, weight, others, wanted, request)
    if not ends.are_holdings:
        if weight is None and not others:
            _mention_lists(ends.target, others, request)
        return
    _mention_unnamed_holder(ends, request)
    _mention_subsidiaries(ends, others, request)
    for role, end in (("source", ends.source), ("target", ends.target)):
        _mention_namesakes(role, end, others, request)
        blanks = end.texts[
            end.texts.isin(_PLACEHOLDERS) & end.compared(pd.Series(wanted)).to_numpy()
        ]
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


def _mention_file(ends: Ends, others: list[Column], request: Request) -> None:
    file = next((end for end in ends[:2] if end.is_file), None)
    if file is None or ends.evidence is Evidence.STATED:
        return
    party = "holder" if file is ends.source else "company"
    said = f"No column names the {party}, so the name of the file does."
    rivals = [each for each in others if each.kind is Kind.TEXT and not each.heading.concepts]
    if rivals:
        role = "source" if file is ends.source else "target"
        options = {
            "source": ends.source.option,
            "target": ends.target.option,
            role: rivals[0].option,
        }
        request.caution(said, way_out(f"If {quoted(rivals[0].name)} does", **options))
    elif not are_several(file):
        may_be_matrix = sum(each.kind is Kind.NUMBER for each in others) > 1
        request.caution(
            f"{said} To choose columns, use source= and target= (--source, --target)."
            + f" {AS_OTHER_SHAPE}." * may_be_matrix
        )
    else:
        request.note(said)


def _mention_instruments(others: list[Column], wanted: Mask, request: Request) -> None:
    """Form 13F lists options, and the principal of bonds, beside shares."""
    for column in others:
        if "putcall" in column.heading.terms:
            what, rows, condition = "options", ~column.missing, f"{column.name}="
        elif key(column.name) in ("sshprnamttype", "shprn"):
            what, condition = "bond principal", f"{column.name}!=PRN"
            rows = column.each_value(lambda cell: cell.upper() == "PRN")
        else:
            continue
        if count := int(np.sum(rows & wanted)):
            request.caution(
                f"The holdings include {counted(count, 'row')} of {what}.",
                way_out("To leave them out", where=condition),
            )


def _mention_unnamed_holder(ends: Ends, request: Request) -> None:
    """Beside "Company", a column of names could be its holders or its holdings."""
    source, target = ends[:2]
    is_told = source.heading.has(*HOLDERS, "name") or target.heading.has("held")
    is_chosen = source.is_file or request.source or request.target
    if target.heading.has("company") and not (is_told or is_chosen):
        holder, company = quoted(source.name), quoted(target.name)
        request.caution(
            f"The direction is a guess: {holder} was taken to hold {company}.",
            way_out("To reverse it", source=target.option, target=source.option),
        )


def _mention_subsidiaries(ends: Ends, others: list[Column], request: Request) -> None:
    """A second list of holdings may stand beside the first."""
    lists = [each for each in others if each.heading.has("held") and each.heading.is_known]
    lists = [each for each in lists if each.heading.names_a_party and each.kind is Kind.TEXT]
    if lists and not ends.target.heading.has("held"):
        request.caution(
            f"The holdings in {quoted(lists[0].name)} were not read.",
            way_out("For those", source=ends.target.option, target=lists[0].option),
        )


def _mention_namesakes(role: str, end: Column, others: list[Column], request: Request) -> None:
    own = {term for term in end.heading.terms if heading(term).names_a_party}
    for column in others if getattr(request, role) is None and end.kind is Kind.TEXT else ():
        if column.heading.has("id") and own & {*column.heading.terms}:
            names = len(set(end.codes[column.codes >= 0]) - {-1})
            if column.repeats_within(end) is None and num_pairs(column, end) > names:
                request.caution(
                    f"Some names in {quoted(end.name)} have several ids in {quoted(column.name)}, "
                    "and were read as one node.",
                    way_out("To keep them apart", **{role: column.option}),
                )


def _mention_lists(end: Column, others: list[Column], request: Request) -> None:
    """A cell with a part that stands alone in another cell, as "A; B" does beside "A"."""
    cells = dict.fromkeys(map(str, end.texts.dropna()))
    for mark in ";|,":
        lists = [cell for cell in cells if mark in cell]
        found = [cell for cell in lists if any(each.strip() in cells for each in cell.split(mark))]
        found += [cell for cell in lists if cell.startswith(("['", '["'))]
        if found and 10 * len(lists) >= len(cells):
            advice = "Give each a row of its own." if others else AS_ADJACENCY
            request.caution(
                f"{quoted(found[0])} was read as one name, but may be several. {advice}"
            )
            return
