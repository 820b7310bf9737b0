"""The plan of a table: what each column is, and each kind of row."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.network import Decision
from ndmdnd_jax.reading.plan.direction import checked_direction, upward_rows
from ndmdnd_jax.reading.plan.doubts import mention_doubts, mention_no_header
from ndmdnd_jax.reading.plan.ends import Ends, choose_ends
from ndmdnd_jax.reading.plan.groups import with_groups_filled
from ndmdnd_jax.reading.plan.identities import with_namesakes_apart
from ndmdnd_jax.reading.plan.kinds import (
    Marked,
    Span,
    current_direct_rows,
    days_ended,
    find_span,
    marked_rows,
    mention_unsure_marks,
    note_if_holdings,
)
from ndmdnd_jax.reading.plan.periods import choose_date
from ndmdnd_jax.reading.plan.sizes import find_bounds, find_outstanding, find_shares
from ndmdnd_jax.reading.plan.weight import choose_unnamed_weight, choose_weight, unit_of_column
from ndmdnd_jax.reading.plan.where import conditions_met, is_size, is_time, meeting
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import STAKES, LeftOut, Mask
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.profile import Column, profiles
from ndmdnd_jax.support.text import listed, quoted

NOT_USED = "not used"


class Plan(NamedTuple):
    table: Table
    ends: Ends
    weight: Column | None
    unit: str | None  # as in `EdgeRows`
    bounds: Column | None  # says of each weight that it is "more than" or "less than" the number
    outstanding: Column | None  # all of the company's shares, of which the weight is a part
    shares: Column | None  # their number, beside a percentage
    date: Column | None
    others: list[Column]  # all but the ends and the weight
    wanted: Mask  # the rows that are edges
    reported: Mask  # those, and the rows that `where` leaves out only for their size
    ended: Mask  # the rows that say that their holding is not in force
    left_out: LeftOut | None
    upward: Mask | None  # the rows that lead from a company to its holder
    ids: pd.Series | None  # by name


def plan_table(table: Table, request: Request) -> Plan:
    """Each step may use what the earlier ones chose, and none goes back."""
    request = _with_fixed_roles(table, request)
    columns, file = profiles(table.frame, table.has_header), _file_column(table)
    known = [*columns, file] if file else columns
    bounds = find_bounds(columns)
    ends = choose_ends(columns, bounds, table.has_header, file, request)
    bounds = None if bounds in ends[:2] else bounds
    if table.has_header:
        weight = choose_weight(columns, [*ends[:2]], ends.are_holdings, request)
    else:
        weight = choose_unnamed_weight(
            [c for c in columns if c is not bounds], [*ends[:2]], request
        )
    unit = unit_of_column(weight, ends.are_holdings or not ends.is_directed) if weight else None
    if weight and unit is None and ends.source.is_file and weight.heading.has("portfolio"):
        unit = "portfolio"
    others = [column for column in columns if column not in (*ends[:2], weight)]

    filled = with_groups_filled(columns, ends, weight, request)
    met = conditions_met(known, weight, bounds, request)
    choices = {column: rows for column, rows in met.items() if not is_size(column, weight)}
    wanted, reported, stated = meeting(filled, met), meeting(filled, choices), list(met)
    unstated = [column for column in others if column not in stated]
    ends, upward = upward_rows(ends, others, wanted, request)
    of_holdings = table.has_header and (ends.are_holdings or unit in STAKES)
    span = find_span(others) if of_holdings else Span(None, None)
    date = choose_date(others, span, request)
    ends = checked_direction(ends, weight, unit, date, table.has_header, request)
    outstanding = find_outstanding(weight, unit, others) if ends.are_holdings else None
    shares = find_shares(unit, others)
    marks = list(marked_rows(others, span, request)) if of_holdings else []
    reported, ended = current_direct_rows(table, span, marks, stated, reported, request)
    parts: dict[Column | None, str] = {date: "the date", outstanding: "the whole of the target"}
    parts |= {shares: "the number of shares"} | dict.fromkeys(stated, "a condition on the rows")
    parts |= {bounds: "a bound on the weight"} if weight else {}
    parts |= {marked.column: f"marks {marked.kind} holdings" for marked in marks}
    parts |= {span.start: "the start of a holding", span.end: "the end of a holding"}
    if of_holdings:
        mention_unsure_marks([column for column in unstated if column not in parts], request)
    elif table.has_header and weight:
        note_if_holdings(unstated, wanted, request)
    left_out = _left_out(filled & ~reported, choices, marks) if date else None
    sizes = weight, "shares" if outstanding else unit, bounds, outstanding, shares
    rows = wanted & reported, reported, ended, left_out, upward
    ids = with_namesakes_apart(ends, others, request)
    plan = Plan(table, ends, *sizes, date, others, *rows, table.ids if ids is None else ids)
    _record(plan, known, parts, stated, request)
    mention_doubts(ends, weight, unit, others, stated, plan.wanted, request)
    return plan


def _left_out(rows: Mask, choices: dict[Column, Mask], marks: list[Marked]) -> LeftOut | None:
    """A condition on a time asks for older rows, so the rows that it excludes tell nothing.

    A holding's end counts under "status=current", but not the end of a preferred stake under
    "class=common".
    """
    marking = [marked.column for marked in marks if marked.kind == "ended"]
    choices = {column: met for column, met in choices.items() if column not in marking}
    rows = meeting(rows, choices, is_time)
    if not rows.any():
        return None
    if not marking:
        return LeftOut(rows, None)
    days, to_come = days_ended(marks, len(rows))
    return LeftOut(rows & ~to_come, np.where(meeting(rows, choices), days, np.nan))


def _with_fixed_roles(table: Table, request: Request) -> Request:
    if table.roles is None:
        return request
    source, target, size = table.roles
    return replace(
        request,
        source=request.source or source,
        target=request.target or target,
        weight=request.weight or (None if request.unweighted else size),
    )


def _file_column(table: Table) -> Column | None:
    if table.files is None:
        return None
    file = Column(table.frame.shape[1], "file", pd.Series(table.files, table.frame.index))
    file.is_file = True
    return file


def _record(
    plan: Plan,
    columns: list[Column],
    parts: dict[Column | None, str],
    stated: list[Column],
    request: Request,
) -> None:
    """Put the plan in the notes, and a line for each column in `request.plan`."""
    table, ends, weight = plan[:3]
    if not table.has_header and request.header is None:
        mention_no_header(table.frame, request)
    weights = "Each row counts 1" if weight is None else f"The weight is {quoted(weight.name)}"
    request.note(
        f"Took column {quoted(ends.source.name)} as the source and {quoted(ends.target.name)} as "
        f"the target. {weights}."
    )
    if plan.outstanding and weight:
        request.note(
            f"A stake is {quoted(weight.name)} over {quoted(plan.outstanding.name)}. The weights "
            "stay as written, and questions of ownership divide them."
        )
    if unused := [column.name for column in plan.others if column.name and column not in parts]:
        request.note(f"Columns not used: {listed(unused)}.")

    basis: dict[Column | None, str] = dict.fromkeys(stated, "stated")
    is_sure = {"source": ends.is_sure, "target": ends.is_sure}
    is_sure["weight"] = bool(weight and (weight.heading.names_a_measure or not table.has_header))
    for role, column in zip(is_sure, (*ends[:2], weight), strict=True):
        parts[column] = f"the {role}"
        is_stated = getattr(request, role) is not None and table.roles is None
        basis[column] = "stated" if is_stated else "clear" if is_sure[role] else "guess"
    for column in columns:
        if column in parts or not column.is_file:
            name = "the file's name" if column.is_file else column.name or str(column.at + 1)
            request.plan.append(
                Decision(name, parts.get(column, NOT_USED), basis.get(column, "clear"))
            )
