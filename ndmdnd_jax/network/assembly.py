"""From a reader's rows to a Network: check each row, name the nodes, add up repeats."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.names import index_names, is_missing, mention_lookalikes, with_declared
from ndmdnd_jax.network.network import Network, edges_of, from_positions
from ndmdnd_jax.network.numerals import Floats, to_floats
from ndmdnd_jax.network.request import Request, counted, quoted
from ndmdnd_jax.network.rows import EdgeRows, Mask
from ndmdnd_jax.support.errors import InputError


def assemble(rows: EdgeRows, declared: pd.Series | None, request: Request) -> Network:
    written = None if request.unweighted else rows.weight
    weight = np.ones(len(rows.source)) if written is None else to_floats(written, request)
    good = _good_rows(rows, weight, request)

    known = pd.Series([], dtype=object) if rows.nodes is None else rows.nodes.to_series()
    nodes, (_, source, target) = index_names([known, rows.source[good], rows.target[good]], request)
    if declared is not None:
        nodes, moved = with_declared(nodes, declared, request)
        source, target = moved[source], moved[target]
    mention_lookalikes(nodes, request)

    zero = good & (weight == 0)
    if zero.any():
        request.caution(
            f"Left out {counted(zero.sum(), 'row')} with zero weight (the first is "
            f"{rows.place(int(zero.argmax()))}). The nodes are kept."
        )
    kept = ~zero[good]
    source, target, weight = source[kept], target[kept], weight[good][kept]

    directed = _is_directed(rows, request)
    mirrored = np.broadcast_to(rows.undirected, len(good))[good][kept] & (source != target)
    if directed and mirrored.any():
        request.note(f"Took {counted(mirrored.sum(), 'undirected edge')} in both directions.")
        source, target = np.r_[source, target[mirrored]], np.r_[target, source[mirrored]]
        weight = np.r_[weight, weight[mirrored]]

    with np.errstate(over="ignore"):
        if not np.isfinite(weight.sum()):
            raise InputError("The weights add up to more than 1e308. Use a larger unit.")
    network = from_positions(nodes, source, target, weight, directed)
    if repeats := len(weight) - network.num_edges:
        request.note(f"Added up the weights of {counted(repeats, 'repeated row')}.")
    return Network(nodes, edges_of(network), directed, request.notes)


def row_faults(rows: EdgeRows) -> dict[str, Mask]:
    """What can be wrong with a row, apart from its weight."""
    ends = {"has no source": is_missing(rows.source), "has no target": is_missing(rows.target)}
    return rows.faults | ends


def _is_directed(rows: EdgeRows, request: Request) -> bool:
    if request.directed is not None:
        return bool(request.directed)
    return not (np.size(rows.undirected) and np.all(rows.undirected))


def _good_rows(rows: EdgeRows, weight: Floats, request: Request) -> Mask:
    faults = row_faults(rows)
    bad = np.logical_or.reduce([*faults.values(), ~np.isfinite(weight), weight < 0])
    if not bad.any():
        return ~bad
    first = int(bad.argmax())
    fault = next((fault for fault, mask in faults.items() if mask[first]), None)
    way_out = "skip bad rows with skip_bad_rows=True (--skip-bad-rows)"
    if fault is None:
        assert rows.weight is not None
        fault = _weight_fault(rows.weight.iloc[first : first + 1], weight[first])
        way_out += ", or ignore weights with unweighted=True (--unweighted)"
    problem, count = f"{rows.place(first)} {fault}", counted(bad.sum(), "bad row")
    if not request.skip_bad_rows:
        raise InputError(
            f"{problem[0].upper()}{problem[1:]} ({count} in all). Correct it, or {way_out}."
        )
    request.caution(f"Skipped {count}. The first: {problem}.")
    return ~bad


def _weight_fault(written: pd.Series, value: float) -> str:
    if is_missing(written)[0]:
        return "has no weight"
    kind = "a negative" if value < 0 else "an unreadable"
    return f"has {kind} weight, {quoted(written.iloc[0])}"
