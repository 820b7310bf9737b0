"""The options of a fit: checked, and with their defaults worked out."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from typing import Any, NamedTuple

from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.models.spec import CONCENTRATIONS, GammaPrior, ModelSpec, model_spec
from ndmdnd_jax.network.weights import SCHEMES
from ndmdnd_jax.support.errors import InputError

MOST_BLOCKS = 1024
SAMPLERS = ("minibatch", "tables")
DEVICES = ("auto", "cpu", "gpu")


class _Preset(NamedTuple):
    """A chain runs `work` edge updates, but no fewer or more iterations than stated."""

    work: float
    fewest: int
    most: int
    max_blocks: int


PRESETS = {
    "default": _Preset(5e6, 200, 700, 192),
    "fast": _Preset(1.5e6, 40, 200, 64),
    "paper": _Preset(0, 1000, 1000, 192),
}


@dataclass(frozen=True)
class Settings:
    """Make one with `checked_settings`. The lengths are None until `for_size` works them out."""

    spec: ModelSpec
    weights: str
    preset: str
    num_chains: int
    num_warmup: int | None
    num_samples: int | None
    init_blocks: int | None
    max_blocks: int
    seed: int
    sampler: str
    calibrate: bool

    def for_size(self, weights: str, num_repeated_edges: int) -> "Settings":
        """With the weights chosen, and half of the preset's iterations each for what is unset."""
        preset = PRESETS[self.preset]
        total = min(max(preset.work / num_repeated_edges, preset.fewest), preset.most)
        half = 10 * round(total / 20)
        return replace(
            self,
            weights=weights,
            num_warmup=half if self.num_warmup is None else self.num_warmup,
            num_samples=self.num_samples or half,
        )

    def keywords(self) -> dict[str, Any]:
        """The keywords of `fit` that give these settings. They can be written as JSON."""
        spec = self.spec
        own = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        fixed = {k: v for k, v in spec.concentrations.items() if not isinstance(v, GammaPrior)}
        options = {
            "separate_roles": spec.separate_roles,
            "num_blocks": spec.num_blocks,
            "allowed_pairs": spec.allowed_pairs and [list(pair) for pair in spec.allowed_pairs],
        }
        return {"model": spec.name} | {k: v for k, v in options.items() if v} | own | fixed


def checked_settings(keywords: Mapping[str, Any]) -> Settings:
    """Check the keywords of `fit` that shape its result."""
    preset = choice("preset", keywords["preset"], PRESETS)
    concentrations = {name: keywords.get(name) for name in (*CONCENTRATIONS, "alpha")}
    if any(isinstance(value, GammaPrior) for value in concentrations.values()):
        raise InputError("A concentration of a fit is a number, or None to learn it.")
    spec = model_spec(
        keywords["model"],
        concentrations,
        learn=preset != "paper",
        separate_roles=keywords.get("separate_roles", False),
        num_blocks=keywords.get("num_blocks"),
        allowed_pairs=keywords.get("allowed_pairs"),
    )
    weights = choice("weights", keywords["weights"], ("auto", *SCHEMES))
    sampler = choice("sampler", keywords["sampler"], SAMPLERS)
    if sampler == "tables" and spec.name != "ndmdnd":
        raise InputError("sampler 'tables' is the paper's algorithm for model 'ndmdnd' alone.")

    def optional(name: str, least: int = 1) -> int | None:
        return None if keywords[name] is None else whole_number(name, keywords[name], least)

    init_blocks = optional("init_blocks")
    usual_limit = max(PRESETS[preset].max_blocks, min(2 * (init_blocks or 0), MOST_BLOCKS))
    max_blocks = spec.num_blocks or optional("max_blocks") or usual_limit
    if max_blocks > MOST_BLOCKS:
        raise InputError(f"A fit can have at most {MOST_BLOCKS} blocks, not {max_blocks}.")
    if init_blocks and init_blocks > max_blocks:
        raise InputError(f"init_blocks={init_blocks} is more than the {max_blocks} blocks allowed.")
    return Settings(
        spec=spec,
        weights="count" if (preset, weights) == ("paper", "auto") else weights,
        preset=preset,
        num_chains=whole_number("num_chains", keywords["num_chains"]),
        num_warmup=optional("num_warmup", least=0),
        num_samples=optional("num_samples"),
        init_blocks=init_blocks,
        max_blocks=max_blocks,
        seed=whole_number("seed", keywords["seed"], least=0),
        sampler=sampler,
        calibrate=bool(keywords["calibrate"]),
    )


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    near = get_close_matches(str(value), choices, 1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise InputError(f"Unknown {name} {value!r}. Choose from: {', '.join(choices)}.{hint}")
