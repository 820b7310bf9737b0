"""The models that the proofs run on, and the room that the sampler gets for them."""

from typing import Any

from inference.proofs.replicates import CAPACITY, LEVELS
from ndmdnd_jax.inference.priors import Structure, make_prior
from ndmdnd_jax.inference.state import Prior
from ndmdnd_jax.models.spec import GammaPrior, ModelSpec, model_spec

FIXED_NODES = 10


def _learning(name: str, means: dict[str, float], **options: Any) -> ModelSpec:
    priors = {concentration: GammaPrior(6, 6 / mean) for concentration, mean in means.items()}
    return model_spec(name, priors, learn=True, **options)


# The means all differ, so that no two concentrations can be swapped unseen.
_MDND = {"gamma_block": 1.5, "tau_node": 2.5, "gamma_node": 4.0}
_NDMDND = _MDND | {"tau_pair": 8.0, "tau_block": 5.0}
LEVEL_SHARES = (0.15, 0.25, 0.6)
_ADAPTIVE, _LEVELS = {"node_prior": "adaptive"}, {"level_shares": LEVEL_SHARES}
_ROLES = {"separate_roles": True}

# What a default fit of a weighted network is. Only the first has edges within a block.
ONE_SIDE, TWO_SIDES = "adaptive, levels", "adaptive, levels, separate roles"
MODELS = {
    "ndmdnd": _learning("ndmdnd", _NDMDND),
    "mdnd": _learning("mdnd", _MDND),
    "mdnd, separate roles": _learning("mdnd", _MDND, **_ROLES),
    "sparse_block": _learning(
        "sparse_block",
        {"tau_pair": 4.0, "tau_node": 0.3},
        num_blocks=4,
        allowed_pairs=[(0, 1), (0, 3), (1, 1), (1, 2), (2, 0), (3, 1), (3, 3)],
    ),
    ONE_SIDE: _learning("ndmdnd", _NDMDND, **_ADAPTIVE, **_LEVELS),
    TWO_SIDES: _learning("ndmdnd", _NDMDND, **_ADAPTIVE, **_LEVELS, **_ROLES),
}
# Models with their samplers. The tests run these, and the study runs `MORE_CASES` as well.
CASES = [(model, "minibatch") for model in MODELS] + [("ndmdnd", "tables")]

_IN_PART = {
    "adaptive": _ADAPTIVE,
    "levels": _LEVELS,
    "separate roles": _ROLES,
    "adaptive, separate roles": _ADAPTIVE | _ROLES,
}
MODELS |= {name: _learning("ndmdnd", _NDMDND, **options) for name, options in _IN_PART.items()}
MORE_CASES = [(model, "minibatch") for model in _IN_PART]


def capacity_of(spec: ModelSpec) -> int:
    """The number of slots.

    The MDND opens more blocks: with room for 16, the cut in its stick shows in the study.
    """
    structure = Structure.of(spec)
    wide = structure.tied_ends or structure.sides == 2
    return CAPACITY * (1 + wide) * structure.slots_per_block


def prior_of(spec: ModelSpec) -> Prior:
    prior = make_prior(spec, FIXED_NODES, capacity_of(spec))
    return prior._replace(level_base=prior.level_base[: LEVELS + 1])
