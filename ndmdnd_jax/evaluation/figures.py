"""An evaluation's figures, with the pairs whose ends both have a training edge given apart."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.evaluation.metrics import RECALLS, Labelled
from ndmdnd_jax.posterior.links.layer import Floats
from ndmdnd_jax.support.text import counted

_AREAS = {"auc_pr": "AUC-PR", "auc_roc": "AUC-ROC"}
# How the columns of each group of pairs end, and the group's heading.
_GROUPS = {
    "_seen": "Pairs whose ends both have a training edge",
    "_unseen": "Pairs with an end that has no training edge",
    "": "All pairs",
}


class Tested(NamedTuple):
    """The pairs of one split. A group that lacks links or non-edges has NaN for its figures."""

    is_link: NDArray[np.bool_]
    seen: NDArray[np.bool_]

    def figures(self, score: Floats) -> dict[str, float]:
        found: dict[str, float] = {}
        for ending, chosen in (("", slice(None)), ("_seen", self.seen), ("_unseen", ~self.seen)):
            is_link = self.is_link[chosen]
            sizes = {"num_links": int(is_link.sum()), "num_non_edges": int((~is_link).sum())}
            areas = dict.fromkeys(_AREAS, np.nan)
            if all(sizes.values()):
                areas = Labelled(is_link).areas(score[chosen])
            found |= {name + ending: value for name, value in (areas | sizes).items()}
        return found

    def curves(self, score: Floats) -> dict[str, Floats]:
        is_link, of_seen = self.is_link[self.seen], np.full(len(RECALLS), np.nan)
        if is_link.any() and not is_link.all():
            of_seen = Labelled(is_link).curve(score[self.seen])
        of_all = Labelled(self.is_link).curve(score)
        return {"recall": RECALLS, "precision": of_all, "precision_seen": of_seen}


def summarise(splits: pd.DataFrame) -> pd.DataFrame:
    columns = {
        area + ending + last: (area + ending, statistic)
        for ending in _GROUPS
        for area in _AREAS
        for last, statistic in (("", "mean"), ("_sd", "std"))
    }
    return splits.groupby("method", sort=False).agg(**columns)


def describe(summary: pd.DataFrame, splits: pd.DataFrame) -> str:
    """A table for each group of pairs that has hidden links. Sizes are means over the splits."""
    parts: list[str] = []
    for ending, heading in _GROUPS.items():
        links, others = (splits[name + ending].mean() for name in ("num_links", "num_non_edges"))
        if not links or (not ending and len(parts) < 2):
            continue
        sizes = (counted(max(round(links), 1), "hidden link"), counted(round(others), "non-edge"))
        parts.append(f"{heading}: {' against '.join(sizes)}.")
        if others:
            parts[-1] += f"\n{_table(summary, ending, links / (links + others))}"
    if splits.num_links_unseen.any():
        parts.append(
            "A node with no training edge is sure to have a hidden link, as no node is in real "
            "use.\nThat can flatter a method on all pairs, so judge by the first group."
        )
    return "\n\n".join(parts)


def _table(summary: pd.DataFrame, ending: str, share_of_links: float) -> str:
    columns = [["Method", *summary.index, "guessing"]]
    for (area, title), guess in zip(_AREAS.items(), (share_of_links, 0.5), strict=True):
        cells = [
            f"{mean:.3f}" + ("" if np.isnan(sd) else f" (sd {sd:.3f})")
            for mean, sd in summary[[area + ending, f"{area}{ending}_sd"]].to_numpy()
        ]
        columns.append([title, *cells, f"{guess:.3f}"])
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return "\n".join(f"  {'  '.join(row).rstrip()}" for row in zip(*padded, strict=True))
