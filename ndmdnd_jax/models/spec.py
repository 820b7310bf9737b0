"""Which model is meant: its name, its options, and which concentrations are fixed or learned."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ndmdnd_jax.support.errors import InputError


class GammaPrior(NamedTuple):
    """The prior of a learned concentration.

    Examples:
        >>> prior = nd.models.GammaPrior(shape=10_000, rate=2_000)  # close about its mean, 5
        >>> round(nd.simulate(num_edges=100, tau_node=prior).concentrations["tau_node"])
        5
    """

    shape: float
    rate: float


CONCENTRATIONS = ("tau_pair", "tau_block", "gamma_block", "tau_node", "gamma_node")

# Each model's concentrations, at the paper's values. The paper gives no gamma_node, and nothing
# for the sparse block model, whose tau_node is per node and so much smaller.
PAPER_VALUES: dict[str, dict[str, float]] = {
    "ndmdnd": {
        "tau_pair": 100.0,
        "tau_block": 10.0,
        "gamma_block": 10.0,
        "tau_node": 10.0,
        "gamma_node": 10.0,
    },
    "mdnd": {"gamma_block": 10.0, "tau_node": 10.0, "gamma_node": 10.0},
    "sparse_block": {"tau_pair": 10.0, "tau_node": 0.1},
}

# Exponential priors. Those of the nodes are wide, since both grow with the number of nodes.
PRIORS = {
    "tau_pair": GammaPrior(1.0, 0.01),
    "tau_block": GammaPrior(1.0, 0.1),
    "gamma_block": GammaPrior(1.0, 0.1),
    "tau_node": GammaPrior(1.0, 0.001),
    "gamma_node": GammaPrior(1.0, 0.0001),
}

# What the adaptive node prior learns under. The data cannot count copies of a block that is just
# beta, so these prefer few blocks.
ADAPTIVE_PRIORS = PRIORS | {
    "tau_pair": GammaPrior(1.0, 0.1),
    "gamma_block": GammaPrior(1.0, 3.0),
    "tau_node": GammaPrior(1.0, 0.1),
}

NODE_PRIORS = ("paper", "adaptive")

# The adaptive node prior: log tau_k ~ Normal(log tau_node, TAU_SPREAD), and the discount is 1 - a,
# for log a ~ Normal(0, EVENNESS_SPREAD).
TAU_SPREAD = 2.0
EVENNESS_SPREAD = 3.0

# A block pair's distribution over weight levels is Dirichlet(LEVEL_CONCENTRATION * level_shares).
LEVEL_CONCENTRATION = 3.0

# The samplers work in 32 bits.
SMALLEST_CONCENTRATION, LARGEST_CONCENTRATION = 1e-6, 1e9


@dataclass(frozen=True)
class ModelSpec:
    """A checked choice of model. Make one with `model_spec`.

    `concentrations` has an entry for each one that the model uses: a number if it is fixed, its
    prior if it is learned. `num_blocks` and `allowed_pairs` are the sparse block model's.
    `node_prior` and `level_shares` are the NDMDND's; with no shares, edges have no weight level.
    """

    name: str
    concentrations: Mapping[str, float | GammaPrior]
    separate_roles: bool = False
    num_blocks: int | None = None
    allowed_pairs: tuple[tuple[int, int], ...] | None = None
    node_prior: str = "paper"
    level_shares: tuple[float, ...] = ()
    discount: float | None = None  # of the adaptive node prior, or None if it is drawn

    @property
    def learned(self) -> tuple[str, ...]:
        return tuple(k for k, v in self.concentrations.items() if isinstance(v, GammaPrior))

    def pair_mask(self) -> NDArray[np.bool_]:
        """The sparse block model's allowed pairs, as a blocks by blocks matrix."""
        size = self.num_blocks or 0
        mask = np.full((size, size), self.allowed_pairs is None)
        for sender, receiver in self.allowed_pairs or ():
            mask[sender, receiver] = True
        return mask


