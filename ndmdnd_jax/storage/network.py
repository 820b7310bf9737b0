"""A Network as a group of plain arrays. `docs/saved-format.md` describes it."""

import numpy as np
import pandas as pd
import xarray as xr

from ndmdnd_jax.network.network import (
    EdgeList,
    Network,
    attributes_of,
    edges_of,
    leeway_of,
    notes_of,
    unit_of,
)
from ndmdnd_jax.support.json_bytes import from_json_bytes, to_json_bytes


def network_group(network: Network) -> xr.Dataset:
    arrays = {name: ("edge", array) for name, array in edges_of(network)._asdict().items()} | {
        "names": ("byte", to_json_bytes(network.nodes.tolist())),
        "notes": ("note_byte", to_json_bytes(notes_of(network))),
    }
    group = xr.Dataset(arrays, attrs={"directed": int(network.directed)})
    if unit := unit_of(network):
        group.attrs["unit"] = unit
    if (leeway := leeway_of(network)) is not None:
        group["leeway"] = ("edge", leeway)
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
    leeway = group["leeway"].to_numpy() if "leeway" in group else None
    return Network(nodes, edges, directed, notes, attributes, unit, leeway=leeway)


def _read_attributes(group: xr.Dataset) -> pd.DataFrame:
    values, columns = from_json_bytes(group["attribute_values"]), {}
    for name, codes in zip(values, group["attribute_codes"].to_numpy(), strict=True):
        distinct = pd.Series(values[name])
        # Whole numbers stay whole beside a missing value.
        distinct = distinct.astype("Int64") if distinct.dtype.kind == "i" else distinct
        columns[name] = distinct.reindex(codes).reset_index(drop=True)
    return pd.DataFrame(columns)
