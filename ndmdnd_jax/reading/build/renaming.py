"""Give nodes other names: to merge spellings, or to keep two kinds of node apart."""

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows, Links
from ndmdnd_jax.support.text import counted, listed, quoted


def renamed(names: pd.Index, new_names: dict[str, str]) -> pd.Index:
    """Each name's new one, in order. Integer ids stay integers if all the new ones are."""
    text = names.astype(str)
    at = pd.Index(list(new_names), dtype=str).get_indexer(text)
    if (at < 0).all():
        return names
    new = text.where(at < 0, np.array(list(new_names.values()), object)[at]).astype(str)
    stays_whole = names.dtype.kind == "i" and new.str.fullmatch(r"0|-?[1-9][0-9]{0,17}").all()
    return new.astype(np.int64) if stays_whole else new


def merged(
    names: pd.Index, new_names: dict[str, str], request: Request
) -> tuple[pd.Index, np.ndarray]:
    """The distinct new names, and where each old one went."""
    moved, distinct = pd.factorize(renamed(names, new_names))
    old = pd.Index(list(new_names), dtype=str)
    absent = old[~old.isin(names.astype(str))]
    request.note(
        f"Renamed {counted(len(old) - len(absent), 'node')}, which leaves {len(distinct):,} of "
        f"{len(names):,}."
    )
    if len(absent):
        request.caution(f"rename (--rename) has names that are no nodes: {listed(absent, 5)}.")
    return distinct, moved


def with_sides_apart(
    links: Links, names: pd.Index, rows: EdgeRows, request: Request
) -> tuple[Links, pd.Index]:
    """With `bipartite`, a source and a target of one name are two nodes.

    Each takes its column's word, as in "investor 1" and "company 1". Names that are numbers all do.
    """
    if request.bipartite is False or not (request.bipartite or rows.sides):
        return links, names
    sends, receives = (np.bincount(end, minlength=len(names)) > 0 for end in links[1:3])
    both = sends & receives
    if not request.bipartite:
        if both.any() and _count_from_one(names[sends]) and _count_from_one(names[receives]):
            request.caution(
                f"The two id columns overlap, and both count from the start, so an id such as "
                f"{quoted(names[both][0])} is one node on both sides. If they are two kinds of "
                "node, use bipartite=True (--bipartite), and if not, bipartite=False "
                "(--no-bipartite)."
            )
        return links, names
    text = names.astype(str)
    marked = (sends | receives) if text.str.isdecimal().all() else both
    if not marked.any():
        return links, names
    left, right = (f"{side} " for side in rows.sides or ("left", "right"))
    first = text.where(~marked, np.where(sends, left + text, right + text))
    names = first.append(right + text[both]).astype(str)
    second = np.where(both, len(text) + np.cumsum(both) - 1, np.arange(len(text)))
    example = quoted(first[int(marked.argmax())])
    request.note(f"Kept the sources and the targets apart, with names such as {example}.")
    moved, names = pd.factorize(names)
    return links._replace(source=moved[links.source], target=moved[second[links.target]]), names


def _count_from_one(names: pd.Index) -> bool:
    """Whether the names are most of the numbers from 0 or 1 upwards."""
    if not str(names[0]).isdecimal() or not names.astype(str).str.fullmatch("[0-9]{1,9}").all():
        return False
    numbers = names.astype(np.int64)
    return bool(numbers.min() <= 1 and numbers.max() <= 2 * len(numbers))
