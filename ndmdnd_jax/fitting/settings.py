"""The options of a fit: checked, and with their defaults worked out."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from ndmdnd_jax.defaults import TODAY, Defaults, Preset
from ndmdnd_jax.models.sizes import block_limits, whole_number
from ndmdnd_jax.models.spec import CONCENTRATIONS, NODE_PRIORS, GammaPrior, ModelSpec, model_spec
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.network.weights import SCHEMES
from ndmdnd_jax.support.errors import InputError

SAMPLERS = ("minibatch", "tables")
DEVICES = ("auto", "cpu", "gpu")
_PAPERS_OPTIONS = {"preset": "paper", "sampler": "tables"}
# Roles are separate where the lesser of each node's two degrees sums to under this share of edges.
_TWO_SIDED = 0.25
# An iteration costs about as much as this many edges, however few it has.
_FIXED_WORK = 2000
# An accelerator moves all its chains at once. It takes on this many times a preset's work, in up
# to this many times its chains. More chains would not steady the answers further.
_ACCELERATED_WORK, _ACCELERATED_CHAINS = 16, 4


@dataclass(frozen=True)
class Settings:
    """Make one with `checked_settings`. Chains and lengths are None until `for_size` sets them."""

    spec: ModelSpec
    weights: str
    preset: str
    num_chains: int | None
    num_warmup: int | None
    num_samples: int | None
    init_blocks: int | None
    max_blocks: int
    seed: int
    sampler: str
    calibrate: bool
    all_linked: bool = False
    choose_roles: bool = False  # whether the network is still to decide `spec.separate_roles`
    defaults: Defaults = TODAY

    def for_network(self, network: Network) -> "Settings":
        """With the roles chosen."""
        if not self.choose_roles:
            return self
        spec = replace(self.spec, separate_roles=is_two_sided(network))
        return replace(self, spec=spec, choose_roles=False)

    @property
    def budgets(self) -> Preset:
        return self.defaults.presets[self.preset]

    def with_chains(
        self, num_repeated_edges: int, on_cpu: bool = True, room: int | None = None
    ) -> "Settings":
        """With as many chains as the preset pays for and `room` holds, unless a number is set."""
        preset, (fewest, most) = self.budgets, self.budgets.chains
        pairs = preset.all_work / (self._iterations(num_repeated_edges) * num_repeated_edges) / 2
        if not on_cpu:
            pairs, most = _ACCELERATED_WORK * pairs, _ACCELERATED_CHAINS * most
        paid_for = int(np.clip(2 * round(pairs), fewest, most))
        if room is not None:
            paid_for = max(min(paid_for, room), 1)
        return replace(self, num_chains=self.num_chains or paid_for)

    def for_size(self, weights: str, num_repeated_edges: int) -> "Settings":
        """With the weights chosen, and the preset's chains and lengths for what is unset."""
        total, share = self._iterations(num_repeated_edges), self.budgets.warm_up
        num_warmup, num_samples = (10 * round(total * part / 10) for part in (share, 1 - share))
        return replace(
            self.with_chains(num_repeated_edges),
            weights=weights,
            num_warmup=num_warmup if self.num_warmup is None else self.num_warmup,
            num_samples=self.num_samples or num_samples,
        )

    def most_samples(self, num_repeated_edges: int) -> int:
        """The draws per chain that the preset's budget pays for, or 0 if the length is fixed."""
        if self.num_samples:
            return 0
        return 10 * int(self.budgets.budget / (num_repeated_edges + _FIXED_WORK) / 10)

    def _iterations(self, num_repeated_edges: int) -> float:
        preset = self.budgets
        return min(max(preset.work / num_repeated_edges, preset.fewest), preset.most)

    def keywords(self) -> dict[str, Any]:
        """The keywords of `fit` that give these settings. They can be written as JSON."""
        spec = self.spec
        own = {field.name: getattr(self, field.name) for field in fields(self)[1:-3]}
        if spec.name == "ndmdnd":
            own |= {"node_prior": spec.node_prior, "separate_roles": spec.separate_roles}
        fixed = {k: v for k, v in spec.concentrations.items() if not isinstance(v, GammaPrior)}
        options = {
            "all_linked": self.all_linked,
            "separate_roles": spec.separate_roles,
            "num_blocks": spec.num_blocks,
            "allowed_pairs": spec.allowed_pairs and [list(pair) for pair in spec.allowed_pairs],
        }
        return {"model": spec.name} | {k: v for k, v in options.items() if v} | own | fixed


