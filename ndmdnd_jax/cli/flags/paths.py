"""Where results come from and go to."""

from pathlib import Path
from typing import Annotated

import typer


def expanded(path: Path | None) -> Path | None:
    """A shell leaves the tilde of `--out=~/results` alone."""
    return path and path.expanduser()


def _file_or_output(path: Path | None) -> Path | None:
    return None if path == Path("-") else expanded(path)


Saved = Annotated[
    Path, typer.Argument(metavar="DIR", help="The folder of a fit, or a saved fit's file.")
]
OutFolder = Annotated[
    Path, typer.Option(metavar="DIR", help="The folder for the results.", callback=expanded)
]
OutFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write the table here, as CSV.", callback=_file_or_output),
]
Force = Annotated[bool, typer.Option("--force", help="Replace what is at --out.")]
Excel = Annotated[
    bool, typer.Option("--excel", help="Mark CSV files as UTF-8, so that Excel shows accents.")
]
