"""The choice of model, for fitting and for simulating."""

import re
from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any

import typer

from ndmdnd_jax.support.errors import InputError

_flag = partial(typer.Option, rich_help_panel="Model")
_concentration = partial(
    typer.Option, rich_help_panel="Concentrations (a number fixes one)", metavar="X"
)


_MODELS = "ndmdnd, mdnd or sparse_block."
ModelName = Annotated[str, _flag(metavar="NAME", help=_MODELS)]
ModelNames = Annotated[
    list[str] | None,
    _flag(metavar="NAME", help=f"{_MODELS} Repeat it to compare.", show_default="ndmdnd"),
]


@dataclass(frozen=True)
class ModelOptions:
    node_prior: Annotated[
        str | None,
        _flag(metavar="NAME", help="ndmdnd: adaptive or paper. A fit prefers adaptive."),
    ] = None
    separate_roles: Annotated[
        bool | None,
        _flag(help="Keep senders and receivers apart. An adaptive fit decides by the network."),
    ] = None
    num_blocks: Annotated[
        int | None, _flag(metavar="N", help="sparse_block: the number of blocks.")
    ] = None
    allowed_pairs: Annotated[
        str | None,
        _flag(metavar="PAIRS", help="sparse_block: the block pairs to use, as 0:1,1:2,2:2."),
    ] = None
    tau_pair: Annotated[float | None, _concentration(help="More gives more block pairs.")] = None
    tau_block: Annotated[
        float | None, _concentration(help="More makes sender and receiver blocks more alike.")
    ] = None
    gamma_block: Annotated[float | None, _concentration(help="More gives more blocks.")] = None
    tau_node: Annotated[
        float | None, _concentration(help="More makes blocks share more nodes.")
    ] = None
    gamma_node: Annotated[float | None, _concentration(help="More gives more nodes.")] = None
    alpha: Annotated[
        float | None, _concentration(help="mdnd: the paper's name for --gamma-block.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        """Those that are given, so that each function keeps its own defaults."""
        written = self.allowed_pairs
        options = asdict(self) | {"allowed_pairs": None if written is None else _pairs(written)}
        return {name: value for name, value in options.items() if value is not None}


def _pairs(written: str) -> list[tuple[int, int]]:
    matches = [re.fullmatch(r"\s*(\d{1,9}):(\d{1,9})\s*", part) for part in written.split(",")]
    if not all(matches):
        raise InputError(
            f"--allowed-pairs takes sender:receiver blocks, such as 0:1,1:2, not {written!r}."
        )
    return [(int(match[1]), int(match[2])) for match in matches if match]
