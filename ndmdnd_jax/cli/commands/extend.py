"""ndmdnd extend"""

from dataclasses import asdict
from functools import partial
from typing import Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say
from ndmdnd_jax.cli.flags.paths import Excel, Saved
from ndmdnd_jax.cli.flags.sampling import CheckpointSeconds, Running
from ndmdnd_jax.cli.folder import Folder, extension_checkpoint
from ndmdnd_jax.cli.summary import length_of, present, summarise
from ndmdnd_jax.support.atomic import check_writable


def extend(
    context: typer.Context,
    saved: Saved,
    num_samples: Annotated[int, typer.Option(min=1, metavar="N", help="More draws per chain.")],
    running: Running,
    resume: Annotated[
        bool, typer.Option("--resume", help="Refuse to drop the progress of another extension.")
    ] = False,
    checkpoint_seconds: CheckpointSeconds = 60,
    excel: Excel = False,
) -> None:
    """Continue a fit's chains, and write its tables and report again.

    If it is stopped, the same command goes on from its checkpoint.
    """
    from ndmdnd_jax.storage.checkpoints import CannotResume

    context.obj.advice = "The saved fit is as it was. To go on, run the same command."
    folder = Folder.holding(saved, excel)
    if folder and folder.fit.exists():
        folder.check()
    fit = nd.load(saved)
    file = folder.fit if folder else saved.expanduser()
    check_writable(file)
    checkpoint = extension_checkpoint(file)
    saving = {"checkpoint": checkpoint, "checkpoint_seconds": checkpoint_seconds, "resume": True}
    run = partial(fit.extend, num_samples, **asdict(running), **saving)
    if checkpoint.exists():
        say(f"Resuming from {checkpoint}.")
    try:
        run()
    except CannotResume:
        if resume:
            raise
        say("That checkpoint is not one of this extension, so it starts from the saved fit.")
        checkpoint.unlink()
        run()
    if folder:
        tables = folder.save(fit)
        context.obj.advice = ""
        present(fit, folder, tables)
    else:
        context.obj.advice = ""
        fit.save(saved)
        checkpoint.unlink(missing_ok=True)
        summarise(fit)
        say("", f"Wrote {saved} ({length_of(fit)}).")
