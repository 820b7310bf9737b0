"""What the commands print about a finished fit."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ndmdnd_jax.cli.console import say, say_table, typed
from ndmdnd_jax.cli.folder import Folder
from ndmdnd_jax.support.text import counted

if TYPE_CHECKING:
    from ndmdnd_jax.fitting.result import Fit

_BLOCKS_SHOWN = 12


def present(
    fit: "Fit",
    folder: Folder,
    tables: list[str],
    more: Callable[["Fit"], None] | None = None,
) -> None:
    """Print only once all is written, since a pipe may close."""
    summarise(fit)
    if more:
        more(fit)
    say("", f"Wrote {folder.fit}, with {', '.join(tables)}.")
    if not (folder.excel or all(str(name).isascii() for name in fit.network.nodes)):
        say(f"To see the names' accents in Excel, run: ndmdnd report {typed(folder.path)} --excel")
    say(f"For likely missing links, run: ndmdnd predict {typed(folder.path)}")
    say(f"Open the report: {folder.report}")


def summarise(fit: "Fit") -> None:
    from ndmdnd_jax.posterior.answers import STABLE

    settings, blocks = fit.settings, fit.blocks()
    shown, rest = blocks[:_BLOCKS_SHOWN], blocks[_BLOCKS_SHOWN:]
    say(
        "",
        f"Found {counted(len(blocks), 'block')} (model {settings['model']}, {fit.weights} "
        f"weights, {counted(settings['num_chains'], 'chain')} of "
        f"{counted(settings['num_samples'], 'draw')}).",
        "",
    )
    say_table(
        ["Block", "Nodes", "Share", "Role", "Stability", "Name"],
        (
            [
                block.Index,
                f"{block.num_nodes:,}",
                f"{block.share:.0%}",
                block.role if fit.network.directed else "-",
                f"{block.stability:.2f}" + ("*" if block.stability >= STABLE else " "),
                block.name,
            ]
            for block in shown.itertuples()
        ),
        text=["Role", "Name"],
    )
    if len(rest):
        say(f"... and {len(rest)} more, with {rest.share.sum():.0%} of the edges' ends.")
    if (shown.stability >= STABLE).any():
        say("* Stable: two halves of the chains find the block.")
    say("", *fit.diagnostics().verdict.splitlines())
    found = fit.communities()
    say(
        "", f"Communities, of nodes that belong together: {len(found.summary()):,}. {found.verdict}"
    )
