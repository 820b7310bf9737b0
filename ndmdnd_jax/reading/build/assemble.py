"""From a reader's rows to a Network: name the nodes, keep the right rows, add up repeats."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.holdings import (
    HOLDINGS_NOTE,
    OUTSTANDING,
    has_shape_of_holdings,
    sample_edge,
)
from ndmdnd_jax.network.network import Decision, EdgeList, Network, distinct_pairs
from ndmdnd_jax.network.units import WHOLES
from ndmdnd_jax.reading.build.attributes import combined, from_details, keyed_by_node, one_id_each
from ndmdnd_jax.reading.build.faults import good_rows, mention_inexact, read_weights
from ndmdnd_jax.reading.build.holders import (
    without_copies,
    without_remainders,
)
from ndmdnd_jax.reading.build.joint import counted_once
from ndmdnd_jax.reading.build.names import index_names, mention_lookalikes, with_declared
from ndmdnd_jax.reading.build.record import Sums, by_name, not_held_again
from ndmdnd_jax.reading.build.renaming import (
    AUTO,
    mention_renamed,
    mention_spellings,
    renamed,
    spellings_kept,
    with_sides_apart,
)
from ndmdnd_jax.reading.build.snapshots import (
    at_one_date,
    dates_added_up,
    last_day_asked,
    reporting_days,
)
from ndmdnd_jax.reading.build.totals import without_totals
from ndmdnd_jax.reading.build.units import settled_unit
from ndmdnd_jax.reading.plan.plan import NOT_USED
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import STAKES, EdgeRows, Links, Mask
from ndmdnd_jax.reading.values.numerals import Floats
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted


class AboutNodes(NamedTuple):
    """What the user gave beside the edges."""

    declared: pd.Series | None
    new_names: dict[str, str]
    attributes: pd.DataFrame | None
    joins: str | None = None
    """`AUTO` or `OF_HOLDINGS`, if names that are surely one party are to be joined."""
    spellings: pd.DataFrame | None = None
    """Those that were. They are in `new_names` too."""


def assemble(rows: EdgeRows, about: AboutNodes, request: Request) -> Network:
    weight, inexact, facts = read_weights(rows, request)
    days = reporting_days(rows, request)
    links, nodes, ended, about = _named_links(rows, weight, inexact, days, about, request)
    mention_lookalikes(nodes, request)
    attributes, ids = _described(rows, links, nodes, about, request)
    if (zero := links.weight == 0).any():
        request.caution(
            f"Left out {counted(int(zero.sum()), 'row')} with zero weight (the first is "
            f"{rows.place(int(links.row[zero.argmax()]))}). The nodes are kept."
        )
        ended.append(by_name(links.only(zero), nodes))
    links = links.only(~zero)
    directed = _is_directed(rows, request)
    edges, sums = _added_up(links, nodes, rows, directed, request)
    held = without_copies(links, nodes, edges, directed, rows, request)
    if held is not links:
        links, (edges, sums) = held, _added_up(held, nodes, rows, directed, request)
    unit = settled_unit(links, nodes, rows, request)
    if unit == "shares" and OUTSTANDING not in attributes:
        request.note("The shares outstanding differ between rows of a company, so give no stakes.")
        unit = "amount"
    if repeats := len(sums.row) - len(edges.weight):
        _mention_repeats(
            repeats,
            links,
            rows,
            unit in WHOLES and not _add_up_by_name(links, rows, about),
            request,
        )
    if rows.are_holdings and directed:
        request.note(HOLDINGS_NOTE)
    if len(links.row):
        request.note(sample_edge(Network(nodes, edges, directed, request.notes, unit=unit)))
    in_force = links.only(~np.broadcast_to(rows.ended, len(rows.source))[links.row])
    facts = sums.facts(facts if days is None else facts._replace(day=days))._replace(
        ids=ids,
        spellings=spellings_kept(rows.facts.spellings, about.spellings, about.new_names, nodes),
        ended=not_held_again(ended, in_force, nodes),
        rows_by_date=dates_added_up(links, days, request),
    )
    del links, held, in_force, sums, weight  # A large read needs their memory for the next step.
    if unit in (*WHOLES, "shares") and directed and not rows.is_checked:
        facts = counted_once(edges, facts, nodes, str(unit), request)
    if about.spellings is not None:
        mention_spellings(facts.spellings, request)
    plan = [_as_used(each, attributes) for each in request.plan]
    return Network(nodes, edges, directed, request.notes, attributes, unit, facts=facts, plan=plan)


def _described(
    rows: EdgeRows, links: Links, nodes: pd.Index, about: AboutNodes, request: Request
) -> tuple[pd.DataFrame, pd.Series | None]:
    """The nodes' attributes, and their ids."""
    table, ids = from_details(rows.details, links, nodes, about.spellings is not None)
    tables = [table] if rows.attributes is None else [table, rows.attributes]
    if about.attributes is not None:
        tables.append(keyed_by_node(about.attributes, nodes, about.new_names, request))
    is_chosen = about.spellings is None
    if (own := rows.facts.ids) is not None:
        ids.insert(0, own if is_chosen else own.set_axis(renamed(own.index, about.new_names)))
    # A name that the user gave says who the party is, whatever its id.
    chosen = [*about.new_names, *about.new_names.values()] if is_chosen else []
    ids = [each[~each.index.astype(str).isin(chosen)] if chosen else each for each in ids]
    return combined(tables, nodes, about.new_names, request), one_id_each(ids)


