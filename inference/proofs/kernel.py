"""`CollapsedGibbs` under NumPyro's `MCMC`, against enumeration and against the declared model."""

from contextlib import nullcontext
from typing import Any

import jax
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from numpyro import handlers
from numpyro.infer import MCMC
from numpyro.infer.util import compute_log_probs
from scipy.special import softmax

import ndmdnd_jax as nd
from inference.proofs.alterations import ALTERATIONS, switched
from inference.proofs.cases import FIXED_NODES, LEVEL_SHARES, MODELS
from inference.proofs.partitions import posterior
from inference.proofs.replicates import errors_from_zero, histogram
from inference.proofs.whole import FIXED, features
from ndmdnd_jax.models.spec import GammaPrior, model_spec

# A doubled edge, a plain one and a self-loop, in an order that the kernel has to change.
EDGES, LEVEL = np.array([(2, 2), (0, 1), (2, 1), (0, 1)]), np.array([0, 2, 0, 1])
_NODES = {"tau_node": GammaPrior(6, 3), "gamma_node": GammaPrior(6, 1.5)}
_ADAPTIVE = FIXED | _NODES | {"node_prior": "adaptive"}
_MDND = _NODES | {"gamma_block": 1.5}
_PAIRS = {"num_blocks": 4, "allowed_pairs": MODELS["sparse_block"].allowed_pairs}
# Each case's model and arguments.
PAPERS: dict[str, tuple[str, dict[str, Any]]] = {
    "ndmdnd": ("ndmdnd", FIXED | _NODES),
    "mdnd": ("mdnd", _MDND),
    "sparse_block": ("sparse_block", _PAIRS | {"tau_pair": 4.0, "tau_node": GammaPrior(6, 40)}),
}
CASES = PAPERS | {
    "mdnd, separate roles": ("mdnd", _MDND | {"separate_roles": True}),
    "adaptive, levels": ("ndmdnd", _ADAPTIVE | {"level_shares": LEVEL_SHARES}),
    "adaptive, levels, separate roles, fixed gamma_node": (
        "ndmdnd",
        _ADAPTIVE | {"level_shares": LEVEL_SHARES, "separate_roles": True, "gamma_node": 0.7},
    ),
    "adaptive, fixed discount": ("ndmdnd", _ADAPTIVE | {"discount": 0.8}),
    "adaptive, fixed discount and gamma_node": (
        "ndmdnd",
        _ADAPTIVE | {"discount": -1.0, "gamma_node": 2.0},
    ),
}
# What is broken for each of the paper's models. In the NDMDND, split-merge hides much of a fault
# in the sweep.
BROKEN = dict.fromkeys(PAPERS, "no correction") | {"ndmdnd": "no prior on eta and pi"}
_ROLES = ("sender_block", "receiver_block")
# Stretches of a chain, each long enough for their means to be independent.
_STRETCHES, _NUM_CHAINS = 40, 2


def errors(case: str, chain_method: str, num_samples: int, altered: str = "") -> float:
    """The largest error of any feature of the partition, in standard errors."""
    model, arguments = CASES[case]
    concentrations = {k: v for k, v in arguments.items() if k.startswith(("tau", "gamma"))}
    options = {k: v for k, v in arguments.items() if k not in concentrations}
    spec = model_spec(model, concentrations, learn=False, **options)
    level = tuple(LEVEL + 1) if spec.level_shares else ()
    block, chance = posterior(spec, tuple(EDGES.ravel()), level)
    values = features(block)
    exact = chance @ values

    data = (
        {"weight_level": LEVEL} if level else {"num_nodes": FIXED_NODES} if spec.num_blocks else {}
    )
    _, drawn = _run(model, EDGES, arguments | data, chain_method, num_samples, altered)
    # The model numbers the blocks of each side from 0.
    drawn[..., 1] += 1000 * (model == "ndmdnd" and spec.separate_roles)
    found = _by_stretch(features(drawn.reshape(len(drawn), -1)))
    # A feature that is too rare to be drawn still has the error of independent draws.
    least_error = np.sqrt(chance @ (values - exact) ** 2 / len(drawn)) + 1e-9
    return np.abs(errors_from_zero(found - exact, least_error)).max()


