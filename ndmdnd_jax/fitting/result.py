"""The Fit: all that a user can ask of a posterior. Its parts do the work."""

import json
import os
import warnings
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from ndmdnd_jax.fitting.extension import extended
from ndmdnd_jax.fitting.placement import Placement
from ndmdnd_jax.fitting.runner import Runner
from ndmdnd_jax.fitting.settings import DEVICES, checked_settings, choice
from ndmdnd_jax.grouping.search import Grouping
from ndmdnd_jax.grouping.tables import Communities
from ndmdnd_jax.inference.devices.placement import choose_placement
from ndmdnd_jax.models.checks import PredictiveCheck, predictive_check
from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.network.lookup import is_single, known_positions, pair_positions
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.posterior.blocks.tables import Blocks
from ndmdnd_jax.posterior.diagnostics import Diagnostics
from ndmdnd_jax.posterior.likelihood import groups_with_likelihood
from ndmdnd_jax.posterior.links.held_out import trial_table
from ndmdnd_jax.posterior.links.layer import Arrays
from ndmdnd_jax.posterior.parameters import parameters_of
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.posterior.replication import replicate
from ndmdnd_jax.posterior.sample import Draw, Sample
from ndmdnd_jax.posterior.traces import trace_groups
from ndmdnd_jax.reading.read import read_network
from ndmdnd_jax.report.graph import to_graph
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.rendering import render_notebook_view, render_report
from ndmdnd_jax.report.plots import bars, checks, flow, matrices
from ndmdnd_jax.report.plots.canvas import Axes
from ndmdnd_jax.report.reasons import Explanation, Telling
from ndmdnd_jax.report.wording import choose_words
from ndmdnd_jax.storage.communities import communities_group, read_communities
from ndmdnd_jax.storage.groups import read_sample, sample_groups
from ndmdnd_jax.storage.netcdf import reading_groups, write_groups
from ndmdnd_jax.storage.trees import read_tree, tree_group
from ndmdnd_jax.storage.upgrades.blocks import saved_blocks
from ndmdnd_jax.storage.upgrades.settings import upgraded_keywords
from ndmdnd_jax.support import arviz_compat
from ndmdnd_jax.support.atomic import replacing
from ndmdnd_jax.support.errors import InputError, NdmdndWarning
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import counted

if TYPE_CHECKING:
    from networkx import Graph

_KIND = "fit"
# Saving finds the communities unasked up to this size. At ten million edges that takes 2.5 GB more.
_MOST_EDGES_UNASKED = 2_000_000