def _as_used(decision: Decision, attributes: pd.DataFrame) -> Decision:
    """Only now is it known which of the unused columns describe the nodes."""
    is_attribute = decision.part == NOT_USED and decision.subject in attributes
    return decision._replace(part="a node attribute") if is_attribute else decision


def _add_up_by_name(links: Links, rows: EdgeRows, about: AboutNodes) -> bool:
    """Whether rows repeat only because their parties were given one name."""
    if about.spellings is None or not about.new_names:
        return bool(about.new_names)
    repeats = links.row[pd.DataFrame(dict(enumerate(links[1:3]))).duplicated(keep=False)]
    written = {
        end: cells.iloc[repeats].to_numpy() for end, cells in enumerate((rows.source, rows.target))
    }
    return not pd.DataFrame(written).duplicated().any()


def _mention_repeats(
    count: int, links: Links, rows: EdgeRows, are_stakes: bool, request: Request
) -> None:
    said = f"Added up the weights of {counted(count, 'repeated row')}."
    if are_stakes and rows.dates is None:
        request.caution(
            f"{said} If they are of different dates, or one holding twice, keep one with "
            "where= (--where)."
        )
    elif rows.dates is not None and request.as_of is None:
        may_be_percent = (links.weight % 1 > 0).any() and np.nanmax(links.weight) <= 100
        say = request.caution if may_be_percent and not rows.are_holdings else request.note
        say(f"{said} To keep those of one date, use as_of= (--as-of).")
    else:
        request.note(said)


def _added_up(
    links: Links, nodes: pd.Index, rows: EdgeRows, directed: bool, request: Request
) -> tuple[EdgeList, Sums]:
    row, source, target, weight = links
    mirrored = np.broadcast_to(rows.undirected, len(rows.source))[row] & (source != target)
    if directed and mirrored.any():
        request.note(f"Took {counted(mirrored.sum(), 'undirected edge')} in both directions.")
        source, target = np.r_[source, target[mirrored]], np.r_[target, source[mirrored]]
        weight, row = np.r_[weight, weight[mirrored]], np.r_[row, row[mirrored]]
    with np.errstate(over="ignore"):
        if not np.isfinite(np.nansum(weight)):
            raise InputError("The weights add up to more than 1e308. Use a larger unit.")
    *ends, edge = distinct_pairs(len(nodes), source, target, directed)
    return EdgeList(ends[0], ends[1], np.bincount(edge, weight).astype(np.float64)), Sums(row, edge)


