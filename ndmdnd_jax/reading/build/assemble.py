"""From a reader's rows to a Network: name the nodes, keep the right rows, add up repeats."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.holdings import HOLDINGS_NOTE, OUTSTANDING, WHOLES, sample_edge
from ndmdnd_jax.network.network import Decision, Network, edges_of, from_positions
from ndmdnd_jax.reading.build.attributes import combined, from_details, keyed_by_node
from ndmdnd_jax.reading.build.faults import good_rows, mention_inexact, read_leeway, read_weights
from ndmdnd_jax.reading.build.holders import without_copies, without_remainders
from ndmdnd_jax.reading.build.names import index_names, mention_lookalikes, with_declared
from ndmdnd_jax.reading.build.renaming import merged, with_sides_apart
from ndmdnd_jax.reading.build.snapshots import at_one_date, dates_added_up
from ndmdnd_jax.reading.build.totals import without_totals
from ndmdnd_jax.reading.build.units import settled_unit
from ndmdnd_jax.reading.plan.plan import NOT_USED
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows, Links, Mask
from ndmdnd_jax.reading.values.numerals import Floats
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted

# Leeways are added up as weights are, and so must be finite.
_UNBOUNDED = 1e100


class AboutNodes(NamedTuple):
    """What the user gave beside the edges."""

    declared: pd.Series | None
    new_names: dict[str, str]
    attributes: pd.DataFrame | None


def assemble(rows: EdgeRows, about: AboutNodes, request: Request) -> Network:
    weight, inexact = read_weights(rows, request)
    leeway = read_leeway(rows, weight, inexact, request)
    links, nodes = _named_links(rows, weight, inexact, about, request)
    mention_lookalikes(nodes, request)
    tables = [from_details(rows.details, links, nodes)]
    if rows.attributes is not None:
        tables.append(rows.attributes)
    if about.attributes is not None:
        tables.append(keyed_by_node(about.attributes, nodes, about.new_names, request))
    attributes = combined(tables, nodes, about.new_names, request)

    zero = links.weight == 0
    if zero.any():
        request.caution(
            f"Left out {counted(zero.sum(), 'row')} with zero weight (the first is "
            f"{rows.place(int(links.row[zero.argmax()]))}). The nodes are kept."
        )
    links = links.only(~zero)
    directed = _is_directed(rows, request)
    network, num_rows = _added_up(links, nodes, rows, directed, request)
    if num_rows > network.num_edges:
        distinct = without_copies(links, network, rows, request)
        if distinct is not links:
            links = distinct
            network, num_rows = _added_up(links, nodes, rows, directed, request)
    unit = settled_unit(links, nodes, rows, request)
    if unit == "shares" and OUTSTANDING not in attributes:
        request.note("The shares outstanding differ between rows of a company, so give no stakes.")
        unit = "amount"
    if repeats := num_rows - network.num_edges:
        _mention_repeats(repeats, links, rows, unit in WHOLES and not about.new_names, request)
    if rows.are_holdings and directed:
        request.note(HOLDINGS_NOTE)
    edges = edges_of(network)
    if len(links.row):
        request.note(sample_edge(Network(nodes, edges, directed, request.notes, unit=unit)))
    if leeway is not None:
        wide = links._replace(weight=np.minimum(leeway[links.row], _UNBOUNDED))
        leeway = edges_of(_added_up(wide, nodes, rows, directed, request)[0]).weight
    return Network(
        nodes,
        edges,
        directed,
        request.notes,
        attributes,
        unit,
        leeway=leeway,
        plan=[_as_used(each, attributes) for each in request.plan],
        dates=dates_added_up(links, rows, request),
    )


def _as_used(decision: Decision, attributes: pd.DataFrame) -> Decision:
    """Only now is it known which of the unused columns describe the nodes."""
    is_attribute = decision.part == NOT_USED and decision.subject in attributes
    return decision._replace(part="a node attribute") if is_attribute else decision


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
) -> tuple[Network, int]:
    """The edges, and how many rows they were made of."""
    row, source, target, weight = links
    mirrored = np.broadcast_to(rows.undirected, len(rows.source))[row] & (source != target)
    if directed and mirrored.any():
        request.note(f"Took {counted(mirrored.sum(), 'undirected edge')} in both directions.")
        source, target = np.r_[source, target[mirrored]], np.r_[target, source[mirrored]]
        weight = np.r_[weight, weight[mirrored]]
    with np.errstate(over="ignore"):
        if not np.isfinite(np.nansum(weight)):
            raise InputError("The weights add up to more than 1e308. Use a larger unit.")
    return from_positions(nodes, source, target, weight, directed), len(weight)


def _named_links(
    rows: EdgeRows, weight: Floats, inexact: Mask, about: AboutNodes, request: Request
) -> tuple[Links, pd.Index]:
    """The rows that are edges, and the nodes' final names."""
    good = good_rows(rows, weight, inexact, request)
    ends = [end if good.all() else end[good] for end in (rows.source, rows.target)]
    known = pd.Series([], dtype=object) if rows.nodes is None else rows.nodes.to_series()
    nodes, (listed, source, target) = index_names([known, *ends], request)
    links = Links(np.flatnonzero(good), source, target, weight[good])
    if about.new_names:
        nodes, moved = merged(nodes, about.new_names, request)
        links, listed = _moved(links, moved), moved[listed]
    if rows.nodes is None:
        links = without_totals(links, nodes, rows, request)
    links = _wanted_links(links, rows, request)
    held, links = links, without_remainders(links, nodes, rows, request)
    if links is not held or len(links.row) < len(source):
        used = pd.unique(np.concatenate([listed, links.source, held.target]))
        links, nodes = _moved(links, pd.Index(used).get_indexer(range(len(nodes)))), nodes[used]
    mention_inexact(links, inexact, rows, request)
    links, nodes = with_sides_apart(links, nodes, rows, request)
    if about.declared is not None:
        nodes, moved = with_declared(nodes, about.declared, request)
        links = _moved(links, moved)
    return links, nodes


def _wanted_links(links: Links, rows: EdgeRows, request: Request) -> Links:
    wanted = np.broadcast_to(rows.wanted, len(rows.source))
    current = at_one_date(links, wanted if rows.reported is None else rows.reported, rows, request)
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
