"""From the names that a user gives to node positions."""

import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from rapidfuzz import fuzz, process
from rapidfuzz.utils import default_process

from ndmdnd_jax.network.aliases import by_spelling, ids_of
from ndmdnd_jax.network.names import is_missing, plain_name, spells_integer
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.support.errors import InputError, NdmdndWarning
from ndmdnd_jax.support.text import counted, listed, quoted

_MOST_SHOWN, _MOST_COMPARED = 3, 20_000


def pair_positions(
    network: Network, sources: Any, targets: Any
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A single name pairs with every name on the other side. Unknown ones get `num_nodes`."""
    source, unknown_sources = positions(network, sources, "sources")
    target, unknown_targets = positions(network, targets, "targets")
    if len(source) != len(target) and not (is_single(sources) or is_single(targets)):
        raise InputError(
            f"There are {counted(len(source), 'source')} and {counted(len(target), 'target')}. "
            "Give as many of each, or a single name on one side."
        )
    if unknown := list(dict.fromkeys(unknown_sources + unknown_targets)):
        message = f"{not_found(network.nodes, unknown)} An unknown name is scored as a new node."
        warnings.warn(message, NdmdndWarning, stacklevel=3)
    source, target = np.broadcast_arrays(source, target)
    return source, target


def known_positions(network: Network, names: Any, option: str) -> NDArray[np.intp]:
    found, unknown = positions(network, names, option)
    if unknown:
        raise InputError(
            f"{not_found(network.nodes, unknown)} Give a node of the network as {option}."
        )
    return np.unique(found)


def is_single(names: Any) -> bool:
    return isinstance(names, str | bytes) or not isinstance(names, Iterable)


def positions(network: Network, names: Any, option: str) -> tuple[NDArray[np.intp], list[str]]:
    """The positions, and the names that were not found. 7, 7.0 and "7" are one name.

    A name that is no node's may be an id, or another spelling.
    """
    nodes = network.nodes
    if getattr(names, "ndim", 1) > 1:
        raise InputError(f"{option} is a name or a list of names, not a table. Pass one column.")
    if getattr(names, "ndim", 1) == 0:
        names = names.item()
    if not isinstance(names, np.ndarray | pd.Series | pd.Index):
        names = pd.Series([names] if is_single(names) else list(names), dtype=object)
    try:
        codes, distinct = pd.factorize(pd.Series(names), use_na_sentinel=False)
    except TypeError:
        raise InputError(f"Each entry of {option} must be one name, text or an integer.") from None
    missing = is_missing(distinct.to_series())[codes]
    if missing.any():
        raise InputError(f"Entry {missing.argmax() + 1} of {option} is empty. Remove it.")
    found = nodes.get_indexer(distinct)
    others = [str(plain_name(name)) for name in distinct[found < 0]]
    if pd.api.types.is_integer_dtype(nodes):
        respelled: list[Any] = [int(name) if spells_integer(name) else name for name in others]
    else:
        respelled = others
    again = nodes.get_indexer(pd.Index(respelled, dtype=object)) if others else found[:0]
    for by_alias in (_by_id, by_spelling):
        if len(lost := np.flatnonzero(again < 0)):
            again[lost] = by_alias(network, [others[at] for at in lost])
    found[found < 0] = np.where(again < 0, len(nodes), again)
    return found[codes], [name for name, place in zip(others, again, strict=True) if place < 0]


def _by_id(network: Network, names: list[str]) -> NDArray[np.intp]:
    return ids_of(network).reindex(names, fill_value=-1).to_numpy(np.intp)


def not_found(nodes: pd.Index, unknown: list[str]) -> str:
    """A sentence that names the first few, each with its near matches."""
    shown = list(each_not_found(nodes, unknown[:_MOST_SHOWN]))
    rest = f" and {len(unknown) - len(shown):,} more" if len(unknown) > len(shown) else ""
    return f"Not in the network: {', '.join(shown)}{rest}."


def each_not_found(nodes: pd.Index, unknown: list[str]) -> Iterator[str]:
    names = nodes.astype(str) if unknown else pd.Index([], dtype=str)
    folded = names.str.casefold()
    for name in unknown:
        near = names[_near_matches(folded, name.strip().casefold())]
        yield quoted(name) + (f" (did you mean {listed(near)}?)" if len(near) else "")


def _near_matches(folded: pd.Index, name: str) -> list[int]:
    """Names with a slip, or with their words in another order, and then those that contain it."""
    pool = np.arange(len(folded))
    if len(pool) > _MOST_COMPARED:
        # Comparing is slow, and one slip leaves the start or the end of a name whole.
        half = max(len(name) // 2, 1)
        parts = (name[:half], name[-half:], max(name.split(), key=len, default=name))
        alike = [folded.str.contains(part, regex=False) for part in parts]
        pool = pd.unique(np.concatenate([pool[each] for each in alike]))[:_MOST_COMPARED]
    options: dict[str, Any] = {
        "scorer": fuzz.token_sort_ratio,
        "processor": default_process,
        "score_cutoff": 70,
    }
    close = [
        pool[at] for *_, at in process.extract(name, folded[pool].tolist(), limit=2, **options)
    ]
    holding = np.flatnonzero(folded.str.contains(name, regex=False))[: 2 * (len(name) > 2)]
    return list(dict.fromkeys([*close, *holding]))[:_MOST_SHOWN]
