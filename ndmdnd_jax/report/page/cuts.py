"""The cuts of the tree that the page offers, and the form in which it carries them."""

import base64
import gzip
import json
from typing import Any

from ndmdnd_jax.posterior.blocks.tree import Tree

# A cut takes room in proportion to its blocks, so the fine ones are thinned out.
_LADDER = {*range(2, 13), 14, 16, 20, 24, 32, 48, 64}


def offered_cuts(tree: Tree, shown: int) -> list[int]:
    wanted = _LADDER | {shown, tree.default, tree.num_leaves}
    return sorted(number for number in wanted if number <= tree.num_leaves)


def packed(content: dict[str, Any]) -> str:
    """JSON, compressed and in base 64. The page unpacks a cut when the reader asks for it."""
    text = json.dumps(content, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