def is_two_sided(network: Network) -> bool:
    """Whether few edges could lead on to another, as where holders are seldom held."""
    sent, received = (
        np.bincount(end, minlength=network.num_nodes) for end in edges_of(network)[:2]
    )
    return bool(network.directed and np.minimum(sent, received).sum() < _TWO_SIDED * sent.sum())


def checked_settings(keywords: Mapping[str, Any], defaults: Defaults = TODAY) -> Settings:
    """Check the keywords of `fit` that shape its result."""
    preset = choice("preset", keywords["preset"], defaults.presets)
    concentrations = {name: keywords.get(name) for name in (*CONCENTRATIONS, "alpha")}
    if any(isinstance(value, GammaPrior) for value in concentrations.values()):
        raise InputError("A concentration of a fit is a number, or None to learn it.")
    node_prior, separate_roles = _node_prior(keywords, defaults), keywords.get("separate_roles")
    spec = model_spec(
        keywords["model"],
        concentrations,
        learn=preset != "paper",
        separate_roles=bool(separate_roles),
        node_prior=node_prior,
        num_blocks=keywords.get("num_blocks"),
        allowed_pairs=keywords.get("allowed_pairs"),
    )
    weights = choice("weights", keywords["weights"], ("auto", *SCHEMES))
    sampler = choice("sampler", keywords["sampler"], SAMPLERS)
    if sampler == "tables" and spec.name != "ndmdnd":
        raise InputError("sampler 'tables' is the paper's algorithm for model 'ndmdnd' alone.")
    if weights == "levels" and spec.name != "ndmdnd":
        raise InputError("weights 'levels' belongs to model 'ndmdnd' alone. Use 'log' or 'count'.")
    if sampler == "tables" and (weights == "levels" or spec.separate_roles):
        raise InputError(
            "sampler 'tables' is for the paper's model, which has neither weights 'levels' nor "
            "separate_roles. Leave those out, or use sampler 'minibatch'."
        )

    def optional(name: str, least: int = 1) -> int | None:
        return None if keywords[name] is None else whole_number(name, keywords[name], least)

    init_blocks, max_blocks = block_limits(
        spec, keywords["init_blocks"], keywords["max_blocks"], defaults.presets[preset].max_blocks
    )
    return Settings(
        spec=spec,
        weights="count" if (preset, weights) == ("paper", "auto") else weights,
        preset=preset,
        num_chains=optional("num_chains"),
        num_warmup=optional("num_warmup", least=0),
        num_samples=optional("num_samples"),
        init_blocks=init_blocks,
        max_blocks=max_blocks,
        seed=whole_number("seed", keywords["seed"], least=0),
        sampler=sampler,
        calibrate=bool(keywords["calibrate"]),
        all_linked=bool(keywords.get("all_linked")),
        choose_roles=separate_roles is None and node_prior == "adaptive",
        defaults=defaults,
    )


def _node_prior(keywords: Mapping[str, Any], defaults: Defaults) -> str:
    """The default one, unless another option belongs to the paper's."""
    papers = [f"a fixed {k}" for k in ("tau_node", "gamma_node") if keywords.get(k) is not None]
    papers += [f"{k} {v!r}" for k, v in _PAPERS_OPTIONS.items() if keywords[k] == v]
    given = keywords.get("node_prior")
    if given is None:
        return "paper" if papers or keywords["model"] != "ndmdnd" else defaults.node_prior
    if choice("node_prior", given, NODE_PRIORS) == "adaptive" and papers:
        raise InputError(
            f"node_prior 'adaptive' does not go with {papers[0]}, which means the paper's prior. "
            "Leave one of them out."
        )
    return str(given)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    near = get_close_matches(str(value), choices, 1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise InputError(f"Unknown {name} {value!r}. Choose from: {', '.join(choices)}.{hint}")
