"""The defaults of each release, and the settings that it left unsaid."""

from typing import Any

from ndmdnd_jax.defaults import PRESETS, TODAY, Defaults, Preset
from ndmdnd_jax.storage.netcdf import FORMAT_VERSION

_PRESETS_2 = {
    "default": Preset(5e6, 200, 700, 192, 4e7),
    "fast": Preset(1.5e6, 40, 200, 64, trial=(0.225, 0.075)),
    "paper": PRESETS["paper"],
}
_RELEASE_2 = Defaults(_PRESETS_2, levels_suit_roles=False, saved_as=2)
# Release 1 chose how its checkpoints go on, but the fit that comes of one answers as in release 2.
_BEGUN_BY_1 = _RELEASE_2._replace(
    presets={name: preset._replace(budget=0) for name, preset in _PRESETS_2.items()},
    node_prior="paper",
    tries_levels=False,
)
_RELEASE_1 = _BEGUN_BY_1._replace(
    caps_edgeless_nodes=False, hides_both_directions=False, keeps_attributes=False, saved_as=1
)


def defaults_of_fit(release: int) -> Defaults:
    """`release` is the format version under which the fit was made."""
    return {1: _RELEASE_1, 2: _RELEASE_2}.get(release, TODAY)


def defaults_of_checkpoint(begun_version: int) -> Defaults:
    return _BEGUN_BY_1 if begun_version == 1 else defaults_of_fit(begun_version)


def release_of(defaults: Defaults) -> int:
    return defaults.saved_as or FORMAT_VERSION


def upgraded_keywords(keywords: dict[str, Any]) -> dict[str, Any]:
    """Release 1 had only the paper's NDMDND, and so did not name its options."""
    if keywords["model"] != "ndmdnd":
        return keywords
    return {"node_prior": "paper", "separate_roles": False} | keywords