def _run(
    model: str, edges: NDArray, arguments: dict, chain_method: str, num_samples: int, altered: str
) -> tuple[dict, NDArray]:
    """The samples, and the blocks as [draws, edges, role]."""
    kernel = nd.CollapsedGibbs(getattr(nd.models, model))
    # Without its progress bar, NumPyro compiles again for each sequential chain.
    running = {"chain_method": chain_method, "progress_bar": chain_method == "sequential"}
    mcmc = MCMC(kernel, num_warmup=50, num_samples=num_samples, num_chains=_NUM_CHAINS, **running)
    data = {"source": edges[:, 0], "target": edges[:, 1]}
    with switched(np.int32(ALTERATIONS.index(altered))) if altered else nullcontext():
        mcmc.run(jax.random.key(0), len(edges), **data, **arguments, extra_fields=_ROLES)
    return mcmc.get_samples(), np.stack([mcmc.get_extra_fields()[role] for role in _ROLES], -1)


def _by_stretch(values: NDArray) -> NDArray:
    return values.reshape(_NUM_CHAINS * _STRETCHES, -1, values.shape[1]).mean(1)


# The sparse block model whose pair scores are compared. Its last node has no edge.
_BLOCKS, _NUM_NODES, _TAU_PAIR = 2, 4, 2.0
_SPARSE = {
    "num_blocks": _BLOCKS,
    "num_nodes": _NUM_NODES,
    "tau_pair": _TAU_PAIR,
    "tau_node": GammaPrior(4, 10),
}


def scores_by_kernel(num_samples: int, altered: str = "") -> pd.DataFrame:
    """A column for each pair's score and one for tau_node, and a row for each stretch."""
    samples, block = _run("sparse_block", EDGES, _SPARSE, "vectorized", num_samples, altered)
    tau = np.asarray(samples["tau_node"], float)
    pairs = histogram(block @ [_BLOCKS, 1], _BLOCKS**2) + _TAU_PAIR / _BLOCKS**2
    cells = (block * _NUM_NODES + EDGES).reshape(len(block), -1)
    members = histogram(cells, _BLOCKS * _NUM_NODES).reshape(len(block), _BLOCKS, -1)
    members = members + tau[:, None, None]
    theta = (pairs / pairs.sum(1, keepdims=True)).reshape(-1, _BLOCKS, _BLOCKS)
    mean = members / members.sum(2, keepdims=True)
    # Two ends in one block share its A, whose mean square is not the square of its mean.
    square = np.einsum("dks,st->dkst", mean, np.eye(_NUM_NODES))
    square -= mean[..., None] * mean[:, :, None]
    within = np.einsum("dkk,dk,dkst->dst", theta, 1 / (members.sum(2) + 1), square)
    scores = _scores(theta, mean) + within.reshape(len(block), -1)
    return pd.DataFrame(_by_stretch(np.column_stack([scores, tau])))


def scores_by_importance(num_draws: int) -> pd.DataFrame:
    """The same from NumPyro alone: draws of the prior, weighted by the declared model's density
    of the observed edges, with their blocks summed out.
    """
    model, size = nd.models.sparse_block, len(EDGES)
    arguments = _SPARSE | {"source": EDGES[:, 0], "target": EDGES[:, 1]}

    def weighted(key: jax.Array) -> tuple[dict, jax.Array]:
        trace = handlers.trace(handlers.seed(model, key)).get_trace(size, **arguments)
        sites = {name: site["value"] for name, site in trace.items()}

        def by_edge(pair: jax.Array) -> jax.Array:
            blocks = {role: pair[end].repeat(size) for end, role in enumerate(_ROLES)}
            logs, _ = compute_log_probs(model, (size,), arguments, sites | blocks, False)
            return sum(logs[name] for name in (*_ROLES, "source", "target"))

        by_pair = jax.vmap(by_edge)(np.argwhere(np.ones((_BLOCKS, _BLOCKS))))
        kept = {name: sites[name] for name in ("log_pair_probs", "log_node_probs", "tau_node")}
        return kept, jax.nn.logsumexp(by_pair, 0).sum()

    keys = jax.random.split(jax.random.key(1), num_draws)
    sites, log_weight = jax.device_get(jax.lax.map(weighted, keys, batch_size=10_000))
    theta = np.exp(sites["log_pair_probs"]).reshape(-1, _BLOCKS, _BLOCKS)
    values = np.column_stack([_scores(theta, np.exp(sites["log_node_probs"])), sites["tau_node"]])
    weight = softmax(log_weight.astype(float))[:, None]
    mean = (weight * values).sum(0)
    # Each row is the estimate to first order, so that the rows' spread gives its error.
    return pd.DataFrame(mean + len(values) * _by_stretch(weight * (values - mean)))


def _scores(theta: NDArray, members: NDArray) -> NDArray:
    return np.einsum("dks,dkl,dlt->dst", members, theta, members).reshape(len(theta), -1)
