"""What the commands print about a finished fit."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ndmdnd_jax.cli.console import say, say_table, typed
from ndmdnd_jax.cli.folder import Folder
from ndmdnd_jax.support.text import counted

if TYPE_CHECKING:
    from ndmdnd_jax.fitting.result import Fit

_BLOCKS_SHOWN = 10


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
    say("", f"Wrote {folder.fit} ({length_of(fit)}), with {', '.join(tables)}.")
    if not (folder.excel or all(str(name).isascii() for name in fit.network.nodes)):
        say(f"To see the names' accents in Excel, run: ndmdnd report {typed(folder.path)} --excel")
    say(f"For likely missing links, run: ndmdnd predict {typed(folder.path)}")
    say(f"Open the report: {folder.report}")


def length_of(fit: "Fit") -> str:
    chains, draws = fit.settings["num_chains"], fit.settings["num_samples"]
    return f"{counted(chains, 'chain')} of {counted(draws, 'draw')}"


def summarise(fit: "Fit") -> None:
    """The report's findings, the largest blocks, and trust in a word."""
    from ndmdnd_jax.fitting.result import posterior_of
    from ndmdnd_jax.posterior.answers import STABLE
    from ndmdnd_jax.report.findings.opening import Opening
    from ndmdnd_jax.report.outline import Outline

    outline = Outline(posterior := posterior_of(fit))
    findings = Opening(posterior, outline).findings(outline)
    say("", "Findings", *(f"- {finding} [{finding.trust}]" for finding in findings), "")
    blocks = fit.blocks()
    shown, rest = blocks[:_BLOCKS_SHOWN], blocks[_BLOCKS_SHOWN:]
    say_table(
        ["Block", "Members", "Stable", "Name"],
        (
            [block.Index, f"{block.num_nodes:,}", "yes" * (block.stability >= STABLE), block.name]
            for block in shown.itertuples()
        ),
        text=["Stable", "Name"],
    )
    if len(rest):
        say(f"... and {counted(len(rest), 'smaller block')}.")
    diagnostics = fit.diagnostics()
    grades = {topic.lower(): answer.grade for topic, answer in diagnostics.answers.items()}
    grades.pop("number of blocks", None)
    said = ", ".join(f"{topic} {grade}" for topic, grade in grades.items())
    is_usable = {grades["blocks"], grades["links"]} <= {"reliable", "rough"}
    advice = ("Limit:",) if is_usable else ("Limit:", "Next:")
    say(
        "",
        f"Trust: {said}.{' The chains have converged.' * diagnostics.converged} The report's "
        'section "Trust" has the reasons, and the statistics of the chains.',
        *(line for line in diagnostics.verdict.splitlines() if line.startswith(advice)),
    )