class Fit:
    """The result of `fit` or `load`. Every answer draws on all chains.

    The blocks form a tree. `num_blocks` cuts it, by default where a further block adds little,
    and block 0 is the largest of its cut. Every plot draws on `ax`, or else on a new figure, and
    returns the axes.

    Examples:
        >>> from ndmdnd_jax.models.planted import planted_network
        >>> network = planted_network(num_blocks=4, num_nodes=120, num_edges=1100).network
        >>> fit = nd.fit(network, num_chains=4, num_warmup=20, num_samples=10, max_blocks=32)
    """

    def __init__(
        self,
        sample: Sample,
        settings: dict[str, Any],
        calibration: Arrays,
        blocks: Blocks | None = None,
        grouping: Grouping | None = None,
    ) -> None:
        self._posterior = Posterior(sample, settings, calibration, blocks, grouping)

    @property
    def network(self) -> Network:
        """The network that was fitted.

        Examples:
            >>> fit.network.num_nodes
            120
        """
        return self._sample.network

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords with which `fit` repeats these draws, with every default worked out.

        Examples:
            >>> fit.settings["model"], fit.settings["num_chains"], fit.settings["seed"]
            ('ndmdnd', 4, 0)
        """
        return dict(self._posterior.settings)

    @property
    def weights(self) -> str:
        """How weights entered: "levels", "binary", "log" or "count". Never "auto".

        Examples:
            >>> fit.weights in ("levels", "binary", "log", "count")
            True
        """
        return str(self._posterior.settings["weights"])

    def levels(self) -> pd.DataFrame:
        """A row per cut of the tree: its `num_blocks`, and whether it is the `default`.

        `agreement`, at most 1, is how alike two halves of the chains make that cut. `information`
        is the share that it keeps of what the finest cut says of who links to whom.

        Examples:
            >>> fit.levels().columns.tolist()
            ['num_blocks', 'agreement', 'default', 'information']
        """
        return self._posterior.blocks.levels()

    def blocks(self, num_blocks: int | None = None) -> pd.DataFrame:
        """A row per block.

        `num_nodes` have it as their label. `share` is its part of all edge ends, and `sent` the
        part of its own ends that are senders, which `role` puts in a word. `stability`, from 0 to
        1, is how well two halves of the chains repeat it. `name` says in a few words what it is.

        Examples:
            >>> blocks = fit.blocks(num_blocks=3)
            >>> blocks.index.tolist(), blocks.columns.tolist()
            ([0, 1, 2], ['num_nodes', 'share', 'sent', 'role', 'stability', 'name'])
        """
        cut = self._posterior.blocks.cut(num_blocks)
        return cut.table().assign(name=self._posterior.descriptions.names(cut))

    def describe_blocks(self, num_blocks: int | None = None) -> pd.DataFrame:
        """A row for each `value` of a node `attribute` that is over-represented in a `block`.

        `num_nodes` members have it, a `share` of the `num_known` that have any value, which is
        `lift` times the share among all nodes. `fdr`, the false-discovery rate, is 0.01 or less.

        Examples:
            >>> fit.describe_blocks().columns.tolist()  # rows need read_network's attributes
            ['block', 'attribute', 'value', 'share', 'lift', 'fdr', 'num_nodes', 'num_known']
        """
        return self._posterior.descriptions.table(self._posterior.blocks.cut(num_blocks))

    def block_matrix(self, num_blocks: int | None = None, *, by: str = "edges") -> pd.DataFrame:
        """The mean number of edges from each block (row) to each block (column).

        Edges count as the fit's `weights` made them. `by="weight"` sums their known weights
        instead, in the input's unit. An undirected edge counts half each way.

        Examples:
            >>> matrix = fit.block_matrix(3, by="weight")
            >>> matrix.shape, round(matrix.to_numpy().sum())
            ((3, 3), 1100)
        """
        return self._posterior.blocks.cut(num_blocks).matrix(by)

    def memberships(self, num_blocks: int | None = None) -> pd.DataFrame:
        """Each node's share (row) in each block (column). A row adds up to 1.

        A node with no edge could be anywhere, and has the shares of all nodes taken together.

        Examples:
            >>> shares = fit.memberships(num_blocks=3)
            >>> shares.shape, round(float(shares.loc["n0"].sum()), 3)
            ((120, 3), 1.0)
        """
        return self._posterior.blocks.cut(num_blocks).memberships()

    def labels(self, num_blocks: int | None = None) -> pd.Series:
        """Each node's block, or -1 for a node with no edge. Finer cuts only divide blocks.

        Examples:
            >>> sorted(set(fit.labels(num_blocks=3)))
            [0, 1, 2]
        """
        label = self._posterior.blocks.cut(num_blocks).label
        return pd.Series(label, self.network.nodes.rename("node"), name="block", copy=True)

    def certainty(self, num_blocks: int | None = None) -> pd.Series:
        """For each node, the share of draws that agree with its label.

        Examples:
            >>> certainty = fit.certainty()
            >>> len(certainty), bool(certainty.between(0, 1).all())
            (120, True)
        """
        certainty = self._posterior.blocks.cut(num_blocks).certainty
        return pd.Series(certainty, self.network.nodes.rename("node"), name="certainty", copy=True)

    def top_nodes(self, n: int = 10, num_blocks: int | None = None) -> pd.DataFrame:
        """Up to `n` leading nodes of each block, a row each: the largest that are mostly in it.

        `share` is the node's part of the block, and `membership` the block's part of the node.

        Examples:
            >>> fit.top_nodes(2, num_blocks=2)[["block", "rank"]].to_numpy().tolist()
            [[0, 1], [0, 2], [1, 1], [1, 2]]
        """
        return self._posterior.blocks.cut(num_blocks).top_nodes(whole_number("n", n))

    def communities(self) -> Communities:
        """Who belongs together, where blocks say who links alike: `communities` at this seed.

        Examples:
            >>> fit.communities().labels().equals(nd.communities(network).labels())
            True
        """
        return self._posterior.communities

    def similar(self, node: Any, n: int = 10) -> pd.DataFrame:
        """Up to `n` nodes that link most like this one, each `node` with a `similarity` up to 1.

        `shared` is a tuple of the `num_shared` partners that the two have in common, the rarest
        first. A node with no edge is like none.

        Examples:
            >>> alike = fit.similar("n0", n=3)
            >>> len(alike), alike.columns.tolist()
            (3, ['node', 'similarity', 'num_shared', 'shared'])
        """
        [position] = known_positions(self.network, [node], "node")
        return self._posterior.similarity.table(position, whole_number("n", n))

    def score(self, sources: Any, targets: Any) -> NDArray[np.float64]:
        """The model's probability that the next edge joins each pair, over all draws and chains.

        Each side is a list of names, or one name for every pair. An unknown name is scored as a
        new node, with a warning.

        Examples:
            >>> fit.score("n0", ["n1", "n2", "n3"]).shape
            (3,)
        """
        return self._posterior.links.scorer(*pair_positions(self.network, sources, targets))

    def predict(
        self, sources: Any, targets: Any, *, base_rate: float | None = None
    ) -> NDArray[np.float64]:
        """The probability that each link exists, which is 1 for an observed edge.

        The pairs are given as to `score`. `base_rate` is the share of absent pairs that are links,
        by default `self.base_rate`. It changes no ranking.

        Examples:
            >>> seen = network.to_frame().query("source != target").head(2)
            >>> fit.predict(seen["source"], seen["target"]).tolist()
            [1.0, 1.0]
        """
        if base_rate is not None and not (isinstance(base_rate, Real) and 0 < base_rate < 1):
            raise InputError(f"base_rate must be above 0 and below 1, not {base_rate!r}.")
        links = self._posterior.links
        source, target = pair_positions(self.network, sources, targets)
        if links.calibration.get("held_out_edges") == 0:
            warnings.warn(links.note, NdmdndWarning, stacklevel=2)
        return links.predictor(source, target, links.scorer(source, target), base_rate)

    def predict_weight(self, sources: Any, targets: Any) -> pd.DataFrame:
        """The weight that each link would have: its `median`, and `lower` to `upper` for 80%.

        The pairs are given as to `score`, and the unit is the input's. An observed edge is
        predicted from the other edges, as if its own weight were unknown. No stake passes the room
        that is left in its company.

        Examples:
            >>> weights = fit.predict_weight("n0", ["n1", "n2"])
            >>> len(weights), weights.columns.tolist()
            (2, ['median', 'lower', 'upper'])
        """
        pairs = pair_positions(self.network, sources, targets)
        return pd.DataFrame(self._posterior.links.weights(*pairs))

    @property
    def base_rate(self) -> float:
        """The share of absent pairs that `predict` takes to be links.

        No network tells how much of itself is missing. This assumes one link for every four seen.

        Examples:
            >>> round(fit.base_rate, 2)
            0.02
        """
        return self._posterior.links.predictor.rate

    def top_links(self, n: int = 20, source: Any = None, target: Any = None) -> pd.DataFrame:
        """The `n` absent links with the highest `probability`, and the blocks that explain them.

        `source` and `target` keep to links out of, or into, a node or a list of nodes. Where the
        pairs are too many to predict them all, the ranking is of a shortlist. Where weights
        vary, `weight_median`, `weight_lower` and `weight_upper` are those of `predict_weight`.
        `lift` is how many times as likely the link is as that of a usual sender and receiver. A
        company with no room is left out, and so is a likely spelling of a present holder.

        Examples:
            >>> links = fit.top_links(3, source="n0")
            >>> links["source"].tolist(), links["probability"].is_monotonic_decreasing
            (['n0', 'n0', 'n0'], True)
        """
        links = self._posterior.links
        return links.named(links.top(whole_number("n", n), source, target))

    def explain(self, source: Any, target: Any) -> Explanation:
        """Why a link is expected, or why an observed edge was not: its `text` and its `table`.

        The reasons are the facts at the two ends that move the prediction most: similar nodes that
        have the link, and chains between the two. An observed edge is judged without itself.

        Examples:
            >>> link = fit.top_links(1).iloc[0]
            >>> print(fit.explain(link["source"], link["target"]))
            A link from n... to n... times as likely as a usual one. ...
        """
        if not (is_single(source) and is_single(target)):
            raise InputError(
                "explain takes one source and one target. Give a single name for each."
            )
        ends = [known_positions(self.network, source, "source")]
        ends.append(known_positions(self.network, target, "target"))
        [found] = self._posterior.explainer(*ends)
        return Telling(self._posterior, choose_words(self.network), found).explanation()

    def place(self, edges: Any) -> Placement:
        """Place new nodes among the blocks, by their edges to known ones. The fit is unchanged.

        `edges` is anything that `read_network` reads. A node of the fit that has no edge counts as
        new. A warning says what could not be used, such as an edge between two new nodes.

        Examples:
            >>> fit.place([("new", "n1"), ("new", "n2")]).labels().index.tolist()
            ['new']
        """
        notes = Notes()
        placed = Placement(
            self._posterior, read_network(edges, directed=self.network.directed), notes
        )
        notes.warn()
        return placed

    def surprising_links(self, n: int = 20) -> pd.DataFrame:
        """The `n` observed edges that the rest of the network makes least likely, by `score`.

        `surprise` is "link" for those with the lowest `score` once their own counts are left out.
        It is "weight" for those, up to half of the rows, whose weight is far from `weight_median`.

        Examples:
            >>> odd = fit.surprising_links(5)
            >>> len(odd), odd.columns[:4].tolist()
            (5, ['source', 'target', 'score', 'weight'])
        """
        links = self._posterior.links
        return links.named(links.surprising(whole_number("n", n)))

    def new_node_probability(self) -> float:
        """The chance that the next edge brings a node that has had no edge.

        Examples:
            >>> fit.new_node_probability() < 0.05  # 1,100 edges have shown nearly all of 120 nodes
            True
        """
        return self._posterior.links.new_node_probability()

    def weight_trials(self) -> pd.DataFrame:
        """How well each `weights` scheme tried predicted the inner hold-out, a row each.

        Examples:
            >>> trials = fit.weight_trials()
            >>> fit.weights in trials.index, trials.columns.tolist()
            (True, ['auc_pr', 'auc_roc'])
        """
        return trial_table(self._posterior.links.calibration)

    def to_arviz(self, *, log_likelihood: bool = False) -> Any:
        """The traces, as an `InferenceData` under ArviZ 0.23 and a `DataTree` under 1.x.

        `log_likelihood` adds that of each edge, for `az.loo` and `az.compare`. Every group then has
        only the draws that are kept whole.

        Examples:
            >>> dict(fit.to_arviz()["posterior"]["num_blocks"].sizes)
            {'chain': 4, 'draw': 10}
        """
        groups = groups_with_likelihood if log_likelihood else trace_groups
        return arviz_compat.to_arviz(groups(self._sample))

    def parameters(self, chain: int = 0, draw: int = -1, *, seed: int | None = None) -> xr.Dataset:
        """The model's parameters in one of the draws that a chain kept whole, by default its last.

        `pair_probs` is theta, `node_probs` is A, and `node_popularity` is beta. `sender_block` and
        `receiver_block` are each edge's. These blocks are the draw's own, and not those of
        `labels`. The sampler integrates theta and A out, so they are means given the draw, as in
        `score`. With a `seed` they are drawn instead.

        Examples:
            >>> found = fit.parameters(chain=1)
            >>> found["node_probs"].dims, round(float(found["pair_probs"].sum()), 6)
            (('block', 'node'), 1.0)
        """
        return parameters_of(self._sample, chain, draw, seed)

    def diagnostics(self) -> Diagnostics:
        """R-hat, effective sample sizes, the chains' agreement, and a verdict in plain words.

        Examples:
            >>> fit.diagnostics().table.columns.tolist()
            ['mean', 'sd', 'r_hat', 'ess_bulk']
        """
        return self._posterior.diagnostics

    def posterior_predictive_check(self, num_samples: int = 100, seed: int = 0) -> PredictiveCheck:
        """Set the network against `num_samples` networks drawn from the posterior.

        Examples:
            >>> fit.posterior_predictive_check(num_samples=20)
            Posterior predictive check, 20 simulated networks
            ...
        """
        sample, rng = self._sample, np.random.default_rng(whole_number("seed", seed, least=0))
        snapshots = [snapshot for kept in sample.record.kept for snapshot in kept]
        number = whole_number("num_samples", num_samples)
        chosen = np.resize(rng.permutation(len(snapshots)), number)
        simulated = (replicate(Draw(sample, snapshots[index]), rng) for index in chosen)
        observed = (sample.ends[:, 0], sample.ends[:, 1])
        return predictive_check(observed, simulated, self.network.directed, "posterior_predictive")

    def extend(
        self,
        num_samples: int,
        progress_bar: bool = True,
        *,
        device: str = "auto",
        shards: int = 1,
        checkpoint: str | os.PathLike[str] | None = None,
        checkpoint_seconds: float = 60,
        resume: bool = False,
    ) -> Self:
        """Continue every chain for `num_samples` more draws, in place. Returns this fit.

        The other options are those of `fit`. The checkpoint is this extension's own.

        Examples:
            >>> fit.settings["num_samples"], fit.extend(5).settings["num_samples"]
            (10, 15)
        """
        num_samples = whole_number("num_samples", num_samples)
        device, shards = choice("device", device, DEVICES), whole_number("shards", shards)
        placement = choose_placement(device, shards, self.settings["sampler"])
        runner = Runner(placement, progress_bar, self.network)
        settings = self.settings | {"num_samples": self._sample.record.num_samples + num_samples}
        sample = extended(runner, self._sample, settings, checkpoint, checkpoint_seconds, resume)
        calibration, grouping = self._posterior.links.calibration, self._posterior.found_grouping
        self._posterior = Posterior(sample, settings, calibration, grouping=grouping)
        self._posterior.warn_of_limit()
        return self

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a netCDF file that `load` and ArviZ open. It replaces any file there.

        Examples:
            >>> fit.save("fit.nc")
            >>> nd.load("fit.nc").labels().equals(fit.labels())
            True
        """
        calibration = {
            name: ([f"{name}_{axis}" for axis in range(array.ndim)], array)
            for name, array in self._posterior.links.calibration.items()
        }
        groups = sample_groups(self._sample) | {
            "settings": xr.Dataset(attrs={"keywords": json.dumps(self.settings)}),
            "calibration": xr.Dataset(calibration),
            "tree": tree_group(self._posterior.blocks.tree),
        }
        if self._posterior.found_grouping or self.network.num_edges <= _MOST_EDGES_UNASKED:
            groups["communities"] = communities_group(self._posterior.grouping)
        write_groups(path, _KIND, groups)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        title: str | None = None,
        wording: str = "auto",
        num_blocks: int | None = None,
    ) -> Path:
        """Write the report, one HTML file that needs no network, and return its path.

        Args:
            path: The file, or a folder that exists, to hold it as `report.html`.
            title: The page's heading.
            wording: "ownership" speaks of holders and holdings, and "general" of senders and
                receivers. "auto" takes the first if the network looks like a table of holdings.
            num_blocks: The cut that the page opens with. Its reader can choose others.

        Examples:
            >>> fit.report(".", title="Four planted blocks").name
            'report.html'
        """
        target = Path(path).expanduser()
        if os.path.isdir(target):
            target /= "report.html"
        with replacing(target) as draft:
            draft.write_bytes(render_report(self._posterior, title, wording, num_blocks))
        return target

    def to_networkx(self, num_blocks: int | None = None) -> "Graph":
        """The network for Gephi. Edges have their `weight`, where it is known.

        Nodes have their `block`, `block_name`, `role` and `certainty`, and their block in every
        cut as `block_2`, `block_3` and so on. They also have their `community` and
        `community_name`. A node with no edge has only the numbers, all -1.

        Examples:
            >>> graph = fit.to_networkx()
            >>> len(graph), graph.nodes["n0"]["block"] == int(fit.labels()["n0"])
            (120, True)
        """
        return to_graph(self._posterior, num_blocks)

    def plot_block_matrix(self, *, num_blocks: int | None = None, ax: Axes | None = None) -> Axes:
        """The share of edges from each block to each block, on a log scale.

        Examples:
            >>> fit.plot_block_matrix(num_blocks=3).get_ylabel()
            'From (block)'
        """
        return matrices.block_matrix(Outline(self._posterior, num_blocks), ax)

    def plot_flow(
        self, n: int = 8, *, num_blocks: int | None = None, ax: Axes | None = None
    ) -> Axes:
        """Who holds whom: ribbons from the `n` blocks that send most to those that receive most.

        Examples:
            >>> [side.get_text() for side in fit.plot_flow(n=3).get_xticklabels()]
            ['From', 'To']
        """
        return flow.flow(Outline(self._posterior, num_blocks), whole_number("n", n), ax)

    def plot_adjacency(self, *, num_blocks: int | None = None, ax: Axes | None = None) -> Axes:
        """The edges, with nodes ordered by block. In a large network, nodes share a cell.

        Examples:
            >>> fit.plot_adjacency().get_ylabel()
            'From (nodes by block)'
        """
        return matrices.adjacency(Outline(self._posterior, num_blocks), ax)

    def plot_memberships(
        self, node: Any, *, num_blocks: int | None = None, ax: Axes | None = None
    ) -> Axes:
        """How one node's edges divide among the blocks.

        Examples:
            >>> fit.plot_memberships("n0").get_title()
            'n0'
        """
        [position] = known_positions(self.network, [node], "node")
        return bars.memberships(Outline(self._posterior, num_blocks), position, ax)

    def plot_top_nodes(
        self, block: int, n: int = 10, *, num_blocks: int | None = None, ax: Axes | None = None
    ) -> Axes:
        """The `n` likeliest nodes of one block.

        Examples:
            >>> len(fit.plot_top_nodes(block=0, n=5).patches)  # a bar for each node
            5
        """
        block, n = whole_number("block", block, least=0), whole_number("n", n)
        return bars.top_nodes(Outline(self._posterior, num_blocks), block, n, ax)

    def plot_degrees(
        self, num_samples: int = 100, seed: int = 0, *, ax: Axes | None = None
    ) -> Axes:
        """The degree distribution, against `num_samples` networks drawn from the posterior.

        Examples:
            >>> fit.plot_degrees(num_samples=20).get_legend_handles_labels()[1]
            ['Model, 95%', 'Model, median', 'Observed']
        """
        return checks.degrees(self.posterior_predictive_check(num_samples, seed), ax)

    def plot_trace(self, name: str = "num_blocks", *, ax: Axes | None = None) -> Axes:
        """ArviZ's trace plot of a variable of `to_arviz()`, such as "log_lik".

        Examples:
            >>> fit.plot_trace("log_lik").get_title()
            'Log-likelihood'
        """
        return checks.trace(self.to_arviz(), name, ax)

    def plot_rank(self, name: str = "num_blocks", *, ax: Axes | None = None) -> Axes:
        """ArviZ's rank plot of a variable of `to_arviz()`. Chains that agree look alike in it.

        Examples:
            >>> fit.plot_rank("log_lik").get_title()
            'Log-likelihood'
        """
        return checks.chains(arviz_compat.plot_rank, self.to_arviz(), name, ax)

    def __repr__(self) -> str:
        return f"<Fit: {self._headline()}>"

    def _repr_html_(self) -> str:
        return render_notebook_view(self._posterior, self._headline())

    def _headline(self) -> str:
        network, record = self.network, self._sample.record
        num_blocks = self._posterior.blocks.tree.default
        return (
            f"{self.settings['model']}, {counted(num_blocks, 'block')}, "
            f"{counted(network.num_nodes, 'node')}, {counted(network.num_edges, 'edge')}, "
            f"{counted(record.num_chains, 'chain')} of {counted(record.num_samples, 'draw')}, "
            f"weights={self.weights!r}"
        )

    @property
    def _sample(self) -> Sample:
        return self._posterior.sample


def posterior_of(fit: Fit) -> Posterior:
    """The parts of a fit, for the rest of the package."""
    return fit._posterior


def load(path: str | os.PathLike[str]) -> Fit:
    """Open a saved fit: its file, or the folder that holds it as `fit.nc`.

    Examples:
        >>> from ndmdnd_jax.models.planted import planted_network
        >>> network = planted_network(num_blocks=4, num_nodes=120, num_edges=1100).network
        >>> nd.fit(network, num_chains=4, num_warmup=20, num_samples=10, max_blocks=32).save("a.nc")
        >>> nd.load("a.nc")
        <Fit: ndmdnd, ... blocks, 120 nodes, ... edges, 4 chains of 10 draws, weights=...>
    """
    path = Path(path).expanduser()
    with reading_groups(path / "fit.nc" if path.is_dir() else path, _KIND) as groups:
        keywords = upgraded_keywords(json.loads(groups["settings"].attrs["keywords"]))
        settings = checked_settings(keywords)
        sample = read_sample(groups, settings.spec)
        calibration = {str(k): array.to_numpy() for k, array in groups["calibration"].items()}
        blocks = saved_blocks(sample, read_tree(groups))
        return Fit(sample, settings.keywords(), calibration, blocks, read_communities(groups))
