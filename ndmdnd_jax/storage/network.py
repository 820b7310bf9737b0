"""A Network as a group of plain arrays. `docs/saved-format.md` describes it."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ndmdnd_jax.network.facts import EDGE_FACTS, Facts
from ndmdnd_jax.network.network import (
    EdgeList,
    Network,
    attributes_of,
    edges_of,
    facts_of,
    notes_of,
    unit_of,
)
from ndmdnd_jax.storage.upgrades.ranges import with_ranges
from ndmdnd_jax.support.json_bytes import from_json_bytes, to_json_bytes


def network_group(network: Network) -> xr.Dataset:
    arrays = {name: ("edge", array) for name, array in edges_of(network)._asdict().items()} | {
        "names": ("byte", to_json_bytes(network.nodes.tolist())),
        "notes": ("note_byte", to_json_bytes(notes_of(network))),
    }
    group = xr.Dataset(arrays, attrs={"directed": int(network.directed)})
    if unit := unit_of(network):
        group.attrs["unit"] = unit
    group.update(_fact_arrays(facts_of(network)))
    if coded := {name: pd.factorize(cells) for name, cells in attributes_of(network).items()}:
        values = {name: distinct.tolist() for name, (_, distinct) in coded.items()}
        codes = np.array([codes for codes, _ in coded.values()], np.int32)
        group["attribute_values"] = ("attribute_byte", to_json_bytes(values))
        group["attribute_codes"] = (("attribute", "node"), codes)
    return group


def read_network_group(group: xr.Dataset) -> Network:
    """Version 1 has neither a unit nor attributes."""
    edges = EdgeList._make(group[name].to_numpy() for name in EdgeList._fields)
    nodes, notes = pd.Index(from_json_bytes(group["names"])), from_json_bytes(group["notes"])
    attributes = _read_attributes(group) if "attribute_values" in group else None
    directed, unit = bool(group.attrs["directed"]), group.attrs.get("unit")
    facts = _read_facts(with_ranges(group))
    return Network(nodes, edges, directed, notes, attributes, unit, facts=facts)


def _fact_arrays(facts: Facts) -> dict[str, tuple[str, np.ndarray]]:
    arrays = {name: ("edge", getattr(facts, name)) for name in EDGE_FACTS}
    if facts.ids is not None:
        arrays["ids"] = "id_byte", to_json_bytes([facts.ids.index.tolist(), facts.ids.tolist()])
    if facts.ended is not None:
        arrays["ended"] = "ended_byte", to_json_bytes(facts.ended.to_dict("list"))
    if facts.spellings is not None:
        arrays["spellings"] = "spelling_byte", to_json_bytes(facts.spellings.to_dict("list"))
    return {name: each for name, each in arrays.items() if each[1] is not None}


def _read_facts(group: xr.Dataset) -> Facts:
    found: dict[str, Any] = {name: group[name].to_numpy() for name in EDGE_FACTS if name in group}
    if "ids" in group:
        names, ids = from_json_bytes(group["ids"])
        found["ids"] = pd.Series(ids, names)
    if "ended" in group:
        found["ended"] = pd.DataFrame(from_json_bytes(group["ended"]))
    if "spellings" in group:
        found["spellings"] = pd.DataFrame(from_json_bytes(group["spellings"]), dtype=str)
    return Facts(**found)


def _read_attributes(group: xr.Dataset) -> pd.DataFrame:
    values, columns = from_json_bytes(group["attribute_values"]), {}
    for name, codes in zip(values, group["attribute_codes"].to_numpy(), strict=True):
        distinct = pd.Series(values[name])
        # Whole numbers stay whole beside a missing value.
        distinct = distinct.astype("Int64") if distinct.dtype.kind == "i" else distinct
        columns[name] = distinct.reindex(codes).reset_index(drop=True)
    return pd.DataFrame(columns)
