"""The list of commands."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from ndmdnd_jax._version import __version__
from ndmdnd_jax.cli.commands import (
    changes,
    communities,
    demo,
    evaluate,
    extend,
    fit,
    info,
    ownership,
    place,
    predict,
    profile,
    report,
    similar,
    simulate,
    timeline,
)
from ndmdnd_jax.cli.console import say
from ndmdnd_jax.cli.flags.groups import with_groups
from ndmdnd_jax.cli.stopping import Stop


class _PlainSwitches:
    """Typer would show `<bool>` after a flag that takes no value."""

    def format_help(self: Any, ctx: Any, formatter: Any) -> None:
        for flag in self.get_params(ctx):
            if getattr(flag, "is_flag", False):
                flag.metavar = ""
        super().format_help(ctx, formatter)  # type: ignore[misc]


class _Command(_PlainSwitches, TyperCommand):
    pass


class _Group(_PlainSwitches, TyperGroup):
    pass


app = typer.Typer(
    cls=_Group, add_completion=False, context_settings={"help_option_names": ["--help", "-h"]}
)

for _command in (
    demo.demo,
    info.info,
    fit.fit,
    predict.predict,
    similar.similar,
    place.place,
    report.report,
    extend.extend,
    evaluate.evaluate,
    communities.communities,
    ownership.ownership,
    profile.profile,
    changes.changes,
    timeline.timeline,
    simulate.simulate,
):
    app.command(cls=_Command)(with_groups(_command))


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"ndmdnd-jax {__version__}")
        raise typer.Exit


@app.callback()
def _ndmdnd(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Find the block structure of a directed, weighted network and predict its missing links."""


def run(arguments: Sequence[str], stop: Stop) -> int:
    """Parse and run. Typer's own entry point would catch the errors that `main` words."""
    command = typer.main.get_command(app)
    try:
        with command.make_context("ndmdnd", list(arguments) or ["--help"], obj=stop) as context:
            command.invoke(context)
    except typer.Exit as leaving:
        return leaving.exit_code
    return 0
