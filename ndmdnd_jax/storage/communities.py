"""Communities as a group of plain arrays. `docs/saved-format.md` describes it."""

from typing import Any

import xarray as xr

from ndmdnd_jax.grouping.search import Grouping
from ndmdnd_jax.storage.netcdf import Groups

_ARRAYS = {"label": "node", "certainty": "node", "stability": "community", "head": "community"}


def communities_group(grouping: Grouping) -> xr.Dataset:
    fields = grouping._asdict()
    arrays = {name: (dimension, fields.pop(name)) for name, dimension in _ARRAYS.items()}
    return xr.Dataset(arrays, attrs=fields)


def read_communities(groups: Groups) -> Grouping | None:
    """A fit that was saved without them finds its communities when it is asked for them."""
    if (group := groups.get("communities")) is None:
        return None
    fields: dict[str, Any] = {
        name: group[name].to_numpy() if name in _ARRAYS else group.attrs[name].item()
        for name in Grouping._fields
    }
    return Grouping(**fields)
