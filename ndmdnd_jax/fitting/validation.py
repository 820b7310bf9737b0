"""Short fits on an inner hold-out, which choose the weights and train the link layer."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.evaluation.baseline import degree_product
from ndmdnd_jax.evaluation.blocks import check_blocks
from ndmdnd_jax.evaluation.inner import inner_pairs, num_held_out
from ndmdnd_jax.evaluation.splits import hold_out
from ndmdnd_jax.evaluation.training import train_layer
from ndmdnd_jax.evaluation.weights import check_weights
from ndmdnd_jax.fitting.runner import Runner
from ndmdnd_jax.fitting.settings import Settings
from ndmdnd_jax.network.levels import level_shares, to_levels
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.network.weights import filled, to_counts
from ndmdnd_jax.posterior.links.edge_set import EdgeSet
from ndmdnd_jax.posterior.links.layer import Arrays
from ndmdnd_jax.support.json_bytes import to_json_bytes

# "count" is tried up to this many repeats an edge on average, and any repeats up to this total.
_MOST_MEAN_COUNT, _MOST_REPEATED = 5, 5_000_000
_MOSTLY_ONCE = 0.8
# The AUC-PR that it takes to give up levels. Seeds move the gap between trials by about 0.005.
_WORTH_LEVELS = 0.015


def candidate_sizes(network: Network, settings: Settings) -> dict[str, int]:
    """The repeated edges under each scheme of `candidate_weights`."""
    weight, schemes = edges_of(network).weight, candidate_weights(network, settings)
    return {scheme: int(to_counts(weight, scheme).sum()) for scheme in schemes}


def candidate_weights(network: Network, settings: Settings) -> list[str]:
    """The schemes that the fit may end up with. A later one must be clearly better to be chosen."""
    if settings.weights != "auto":
        return [settings.weights]
    weight = filled(edges_of(network).weight)
    has_levels = settings.spec.name == "ndmdnd" and settings.sampler != "tables"
    if has_levels and settings.defaults.tries_levels and not _are_rare_repeats(weight):
        weighted = ["levels"] if level_shares(to_levels(edges_of(network).weight)) else []
        # Stakes say so much of a holder and a company that binary weights never displace levels.
        sure = weighted and settings.spec.separate_roles and settings.defaults.levels_suit_roles
        tried, untried = weighted if sure else [*weighted, "binary"], weighted
    else:
        found = _repeating_schemes(weight)
        tried, untried = sorted(found, key=found.__getitem__), ["log"] * ("log" in found)
    if num_held_out(network) and settings.preset != "fast":
        return tried
    # With no trial long enough to go by. Levels cost a little time, and repeats much more, but a
    # dense network's structure is in its weights.
    edges = EdgeSet(network)
    worth_it = edges.num_absent < edges.num_links or (
        untried == ["levels"] and settings.preset != "fast"
    )
    return untried if untried and worth_it else ["binary"]


def _are_rare_repeats(weight: NDArray[np.float64]) -> bool:
    """Whether nearly all edges occur once, and the others a whole number of times.

    Such repeats fall between busy nodes by chance. As levels they would give each hub a block.
    """
    with np.errstate(over="ignore"):
        times = weight / weight.min()
    return bool(np.mean(times == 1) > _MOSTLY_ONCE and np.allclose(times, times.round()))


def _repeating_schemes(weight: NDArray[np.float64]) -> dict[str, int]:
    """The schemes that differ on these weights, with their numbers of repeated edges."""
    found = {"binary": to_counts(weight, "binary")}
    for scheme in ("log", "count"):
        if scheme == "count" and weight.mean() > _MOST_MEAN_COUNT:
            continue
        counts = to_counts(weight, scheme)
        is_new = not any(np.array_equal(counts, other) for other in found.values())
        if is_new and counts.min() < counts.max() and counts.sum() <= _MOST_REPEATED:
            found[scheme] = counts
    return {scheme: int(counts.sum()) for scheme, counts in found.items()}


def run_trials(network: Network, settings: Settings, runner: Runner) -> tuple[str, Arrays]:
    """The chosen weights, and the arrays that `posterior.links.held_out` describes."""
    sizes = candidate_sizes(network, settings)
    schemes = list(sizes)
    saved = runner.checkpoint.records if runner.checkpoint else {}
    if "main" in saved:
        # The choice is made. A trial that the checkpoint lacks could only overturn it.
        chosen_size = len(saved["main"].current[0].block)
        schemes = [each for each in schemes if each in saved or sizes[each] == chosen_size]
    chosen = schemes[0]
    if len(schemes) == 1 and not settings.calibrate:
        return chosen, {}
    number, pairs = num_held_out(network), None
    rng = np.random.default_rng(np.random.SeedSequence(settings.seed).spawn(1)[0])
    if number:
        pairs = inner_pairs(hold_out(network, number, rng), rng, settings.all_linked)
    if pairs is None:
        return chosen, {"held_out_edges": np.asarray(0)}
    arrays: dict[str, np.ndarray] = {"held_out_edges": np.asarray(len(pairs.split.links[0]))}
    trials, scores, areas = {}, {}, []
    by_degree = degree_product(pairs.split.train, (pairs.source, pairs.target))
    runner = replace(runner, padded_levels=len(schemes) > 1 and "levels" in schemes)
    for scheme in schemes:
        short = _shortened(settings.for_size(scheme, sizes[scheme]))
        # A larger capacity would compile the moves again, which outlasts the trial.
        short = replace(short, max_blocks=runner.first_block_limit(settings))
        title = f"Trial with weights {scheme!r}"
        trials[scheme] = runner.sample(scheme, title, pairs.split.train, short)
        scores[scheme] = pairs.scores(trials[scheme])
        # Where blocks rank links no better than degrees do, only levels can find any structure.
        rivals = [scores[chosen]] + [by_degree] * (chosen == "levels")
        least = _WORTH_LEVELS * (chosen == "levels")
        if all(pairs.labelled.clearly_better(scores[scheme], r, least=least) for r in rivals):
            chosen = scheme
        areas.append(pairs.labelled.areas(scores[scheme]))
        # Where more repeats have made it worse, yet more are not worth their time.
        if areas[-1]["auc_pr"] < areas[0]["auc_pr"]:
            break
    arrays["trial_weights"] = to_json_bytes(list(scores))
    arrays |= {f"trial_{name}": np.array([each[name] for each in areas]) for name in areas[0]}
    arrays |= check_weights(pairs.split, trials[chosen])
    arrays |= check_blocks(pairs.split, trials[chosen])
    return chosen, arrays | (train_layer(pairs, scores[chosen], rng) if settings.calibrate else {})


def _shortened(main: Settings) -> Settings:
    """It follows from the main run's warm-up, so that `fit.settings` repeats the trial too."""
    assert main.num_warmup is not None
    assert main.num_chains is not None
    warm_up, draws = (min(main.num_chains / 2, 1) * part for part in main.budgets.trial)
    return replace(
        main,
        num_chains=min(math.isqrt(main.num_chains), 4),
        num_warmup=round(warm_up * main.num_warmup),
        num_samples=max(round(draws * main.num_warmup), 1),
    )
