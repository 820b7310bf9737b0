"""Give nodes other names: to merge spellings, or to keep two kinds of node apart."""

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows, Links
from ndmdnd_jax.support.notes import Notes, way_out
from ndmdnd_jax.support.text import counted, listed, quoted

# The words that `rename` takes in place of a table. The last is the commands' default: it is "auto"
# for holdings and else "none". No file has its name.
AUTO, NONE, OF_HOLDINGS = "auto", "none", "\0holdings"


def renamed(names: pd.Index, new_names: dict[str, str]) -> pd.Index:
    """Each name's new one, in order. Integer ids stay integers if all the new ones are."""
    text = names.astype(str)
    at = pd.Index(list(new_names), dtype=str).get_indexer(text)
    if (at < 0).all():
        return names
    new = text.where(at < 0, np.array(list(new_names.values()), object)[at]).astype(str)
    stays_whole = names.dtype.kind == "i" and new.str.fullmatch(r"0|-?[1-9][0-9]{0,17}").all()
    return new.astype(np.int64) if stays_whole else new


def mention_renamed(names: pd.Index, new_names: dict[str, str], request: Request) -> None:
    old = pd.Index(list(new_names), dtype=str)
    absent = old[~old.isin(names.astype(str))]
    request.note(
        f"Renamed {counted(len(old) - len(absent), 'node')}, which leaves "
        f"{renamed(names, new_names).nunique():,} of {len(names):,}."
    )
    if len(absent):
        request.caution(f"rename (--rename) has names that are no nodes: {listed(absent, 5)}.")


def spellings_kept(
    earlier: pd.DataFrame | None,
    found: pd.DataFrame | None,
    new_names: dict[str, str],
    nodes: pd.Index,
) -> pd.DataFrame | None:
    """Those of the final nodes. A Network that is read again keeps its `earlier` ones."""
    if earlier is not None:
        earlier = earlier.assign(new_name=renamed(pd.Index(earlier["new_name"]), new_names))
    if not (tables := [each for each in (earlier, found) if each is not None]):
        return None
    table, names = pd.concat(tables), nodes.astype(str)
    old, new = (names.get_indexer(pd.Index(table[column])) for column in ("name", "new_name"))
    return table[(old < 0) & (new >= 0)].reset_index(drop=True)


def mention_spellings(found: pd.DataFrame | None, notes: Notes) -> None:
    if found is not None and len(found):
        node = pd.factorize(found["new_name"])[0]
        name, new_name, _ = found.iloc[int(np.bincount(node)[node].argmax())]
        notes.note(
            f"Joined {counted(len(found), 'other spelling')} to "
            f"{counted(node.max() + 1, 'name')}, such as {quoted(name)} to "
            f"{quoted(new_name)}. " + way_out("To keep them apart", rename=NONE)
        )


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
