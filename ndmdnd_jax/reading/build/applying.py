"""From what a source gave to rows of edges: a table by its plan, or else as a matrix or a list."""

import pandas as pd

from ndmdnd_jax.network.facts import Facts
from ndmdnd_jax.network.holdings import OUTSTANDING
from ndmdnd_jax.reading.formats.adjacency import adjacency_rows, rows_of
from ndmdnd_jax.reading.formats.stacking import FILE_DATE
from ndmdnd_jax.reading.plan.fields import attribute_weights
from ndmdnd_jax.reading.plan.folds import unfolded
from ndmdnd_jax.reading.plan.identities import is_id
from ndmdnd_jax.reading.plan.node_file import with_node_file
from ndmdnd_jax.reading.plan.periods import reporting_dates
from ndmdnd_jax.reading.plan.plan import Plan, plan_table
from ndmdnd_jax.reading.plan.shapes import as_matrix, frame_as_matrix
from ndmdnd_jax.reading.plan.sizes import with_bounds
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, Detail, EdgeRows, Mask
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.numerals import rough_floats, to_floats
from ndmdnd_jax.reading.values.profile import TIMES, Column, Kind
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.vocabulary import COMPANIES, HOLDERS, key, kind_of_node, words


def planned_rows(read: Table | EdgeRows, request: Request) -> EdgeRows:
    if isinstance(read, EdgeRows):
        if not read.is_checked and request.as_of is not None:
            raise InputError("The input has no dates. Leave out as_of= (--as-of).")
        if read.fields is not None:
            read.weight, read.unit = attribute_weights(read.fields, request)
        return read
    if read.nodes is not None:
        return with_node_file(edge_rows(read, request), read.nodes, request)
    if read.is_matrix:
        return frame_as_matrix(read.frame, request)
    if request.format == "adjlist":
        request.header = request.header or read.has_header or None
        return adjacency_rows(rows_of(read), request)
    table = read if request.format == "matrix" else unfolded(read, request)
    return as_matrix(table, request) or edge_rows(table, request)


def edge_rows(table: Table, request: Request) -> EdgeRows:
    """The edges of a table that has one in each row."""
    plan = plan_table(table, request)
    ends, weight, others = plan.ends, plan.weight, plan.others
    source, target = ends.source.cells, ends.target.cells
    if plan.upward is not None:
        source, target = source.mask(plan.upward, target), target.mask(plan.upward, source)
    sides = kind_of_node(ends.source.name), kind_of_node(ends.target.name)
    # Where some rows are turned round, a further column may speak of either end.
    described = [] if plan.upward is not None else [c for c in others if _may_describe(c, plan)]
    details = [_detail(column, plan) for column in described]
    if plan.outstanding is not None:
        details.append(
            Detail(OUTSTANDING, pd.Series(to_floats(plan.outstanding.cells, request)), 1)
        )
    return EdgeRows(
        source,
        target,
        weight and (with_bounds(weight, plan.bounds) if plan.bounds else weight.cells),
        table.place,
        undirected=_undirected(table, others) if request.directed is None else False,
        faults=table.faults,
        wanted=plan.wanted,
        ended=plan.ended,
        facts=Facts(shares=rough_floats(plan.shares.cells) if plan.shares else None, ids=plan.ids),
        reported=plan.reported,
        left_out=plan.left_out,
        are_holdings=ends.are_holdings,
        unit=plan.unit,
        allows_unknown=ends.are_holdings,
        dates=plan.date and reporting_dates(plan.date, others),
        reporter=table.reporter or _file_end(plan),
        sides=sides if table.has_header and all(sides) and sides[0] != sides[1] else None,
        details=details,
        other_cells=[column.cells for column in others if column.kind is not Kind.RANK],
    )


def _file_end(plan: Plan) -> str | None:
    """A file that is named for a party and a date is that party's whole list on that date."""
    if plan.date is None or plan.date.name != FILE_DATE:
        return None
    return "source" if plan.ends.source.is_file else "target" if plan.ends.target.is_file else None


def _may_describe(column: Column, plan: Plan) -> bool:
    is_named = plan.table.has_header and key(column.name) and not column.name.startswith("Unnamed:")
    is_used = column in (plan.bounds, plan.outstanding)
    return bool(is_named) and not is_used and column.kind not in (*TIMES, Kind.RANK, Kind.EMPTY)


def _detail(column: Column, plan: Plan) -> Detail:
    """A heading such as "Holder type" or "source_country" speaks of one end."""
    own = [set(words(end.name)) for end in plan.ends[:2]]
    speaks_of = [
        bool({*words(column.name)} & (own[end] - own[1 - end] - {"name"})) for end in (0, 1)
    ]
    if plan.ends.are_holdings and not any(speaks_of):
        speaks_of = [column.heading.has(*HOLDERS), column.heading.has(*COMPANIES)]
    end = speaks_of.index(True) if any(speaks_of) else None
    return Detail(column.name, column.cells, end, is_id(column, end is not None))


def _undirected(table: Table, others: list[Column]) -> Mask | bool:
    """Gephi marks each edge Directed or Undirected in a column called Type."""
    for column in others:
        if key(column.name) == "type":
            kinds = column.cells.astype(TEXT).fillna("").str.strip().str.lower()
            if kinds.isin(["directed", "undirected", "mutual", ""]).all():
                return kinds.isin(["undirected", "mutual"]).to_numpy(bool)
    return table.undirected
