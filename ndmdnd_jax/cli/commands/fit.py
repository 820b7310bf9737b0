"""ndmdnd fit"""

import warnings
from contextlib import suppress
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say
from ndmdnd_jax.cli.flags.model import ModelName, ModelOptions
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFolder
from ndmdnd_jax.cli.flags.reading import Reading
from ndmdnd_jax.cli.flags.sampling import CheckpointSeconds, Running, Sampling
from ndmdnd_jax.cli.folder import Folder
from ndmdnd_jax.cli.summary import present
from ndmdnd_jax.support.errors import InputError

if TYPE_CHECKING:
    from ndmdnd_jax.fitting.result import Fit
    from ndmdnd_jax.network.network import Network


def fit(
    context: typer.Context,
    *,
    reading: Reading,
    out: OutFolder,
    model: ModelName = "ndmdnd",
    model_options: ModelOptions,
    sampling: Sampling,
    running: Running,
    force: Force = False,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with a stopped fit, to the same draws.")
    ] = False,
    checkpoint_seconds: CheckpointSeconds = 60,
    excel: Excel = False,
) -> None:
    """Fit a network. Write the fit, its tables and a report."""
    from ndmdnd_jax.fitting.settings import checked_settings

    context.obj.advice = "To go on, run the same command with --resume."
    keywords = {"model": model} | model_options.keywords() | asdict(sampling)
    checked_settings(keywords)
    folder = Folder(out, excel)
    folder.check(reading.inputs())
    resuming = resume and folder.checkpoint.exists()
    maybe_done = resume and not resuming and folder.fit.exists()
    if not (force or resuming or maybe_done):
        folder.refuse_earlier_work()
    if (resuming or maybe_done) and _was_begun_unjoined(folder, reading):
        reading = replace(reading, rename="none")
    network = reading.read_aloud()

    result = _finished_fit(folder, network, keywords, force) if maybe_done else None
    if result is None:
        if resuming:
            say(f"Resuming from {folder.checkpoint}.")
        else:
            folder.checkpoint.unlink(missing_ok=True)
        saving: dict[str, Any] = {
            "checkpoint": folder.checkpoint,
            "checkpoint_seconds": checkpoint_seconds,
            "resume": resuming,
        }
        result = nd.fit(network, **keywords, **asdict(running), **saving)
        tables = folder.save(result)
    else:
        tables = folder.write_outputs(result)
    present(result, folder, tables)


def _was_begun_unjoined(folder: Folder, reading: Reading) -> bool:
    """Earlier releases joined no names, and the same command must go on with their work."""
    from ndmdnd_jax.storage.checkpoints import fingerprint, network_of

    if reading.rename is not None or reading.file == "-":
        return False
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        begun = (
            network_of(folder.checkpoint)
            if folder.checkpoint.exists()
            else fingerprint(nd.load(folder.fit).network)
        )
        unjoined = replace(reading, rename="none")
        return begun != fingerprint(reading.read()) and begun == fingerprint(unjoined.read())
    return False


def _finished_fit(
    folder: Folder, network: "Network", keywords: dict[str, Any], force: bool
) -> "Fit | None":
    """The saved fit if this very command made it. If not, only `force` may replace it."""
    from ndmdnd_jax.fitting.matching import require_made_by

    try:
        saved = nd.load(folder.fit)
        require_made_by(saved, network, keywords, str(folder.fit))
    except InputError as error:
        if force:
            return None
        raise InputError(f"Cannot resume: {error} Add --force to replace it.") from None
    say(f"{folder.fit} is complete, so only its tables and report are written.")
    return saved
