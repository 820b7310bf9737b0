"""What the page says of nodes: the largest, and the data behind the search box."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.network.aliases import ids_of, spellings_of
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.similar import Similarity
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.directory import Ends, Places, Rows, each_written
from ndmdnd_jax.report.page.edges import chosen_edges, edge_list
from ndmdnd_jax.report.page.links import LINKS_PER_NODE
from ndmdnd_jax.report.page.searching import spelling_data
from ndmdnd_jax.support.text import figure, percent, weight_in

# A node takes about 200 bytes of the page.
MOST_NODES = 30_000
_NUM_BLOCKS = 5
_NUM_SIMILAR, _MOST_COMPARISONS = 5, 50_000_000
_LEAST_MEMBERSHIP, _WORTH_A_LOOK = 0.02, 0.05
_FIRST = 2  # more than any share


def sides_of(edges: tuple[Any, ...], directed: bool) -> list[Ends]:
    """Outgoing and incoming edges, or both as one side if they have no direction."""
    source, target, value = edges
    if directed:
        return [Ends(source, target, value), Ends(target, source, value)]
    back = source != target
    both = np.r_[source, target[back]], np.r_[target, source[back]], np.r_[value, value[back]]
    return [Ends(*both)]


class Directory(Places):
    """The nodes that the report can look up, busiest first."""

    def __init__(self, network: Network) -> None:
        source, target, _ = edges_of(network)
        self._degree = np.bincount(np.r_[source, target[source != target]], None, network.num_nodes)
        super().__init__(network.nodes, np.argsort(-self._degree, kind="stable")[:MOST_NODES])

    def data(self, outline: Outline, links: pd.DataFrame, has_holders: bool) -> dict[str, Any]:
        """Columns with an entry per listed node. Shares are in percent.

        If the page `has_holders`, it has the edges already, as stakes.
        """
        aliases = pd.concat([ids_of(outline.network), spellings_of(outline.network)])
        places = pd.Series(aliases.index, self.place[aliases.to_numpy()]).drop(-1, errors="ignore")
        certainty = np.rint(100 * outline.cut.certainty[self.listed]).astype(int).tolist()
        return {
            "names": self.listed_names(),
            "aliases": places.groupby(level=0).agg(list).to_dict(),
            "degree": self._degree[self.listed].tolist(),
            "spelling": spelling_data(),
            "edges": None if has_holders else self._edges(outline),
            "directed": outline.network.directed,
            "sides": list(self._sides(outline, links)),
            "weight": outline.words.weight,
            "cut": self.in_cut(outline) | {"certainty": certainty},
        }

    def similar(self, similarity: Similarity) -> list[Rows]:
        """For the busiest nodes, the places of the likest, in percent, and the partners shared."""
        asked = self.listed[: _MOST_COMPARISONS // len(self.listed)]
        nearest = similarity.nearest(asked, self.listed, _NUM_SIMILAR)
        return [tuple((at, round(100 * alike), n) for at, alike, n in rows) for rows in nearest]

    def in_cut(self, outline: Outline) -> dict[str, Any]:
        """The columns that depend on the cut, but the certainty, which costs a pass over draws."""
        cells = outline.membership.tocoo()
        is_own = cells.col == outline.label[cells.row]
        # A node's own block comes first, so that larger ones cannot crowd it out.
        ranked = Ends(cells.row, cells.col, cells.data + is_own * _FIRST)
        best = self.best(ranked.where(is_own | (cells.data >= _LEAST_MEMBERSHIP)), _NUM_BLOCKS)
        percents = np.rint(100 * (best.value % _FIRST)).astype(int)
        blocks = self.by_node(best.node, best.other.tolist(), percents.tolist())
        return {"label": outline.label[self.listed].tolist(), "blocks": blocks}

    def _edges(self, outline: Outline) -> dict[str, Any]:
        source, target, weight = edges_of(outline.network)
        edges = chosen_edges(self, weight, (source, target))
        written = each_written(partial(weight_in, unit=outline.unit), weight[edges])
        return edge_list(outline.network, self, edges, written)

    def _sides(self, outline: Outline, links: pd.DataFrame) -> Iterator[dict[str, Any]]:
        network, words = outline.network, outline.words
        written = partial(weight_in, unit=outline.unit)
        # Each link's value is its rank, from which its chance and its likely weight are looked up.
        chance, likely_weight = links["probability"].to_numpy(), links.get("weight_median")
        absent = links["source"].to_numpy(), links["target"].to_numpy(), -np.arange(len(links))
        columns = [each_written(percent, chance)]
        if likely_weight is not None:
            rough = np.array([float(f"{weight:.2g}") for weight in likely_weight.tolist()])
            columns.insert(0, each_written(partial(written, rough=True), rough))
        lift = [float(f"{each:.2g}") for each in links["lift"].tolist()]
        columns.insert(0, each_written(figure, np.array(lift)))
        figures = list(zip(*columns, strict=True))
        for heading, likely, edges, predicted in zip(
            (words.outgoing, words.incoming),
            (words.likely_outgoing, words.likely_incoming),
            sides_of(edges_of(network), network.directed),
            sides_of(absent, network.directed),
            strict=False,
        ):
            degree = np.bincount(edges.node, None, network.num_nodes)
            # A node that keeps to the other side has best links on this one too, but idle ones.
            active = (degree > 0) | (self._degree == 0)
            predicted = predicted.where(
                active[predicted.node] | (chance[-predicted.value] >= _WORTH_A_LOOK)
            )
            yield {
                "heading": heading,
                "likely": likely,
                "predicted": self.links(predicted, LINKS_PER_NODE, lambda rank: figures[-rank]),
            }
