"""The evidence for a link, in sentences and as a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links import explaining as kinds
from ndmdnd_jax.posterior.links.explaining import Evidence, Reason
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.report.wording import OWNERSHIP, UNDIRECTED, Words
from ndmdnd_jax.support.text import counted, times, weight_in

_COLUMNS = ["kind", "node", "effect", "edges", "reason"]
# Blocks or a fact that change a prediction by less than this factor are not worth a sentence.
_WORTH_SAYING = 1.2
_NUM_QUOTED = 2


@dataclass(frozen=True, eq=False)
class Explanation:
    """The result of `Fit.explain`.

    Attributes:
        text: A sentence or two to quote.
        table: A row for each `reason`, the strongest first, with its `kind`, the `node` that it is
            about, and the `edges` that state it. The link's odds are `effect` times as high as
            without those edges. The last row has how far the blocks raise it over degrees alone.

    Examples:
        >>> from ndmdnd_jax.models.planted import planted_network
        >>> network = planted_network(num_blocks=4, num_nodes=120, num_edges=1100).network
        >>> fit = nd.fit(network, num_chains=4, num_warmup=20, num_samples=10, max_blocks=32)
        >>> fit.explain("n0", "n1").table["kind"].iloc[-1]
        'blocks'
    """

    text: str
    table: pd.DataFrame

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return (
            f"{self.text}\n{self.table[['kind', 'node', 'effect']].round(2).to_string(index=False)}"
        )

    def _repr_html_(self) -> str:
        table = self.table[["reason", "effect"]].round(2).to_html(index=False)
        return f"<p>{escape(self.text)}</p>{table}"


class Telling:
    """One link's evidence in words. `names` has those of the nodes, perhaps shortened."""

    def __init__(self, fit: Posterior, words: Words, found: Evidence, names: Any = None) -> None:
        self._fit, self._words, self._found = fit, words, found
        self._names = fit.network.nodes if names is None else names
        self._source, self._target = (str(self._names[end]) for end in found[:2])
        self._is_owning = words is OWNERSHIP

    def explanation(self) -> Explanation:
        nodes, (source, target, _) = self._fit.network.nodes, edges_of(self._fit.network)
        rows = [
            (
                self._kind(reason),
                nodes[reason.node],
                reason.effect,
                tuple((nodes[source[edge]], nodes[target[edge]]) for edge in reason.edges),
                _closed(self._clause(reason)),
            )
            for reason in self._found.reasons
        ]
        rows.append(("blocks", None, self._found.block_lift, (), self._on_blocks()))
        table = pd.DataFrame(rows, columns=_COLUMNS, dtype=object).astype({"effect": float})
        return Explanation(self.text(), table)

    def text(self) -> str:
        return f"{self._claim()} {self.why()}"

    def why(self) -> str:
        return " ".join(self._sentences())

    def _claim(self) -> str:
        found, words = self._found, self._words
        likely = f"{times(found.lift)} as likely as a usual one"
        if found.edge >= 0:
            rest = f" From the rest of the data, that {words.edge} is {likely}."
            return _closed(self._edge(found.edge)) + rest * (found.source != found.target)
        if found.source == found.target:
            return f"{self._source} has no {words.edge} with itself."
        link = "A link between {} and {}" if words is UNDIRECTED else "A link from {} to {}"
        link = "A holding of {} in {}" if self._is_owning else link
        return f"{link.format(self._source, self._target)} is {likely}."

    def _sentences(self) -> Iterator[str]:
        found = self._found
        if found.source == found.target:
            loops = "A company's own shares" if self._is_owning else "Loops"
            yield f"{loops} are judged only by how common they are."
            return
        if found.reasons:
            yield _closed("; ".join(map(self._clause, found.reasons[:_NUM_QUOTED])))
        if found.edge < 0 and all(each.effect < _WORTH_SAYING for each in found.reasons):
            yield self._on_degrees()
        elif not found.reasons:
            yield "No similar node or chain says much for it."
        if found.edge >= 0:
            yield from self._on_weight()
        if abs(np.log(found.block_lift)) >= np.log(_WORTH_SAYING):
            yield self._on_blocks()

    def _on_degrees(self) -> str:
        found, edges = self._found, self._fit.links.edge_set
        sent, received = (
            each[[end]].nnz for each, end in zip(edges.incident, found[:2], strict=True)
        )
        if self._words is UNDIRECTED:
            sent, received = edges.degree[list(found[:2])].tolist()
        has = counted(received, "holder" if self._is_owning else self._words.edge)
        own = f"{self._source} has {counted(sent, self._words.edge)}"
        return f"No single fact weighs much: {own}, and {self._target} has {has}."

    def _on_blocks(self) -> str:
        return f"The blocks make it {times(self._found.block_lift)} as likely as degrees alone do."

    def _on_weight(self) -> Iterator[str]:
        links, found = self._fit.links, self._found
        if links.weights.varies:
            expected = links.weights(np.array([found.source]), np.array([found.target]))
            lower, upper = (float(expected[name][0]) for name in ("lower", "upper"))
            weight = edges_of(links.network).weight[found.edge]
            if weight < lower or weight > upper:
                low, high = (weight_in(each, links.possible.unit, True) for each in (lower, upper))
                words = self._words
                yield f"The other {words.edge}s suggest a {words.weight} of {low} to {high}."

    def _kind(self, reason: Reason) -> str:
        if not self._is_owning:
            return reason.kind
        return reason.kind.replace("source", "holder").replace("target", "company")

    def _edge(self, edge: int) -> str:
        source, target, weight = (each[edge] for each in edges_of(self._fit.network))
        source, target = self._names[int(source)], self._names[int(target)]
        if not self._is_owning:
            return f"{source} links {'with' if self._words is UNDIRECTED else 'to'} {target}"
        unit = self._fit.links.possible.unit
        is_sized = unit in ("percent", "fraction") and np.isfinite(weight)
        return f"{source} holds {weight_in(weight, unit) + ' of ' if is_sized else ''}{target}"

    def _clause(self, reason: Reason) -> str:
        facts = " and ".join(map(self._edge, reason.edges))
        if reason.kind == kinds.CHAIN:
            first, second = map(self._edge, reason.edges)
            return f"{first}, which{second.removeprefix(str(self._names[reason.node]))}"
        if reason.kind not in (kinds.SIMILAR_SOURCE, kinds.SIMILAR_TARGET):
            return facts
        is_source = reason.kind == kinds.SIMILAR_SOURCE
        like, node = self._source if is_source else self._target, self._names[reason.node]
        nouns = ("partner", "partners")
        if self._is_owning:
            nouns = ("company", "companies") if is_source else ("holder", "holders")
        tie = (
            f"shares {counted(reason.shared, *nouns)} with"
            if reason.shared
            else "is in one block with"
        )
        # The similar node opens the first fact or closes it.
        return f"{facts}, {'and' if facts.startswith(f'{node} ') else 'which'} {tie} {like}"


def _closed(clause: str) -> str:
    """A name such as "Oak Inc." brings its own full stop."""
    return clause.removesuffix(".") + "."