def _named_links(
    rows: EdgeRows,
    weight: Floats,
    inexact: Mask,
    days: Floats | None,
    about: AboutNodes,
    request: Request,
) -> tuple[Links, pd.Index, list[pd.DataFrame], AboutNodes]:
    """The rows that are edges, the nodes' final names, the pairs that have ended, and `about` with
    the names that were joined."""
    good = good_rows(rows, weight, inexact, request)
    ends = [end if good.all() else end[good] for end in (rows.source, rows.target)]
    known = pd.Series([], dtype=object) if rows.nodes is None else rows.nodes.to_series()
    nodes, (listed, source, target) = index_names([known, *ends], request)
    links = Links(np.flatnonzero(good), source, target, weight[good])
    if about.joins == AUTO or (about.joins and _are_holdings(links, rows, request)):
        # It needs SciPy, which takes longer to import than a small table takes to read.
        from ndmdnd_jax.reading.build.spellings import find_spellings

        about = with_spellings(about, find_spellings(links, nodes, rows, days))
    elif about.new_names and about.spellings is None:
        mention_renamed(nodes, about.new_names, request)
    if about.new_names:
        moved, nodes = pd.factorize(renamed(nodes, about.new_names))
        links, listed = _moved(links, moved), moved[listed]
    if rows.nodes is None:
        links = without_totals(links, nodes, rows, request)
    ended = _ended_pairs(links, nodes, rows, days, about, request)
    held = _wanted_links(links, rows, days, request)
    links = without_remainders(held, nodes, rows, request)
    if links is not held or len(links.row) < len(source):
        used = pd.unique(np.concatenate([listed, links.source, held.target]))
        links, nodes = _moved(links, pd.Index(used).get_indexer(range(len(nodes)))), nodes[used]
    mention_inexact(links, inexact, rows, request)
    links, nodes = with_sides_apart(links, nodes, rows, request)
    if about.declared is not None:
        nodes, moved = with_declared(nodes, about.declared, request)
        links = _moved(links, moved)
    return links, nodes, ended, about


def _are_holdings(links: Links, rows: EdgeRows, request: Request) -> bool:
    if request.bipartite or not _is_directed(rows, request):
        return False
    is_said = rows.are_holdings or rows.unit in STAKES
    return is_said or has_shape_of_holdings(*links[1:], rows.unit)


def with_spellings(about: AboutNodes, spellings: pd.DataFrame) -> AboutNodes:
    new_names = dict(zip(spellings["name"].tolist(), spellings["new_name"].tolist(), strict=True))
    declared = about.declared
    if declared is not None:
        declared = pd.Series([new_names.get(name, name) for name in declared], dtype=object)
    return about._replace(declared=declared, new_names=new_names, spellings=spellings)


def _ended_pairs(
    links: Links,
    names: pd.Index,
    rows: EdgeRows,
    days: Floats | None,
    about: AboutNodes,
    request: Request,
) -> list[pd.DataFrame]:
    if (ended := rows.facts.ended) is not None:
        return [
            pd.DataFrame({end: renamed(pd.Index(ended[end]), about.new_names) for end in ended})
        ]
    if not np.any(rows.ended):
        return []
    is_ended = rows.ended & (True if days is None else ~(days > last_day_asked(request)))
    return [by_name(links.only(np.asarray(is_ended)[links.row]), names)]


def _wanted_links(links: Links, rows: EdgeRows, days: Floats | None, request: Request) -> Links:
    wanted = np.broadcast_to(rows.wanted, len(rows.source))
    reported = wanted if rows.reported is None else rows.reported
    current = at_one_date(links, reported, days, rows, request)
    links = current.only(wanted[current.row])
    if len(current.row) and not len(links.row):
        advice = [] if rows.dates is None else ["For earlier ones, use as_of= (--as-of)."]
        said = ["No current row meets where= (--where).", *advice, *request.cautions[-1:]]
        raise InputError(" ".join(said))
    return links


def _moved(links: Links, position: np.ndarray) -> Links:
    return links._replace(source=position[links.source], target=position[links.target])


def _is_directed(rows: EdgeRows, request: Request) -> bool:
    if request.directed is not None:
        return bool(request.directed)
    return not (np.size(rows.undirected) and np.all(rows.undirected))
