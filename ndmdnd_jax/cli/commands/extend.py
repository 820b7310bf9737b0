"""ndmdnd extend"""

from dataclasses import asdict
from typing import Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say
from ndmdnd_jax.cli.flags.paths import Saved
from ndmdnd_jax.cli.flags.sampling import Running
from ndmdnd_jax.cli.folder import Folder
from ndmdnd_jax.cli.summary import present, summarise
from ndmdnd_jax.support.atomic import check_writable


def extend(
    context: typer.Context,
    saved: Saved,
    num_samples: Annotated[int, typer.Option(min=1, metavar="N", help="More draws per chain.")],
    running: Running,
) -> None:
    """Continue a fit's chains, and write its tables and report again."""
    context.obj.advice = "The saved fit is as it was."
    fit, folder = nd.load(saved), Folder.holding(saved)
    check_writable(folder.fit if folder else saved)
    fit.extend(num_samples, **asdict(running))
    context.obj.advice = ""
    if folder:
        folder.save(fit)
        context.obj.advice = "The longer fit is saved. `ndmdnd report` writes its other files."
        present(fit, folder)
    else:
        fit.save(saved)
        summarise(fit)
        say("", f"Wrote {saved}")
