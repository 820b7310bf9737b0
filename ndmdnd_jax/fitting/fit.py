"""fit(): from a network to its posterior."""

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from ndmdnd_jax.control.spellings import mention_busy_spellings
from ndmdnd_jax.fitting.result import Fit, posterior_of
from ndmdnd_jax.fitting.runner import Runner
from ndmdnd_jax.fitting.settings import DEVICES, checked_settings, choice
from ndmdnd_jax.fitting.validation import candidate_sizes, run_trials
from ndmdnd_jax.inference.devices.hosts import from_first_process, require_same_everywhere
from ndmdnd_jax.inference.devices.placement import choose_placement
from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.reading.read import read_network
from ndmdnd_jax.storage.checkpoints import Checkpoint, begun_under
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes


def fit(
    network: Network | Any,
    model: str = "ndmdnd",
    weights: str = "auto",
    preset: str = "default",
    num_chains: int | None = None,
    num_warmup: int | None = None,
    num_samples: int | None = None,
    init_blocks: int | None = None,
    seed: int = 0,
    progress_bar: bool = True,
    *,
    tau_pair: float | None = None,
    tau_block: float | None = None,
    gamma_block: float | None = None,
    tau_node: float | None = None,
    gamma_node: float | None = None,
    alpha: float | None = None,
    node_prior: str | None = None,
    separate_roles: bool | None = None,
    num_blocks: int | None = None,
    allowed_pairs: Iterable[tuple[int, int]] | None = None,
    max_blocks: int | None = None,
    sampler: str = "minibatch",
    calibrate: bool = True,
    all_linked: bool = False,
    device: str = "auto",
    shards: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_seconds: float = 60,
    resume: bool = False,
) -> Fit:
    """Draw from the posterior of a block model. The same seed gives the same result.

    Args:
        network: A `Network`, or anything that `read_network` reads without options.
        model: "ndmdnd", "mdnd" or "sparse_block".
        weights: How weights enter: "levels" of size, or repeated edges by "count" (the paper's) or
            "log", or not at all with "binary". "auto" chooses on an inner hold-out.
        preset: "default", "fast", or "paper" for its concentrations, counts and 1,000 epochs.
        num_chains: Independent chains: by default 16, or 64 on a GPU, and fewer on a large
            network. The diagnostics need at least two.
        num_warmup: Iterations before the kept draws. By default it follows the network's size.
        num_samples: Kept draws per chain, one an iteration. By default the chains draw on only
            where a little more work would make them converge.
        init_blocks: Blocks to start every chain from. By default each has another number.
        seed: A whole number, zero or more.
        progress_bar: Whether to show progress on standard error.
        tau_pair: A number fixes this concentration, which is otherwise learned. So too
            `tau_block`, `gamma_block`, `tau_node` and `gamma_node`.
        alpha: The paper's name for the MDND's `gamma_block`.
        node_prior: The NDMDND's prior on nodes. "adaptive" gives each block its own concentration
            and lets popularity run from even to a power law. It is the default, except with
            `preset="paper"`, `sampler="tables"` or a fixed `tau_node` or `gamma_node`, which mean
            "paper".
        separate_roles: Give senders and receivers blocks of their own, or in the MDND give each
            block one distribution per role. By default that is done under the adaptive prior, for
            a network in which few nodes both send and receive.
        num_blocks: The sparse block model's number of blocks.
        allowed_pairs: The (sender block, receiver block) pairs that it may use. By default, all.
        max_blocks: The most blocks that a chain may use, rounded up to a multiple of 16.
        sampler: "minibatch", or "tables" for the paper's Algorithm 1.
        calibrate: Whether to train the layer behind `predict`, which takes a short extra fit.
        all_linked: Your word that every node has a link, even if the network shows none, as every
            listed company has a holder. `predict` then learns from nodes with no edge too.
        device: "auto", "cpu" or "gpu". The chains spread over all devices of that kind, in all
            processes that `jax.distributed` has joined.
        shards: Devices that share each chain's sweep over the edges.
        checkpoint: A file to save progress to, every `checkpoint_seconds` and on Ctrl-C.
        resume: Go on from `checkpoint`, if it exists, to the draws of a run left alone.

    Examples:
        >>> from ndmdnd_jax.models.planted import planted_network
        >>> network = planted_network(num_blocks=4, num_nodes=120, num_edges=1100).network
        >>> nd.fit(network, num_chains=4, num_warmup=20, num_samples=10, max_blocks=32)
        <Fit: ndmdnd, ... blocks, 120 nodes, ... edges, 4 chains of 10 draws, weights=...>
    """
    keywords = (
        {"model": model, "weights": weights, "preset": preset, "sampler": sampler, "seed": seed}
        | {"num_chains": num_chains, "num_warmup": num_warmup, "num_samples": num_samples}
        | {"init_blocks": init_blocks, "max_blocks": max_blocks, "calibrate": calibrate}
        | {"tau_pair": tau_pair, "tau_block": tau_block, "gamma_block": gamma_block}
        | {"tau_node": tau_node, "gamma_node": gamma_node, "alpha": alpha}
        | {"separate_roles": separate_roles, "num_blocks": num_blocks}
        | {"allowed_pairs": allowed_pairs, "node_prior": node_prior, "all_linked": all_linked}
    )
    settings = checked_settings(keywords)
    device, shards = choice("device", device, DEVICES), whole_number("shards", shards)
    placement = choose_placement(device, shards, settings.sampler)
    require_same_everywhere(settings, shards, checkpoint is None)
    if resume and checkpoint is None:
        raise InputError("resume=True needs the checkpoint to go on from: pass checkpoint=PATH.")
    if not isinstance(network, Network):
        network = read_network(network)
    if not network.num_edges:
        raise InputError("The network has no edges, so there is nothing to fit.")
    mention_busy_spellings(network, notes := Notes())
    notes.warn()
    if resume and checkpoint:
        defaults, begun = from_first_process(partial(begun_under, checkpoint))
        # The default number of chains depends on the device, and a run may go on with another.
        settings = checked_settings(keywords | {"num_chains": num_chains or begun}, defaults)
    settings = settings.for_network(network)
    sizes = candidate_sizes(network, settings)
    runner = Runner(placement, progress_bar, network, max(sizes.values()))
    settings = runner.with_chains(settings)
    if checkpoint is not None:
        arguments = (checkpoint, checkpoint_seconds, resume, network, settings.keywords())
        runner = replace(runner, checkpoint=from_first_process(partial(Checkpoint, *arguments)))
    chosen, calibration = run_trials(network, settings, runner)
    sample = runner.sample("main", "Fitting", network, replace(settings, weights=chosen))
    done = replace(settings.for_size(chosen, sizes[chosen]), num_samples=sample.record.num_samples)
    result = Fit(sample, done.keywords(), calibration)
    posterior_of(result).warn_of_limit()
    return result