def model_spec(
    name: str,
    given: Mapping[str, float | GammaPrior | None],
    *,
    learn: bool,
    separate_roles: bool = False,
    num_blocks: int | None = None,
    allowed_pairs: Iterable[tuple[int, int]] | ArrayLike | None = None,
    node_prior: str = "paper",
    level_shares: Iterable[float] | None = None,
    discount: float | None = None,
) -> ModelSpec:
    """Check a user's choice. Concentrations not `given` are learned, or else the paper's."""
    if name not in PAPER_VALUES:
        raise InputError(f"Unknown model {name!r}. Choose from: {', '.join(PAPER_VALUES)}.")
    if separate_roles and name == "sparse_block":
        raise InputError("separate_roles belongs to models 'ndmdnd' and 'mdnd' alone.")
    if node_prior not in NODE_PRIORS:
        raise InputError(
            f"Unknown node_prior {node_prior!r}. Choose from: {', '.join(NODE_PRIORS)}."
        )
    shares = _checked_shares(level_shares)
    if name != "ndmdnd" and (node_prior == "adaptive" or shares):
        option = "Weight levels belong" if shares else "node_prior='adaptive' belongs"
        raise InputError(f"{option} to model 'ndmdnd' alone.")
    pairs = None
    if name == "sparse_block":
        if not isinstance(num_blocks, Integral) or num_blocks < 1:
            raise InputError("Model 'sparse_block' needs num_blocks, a whole number of at least 1.")
        num_blocks = int(num_blocks)
        pairs = None if allowed_pairs is None else _checked_pairs(allowed_pairs, num_blocks)
    elif num_blocks is not None or allowed_pairs is not None:
        raise InputError(
            f"num_blocks and allowed_pairs belong to model 'sparse_block'; {name!r} infers both. "
            "For more or fewer blocks, give num_blocks to the fit's tables or to its report."
        )
    priors = ADAPTIVE_PRIORS if node_prior == "adaptive" else PRIORS
    defaults = {key: priors[key] if learn else value for key, value in PAPER_VALUES[name].items()}
    concentrations = defaults | checked_concentrations(name, given)
    discount = _checked_discount(discount, node_prior)
    return ModelSpec(
        name, concentrations, bool(separate_roles), num_blocks, pairs, node_prior, shares, discount
    )


def _checked_discount(discount: float | None, node_prior: str) -> float | None:
    if discount is None:
        return None
    if node_prior != "adaptive":
        raise InputError("discount belongs to node_prior='adaptive'. The paper's prior has none.")
    if not (isinstance(discount, Real) and -LARGEST_CONCENTRATION <= float(discount) < 1):
        raise InputError(
            f"discount must be a number below 1 and at least {-LARGEST_CONCENTRATION:g}, "
            f"not {discount!r}."
        )
    return float(discount)


def _checked_shares(given: Iterable[float] | None) -> tuple[float, ...]:
    wrong = InputError(f"level_shares must be positive numbers that sum to 1, not {given!r}.")
    try:
        shares = () if given is None else tuple(float(share) for share in given)
    except (TypeError, ValueError):
        raise wrong from None
    if shares and not (min(shares) > 0 and abs(sum(shares) - 1) < 1e-4):
        raise wrong
    return shares


def checked_concentrations(
    name: str, given: Mapping[str, float | GammaPrior | None]
) -> dict[str, float | GammaPrior]:
    checked: dict[str, float | GammaPrior] = {}
    for key, value in given.items():
        if value is None:
            continue
        # The paper calls the MDND's concentration over blocks alpha.
        own = "gamma_block" if (name, key) == ("mdnd", "alpha") else key
        if own not in PAPER_VALUES[name]:
            known = ", ".join(PAPER_VALUES[name])
            raise InputError(f"Model {name!r} has no {key}. Its concentrations are {known}.")
        if own in checked:
            raise InputError("alpha and gamma_block are one concentration: give only one.")
        if isinstance(value, GammaPrior):
            if not all(isinstance(each, Real) and 0 < each < math.inf for each in value):
                raise InputError(
                    f"The prior of {key} needs a positive shape and rate, not {value}."
                )
            checked[own] = value
        elif (
            isinstance(value, Real)
            and math.isfinite(value)
            and SMALLEST_CONCENTRATION <= value <= LARGEST_CONCENTRATION
        ):
            checked[own] = float(value)
        else:
            raise InputError(
                f"{key} must be a positive number between {SMALLEST_CONCENTRATION:g} and "
                f"{LARGEST_CONCENTRATION:g}, not {value!r}."
            )
    return checked


def _checked_pairs(
    allowed: Iterable[tuple[int, int]] | ArrayLike, num_blocks: int
) -> tuple[tuple[int, int], ...]:
    """Take (sender block, receiver block) pairs, or a square matrix of booleans."""
    wrong = InputError(
        f"allowed_pairs must list at least one (sender block, receiver block) pair, with blocks "
        f"from 0 to {num_blocks - 1}, or be a {num_blocks} by {num_blocks} matrix of booleans."
    )
    try:
        pairs = np.array(list(allowed))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise wrong from None
    if pairs.dtype == bool and pairs.shape == (num_blocks, num_blocks):
        pairs = np.argwhere(pairs)
    if pairs.dtype.kind not in "iu" or pairs.shape[1:] != (2,) or not len(pairs):
        raise wrong
    if pairs.min() < 0 or pairs.max() >= num_blocks:
        raise wrong
    return tuple(sorted({(int(sender), int(receiver)) for sender, receiver in pairs}))
