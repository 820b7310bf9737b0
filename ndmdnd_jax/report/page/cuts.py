"""The cuts of the tree that the page offers, and the form in which it carries them."""

import base64
import gzip
import json
from typing import Any

from ndmdnd_jax.posterior.blocks.tree import Tree

# Each cut costs time and room, so the page has only the rungs that are nearest to the default.
_LADDER, _NUM_RUNGS = (2, 3, 5, 8, 12, 20, 32, 48, 64), 6


def offered_cuts(tree: Tree, shown: int) -> list[int]:
    rungs = {min(rung, tree.num_leaves) for rung in _LADDER} - {tree.default}
    nearest = sorted(rungs, key=lambda rung: (max(rung / tree.default, tree.default / rung), rung))
    return sorted({shown, tree.default, *nearest[:_NUM_RUNGS]})


def packed(content: dict[str, Any]) -> str:
    """JSON, compressed and in base 64. The page unpacks a cut when the reader asks for it."""
    text = json.dumps(content, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
