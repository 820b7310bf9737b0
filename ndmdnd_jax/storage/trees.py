"""The tree of blocks as a group of plain arrays. `docs/saved-format.md` describes it."""

from typing import Any

import xarray as xr

from ndmdnd_jax.posterior.blocks.tree import Tree
from ndmdnd_jax.storage.netcdf import Groups

# Each field's saved name and dimensions. A name may not also be that of a dimension.
_ARRAYS = {
    "leaf": ("node_leaf", ("node",)),
    "cluster": ("node_cluster", ("node",)),
    "block": ("leaf_block", ("cut", "leaf")),
    "agreement": ("agreement", ("cut",)),
    "stability": ("stability", ("cut", "block")),
    "information": ("information", ("cut",)),
}
_OPTIONAL = ("cluster", "information")


def tree_group(tree: Tree) -> xr.Dataset:
    arrays = {name: (dims, getattr(tree, field)) for field, (name, dims) in _ARRAYS.items()}
    present = {name: entry for name, entry in arrays.items() if entry[1] is not None}
    return xr.Dataset(present, attrs={"default_num_blocks": tree.default})


def read_tree(groups: Groups) -> Tree | None:
    """A fit of format version 1 has none."""
    if (group := groups.get("tree")) is None:
        return None
    arrays: dict[str, Any] = {
        field: None if field in _OPTIONAL and name not in group else group[name].to_numpy()
        for field, (name, _) in _ARRAYS.items()
    }
    return Tree(**arrays, default=int(group.attrs["default_num_blocks"]))
