"""The folder of a fit: what it holds, and the order of writing that no kill can spoil."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ndmdnd_jax.cli.claims import claim
from ndmdnd_jax.cli.commands.communities import members
from ndmdnd_jax.cli.console import tell
from ndmdnd_jax.cli.csv_files import write_draft
from ndmdnd_jax.cli.names import for_each_spelling, write_names
from ndmdnd_jax.support.atomic import check_writable, remove_drafts, replacing_all
from ndmdnd_jax.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from ndmdnd_jax.fitting.result import Fit

# Past this a CSV file takes minutes to write, and no spreadsheet opens it.
_MOST_MEMBERSHIPS = 20_000_000


def _labels(fit: "Fit", cut: int | None) -> "pd.DataFrame":
    return fit.labels(cut).to_frame().join(fit.certainty(cut)).reset_index()


def _memberships(fit: "Fit", cut: int | None) -> "pd.DataFrame | None":
    if fit.network.num_nodes * len(fit.blocks(cut)) > _MOST_MEMBERSHIPS:
        tell("Left out memberships.csv, which would be huge. In Python, use fit.memberships().")
        return None
    return fit.memberships(cut).round(6).reset_index()


def _descriptions(fit: "Fit", cut: int | None) -> "pd.DataFrame | None":
    from ndmdnd_jax.network.network import attributes_of

    return fit.describe_blocks(cut) if len(attributes_of(fit.network).columns) else None


def _diagnostics(fit: "Fit", _: int | None) -> "pd.DataFrame":
    return fit.diagnostics().table.rename_axis("quantity").reset_index()


# Each takes the number of blocks at which to cut the tree.
_TABLES: dict[str, Callable[["Fit", int | None], "pd.DataFrame | None"]] = {
    "blocks.csv": lambda fit, cut: fit.blocks(cut).reset_index(),
    "block_attributes.csv": _descriptions,
    "block_matrix.csv": lambda fit, cut: fit.block_matrix(cut).reset_index(),
    "top_nodes.csv": lambda fit, cut: fit.top_nodes(num_blocks=cut),
    "labels.csv": _labels,
    "memberships.csv": _memberships,
    "communities.csv": lambda fit, _: members(fit.communities()),
    "levels.csv": lambda fit, _: fit.levels(),
    "diagnostics.csv": _diagnostics,
}
_BY_NODE = ("labels.csv", "memberships.csv", "communities.csv")


def extension_checkpoint(fit: Path) -> Path:
    return fit.with_name(f"{fit.stem}.extending.nc")


class Folder:
    def __init__(self, path: Path, excel: bool = False) -> None:
        self.path, self.excel = path, excel
        self.fit = path / "fit.nc"
        self.checkpoint = path / "checkpoint.nc"
        self.report = path / "report.html"
        self._derived = [*(path / name for name in _TABLES), self.report]
        self._files = [self.fit, self.checkpoint, *self._derived]
        self._inputs: set[Path] = set()

    @classmethod
    def holding(cls, saved: Path, excel: bool = False) -> "Folder | None":
        """The folder that `saved` is or is the `fit.nc` of. None for a fit under another name."""
        folder = cls(saved if saved.is_dir() else saved.parent, excel)
        return folder if saved in (folder.path, folder.fit) else None

    def check(self, inputs: Iterable[str | Path | None] = ()) -> None:
        """Claim it, and fail now if a result could not be written or would replace an input."""
        claim(self.path)
        self._inputs = {Path(each).expanduser().resolve() for each in inputs if each}
        for file in self._files:
            check_writable(file)
            if file.resolve() in self._inputs:
                raise InputError(f"A result would overwrite the input {file}. Change --out.")

    def refuse_earlier_work(self) -> None:
        if self.checkpoint.exists():
            raise InputError(
                f"{self.path} holds an unfinished fit. Add --resume to go on with it, or --force "
                "to start again."
            )
        for file in self._files:
            if file.exists():
                raise InputError(
                    f"{file} exists. Add --force to replace it, or choose another --out."
                )

    def save(self, fit: "Fit", **page: Any) -> list[str]:
        """Write a new fit with its tables and report, and drop the checkpoints. Name the tables.

        An earlier result gives way only to a whole one. With none, `fit.nc` is safe first.
        """
        finished = [self.checkpoint, extension_checkpoint(self.fit)]
        if not any(file.exists() for file in [self.fit, *self._derived]):
            fit.save(self.fit)
            self.checkpoint.unlink(missing_ok=True)
            return self.write_outputs(fit, **page)
        with replacing_all([self.fit, *self._derived, *finished]) as draft_of:
            fit.save(draft_of(self.fit))
            return self._write(fit, draft_of, None, page)

    def write_outputs(self, fit: "Fit", num_blocks: int | None = None, **page: Any) -> list[str]:
        """Write the tables, and the report with the options `page`. Give the tables' names."""
        for file in (self.fit, self.checkpoint, extension_checkpoint(self.fit)):
            remove_drafts(file)
        with replacing_all(self._derived) as draft_of:
            return self._write(fit, draft_of, num_blocks, page)

    def _write(
        self, fit: "Fit", draft_of: Callable[[Path], Path], cut: int | None, page: dict[str, Any]
    ) -> list[str]:
        written = []
        for name, make in _TABLES.items():
            if (table := make(fit, cut)) is not None:
                if name in _BY_NODE:
                    table = for_each_spelling(table, fit.network)
                write_draft(table, draft_of(self.path / name), self.excel)
                written.append(name)
        fit.report(draft_of(self.report), num_blocks=cut, **page)
        has_names = write_names([fit.network], self.path, self.excel, self._inputs)
        return written + ["names.csv"] * bool(has_names)
