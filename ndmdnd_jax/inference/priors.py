"""How the three models' priors differ, and the `Structure` that the moves branch on.

| model        | pair_shape           | blocks' weights          | nodes                  |
|--------------|----------------------|--------------------------|------------------------|
| ndmdnd       | all pairs            | eta, then pi_s and pi_r  | beta ~ GEM(gamma_node) |
| mdnd         | the diagonal         | pi_s = eta, pi_r = 1     | beta ~ GEM(gamma_node) |
| sparse_block | the allowed pairs    | none                     | beta = 1 / nodes       |

The MDND has no Dirichlet process over pairs, which is the limit of a huge tau_pair. With
`separate_roles` its block k takes two slots: 2k for senders and 2k + 1 for receivers.

The NDMDND with `separate_roles` has two sides. Its senders' blocks take the even slots and its
receivers' blocks the odd ones, and each side has its own eta and beta.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.inference.state import Concentrations, Prior
from ndmdnd_jax.models.spec import (
    CONCENTRATIONS,
    LEVEL_CONCENTRATION,
    PAPER_VALUES,
    TAU_SPREAD,
    GammaPrior,
    ModelSpec,
)
from ndmdnd_jax.network.levels import NUM_LEVELS

# So large that counts added to tau_pair pi vanish in float32, and so every edge opens a table.
_UNBOUNDED = 1e20


class Structure(NamedTuple):
    """The part of a model that shapes the compiled code."""

    open_ended: bool  # blocks and nodes are unbounded in number
    tied_ends: bool  # both ends of an edge are in one block
    slots_per_block: int
    sides: int = 1
    adaptive: bool = False  # whether blocks have concentrations of their own, and beta a discount
    # Whether the adaptive prior holds these two at given values. It draws them together.
    holds_gamma_node: bool = False
    holds_discount: bool = False

    @classmethod
    def of(cls, spec: ModelSpec) -> "Structure":
        tied, roles = spec.name == "mdnd", 1 + spec.separate_roles
        adaptive = spec.node_prior == "adaptive"
        return cls(
            open_ended=spec.num_blocks is None,
            tied_ends=tied,
            slots_per_block=roles if tied else 1,
            sides=1 if tied else roles,
            adaptive=adaptive,
            holds_gamma_node=adaptive and "gamma_node" not in spec.learned,
            holds_discount=spec.discount is not None,
        )


def units(spec: ModelSpec, num_nodes: int) -> dict[str, float]:
    """What each concentration is multiplied by inside the sampler.

    The sparse block model states tau_node per node, and the sampler holds the total.
    """
    per_node = spec.num_blocks is not None
    return dict.fromkeys(CONCENTRATIONS, 1.0) | {"tau_node": float(num_nodes) if per_node else 1.0}


def make_prior(spec: ModelSpec, num_nodes: int, capacity: int) -> Prior:
    unit = units(spec, num_nodes)
    shape, rate = [], []
    for name in CONCENTRATIONS:
        given = spec.concentrations.get(name)
        gamma = given if isinstance(given, GammaPrior) else GammaPrior(0.0, 1.0)
        shape.append(np.float32(gamma.shape))
        rate.append(np.float32(gamma.rate / unit[name]))
    structure = Structure.of(spec)
    return Prior._make(
        (
            pair_shape(spec, capacity)[:: structure.sides, structure.sides - 1 :: structure.sides],
            *map(Concentrations._make, (shape, rate)),
            np.arange(capacity, dtype=np.int32) % structure.sides,
            np.float32(TAU_SPREAD * structure.adaptive),
            level_base(spec),
        )
    )


def level_base(spec: ModelSpec) -> NDArray[np.float32]:
    """Padded with levels that no edge has, so that all fits with levels share compiled code."""
    if not spec.level_shares:
        return np.zeros(0, np.float32)
    padding = (1.0,) * (NUM_LEVELS - len(spec.level_shares))
    return LEVEL_CONCENTRATION * np.array([1.0, *spec.level_shares, *padding], np.float32)


def pair_shape(spec: ModelSpec, capacity: int) -> NDArray[np.float32]:
    structure = Structure.of(spec)
    if not structure.open_ended:
        mask = spec.pair_mask()
        return np.pad(mask / mask.sum(), (0, capacity - len(mask))).astype(np.float32)
    shape = np.zeros((capacity, capacity), np.float32)
    if not structure.tied_ends:
        shape[:: structure.sides, structure.sides - 1 :: structure.sides] = 1
        return shape
    sender = np.arange(0, capacity, structure.slots_per_block)
    shape[sender, sender + structure.slots_per_block - 1] = 1
    return shape


def first_concentrations(spec: ModelSpec, num_nodes: int) -> Concentrations:
    """The fixed values, with the paper's as the start of those that are learned."""
    unit = units(spec, num_nodes)
    values = dict.fromkeys(CONCENTRATIONS, _UNBOUNDED) | PAPER_VALUES[spec.name]
    values |= {k: v for k, v in spec.concentrations.items() if not isinstance(v, GammaPrior)}
    return Concentrations._make(np.float32(values[name] * unit[name]) for name in CONCENTRATIONS)
