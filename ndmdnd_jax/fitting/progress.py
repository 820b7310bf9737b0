"""The progress bar of a run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from ndmdnd_jax.inference.record import Record


@contextmanager
def showing(title: str, start: int, total: int, shown: bool) -> Iterator[Callable[[Record], None]]:
    """Give a function that moves the bar on. A log file gets a line for each quarter instead."""
    console = Console(stderr=True)
    live = console.is_terminal or console.is_jupyter
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn())
    bar = Progress(
        *columns,
        TimeRemainingColumn(elapsed_when_finished=True),
        TextColumn("{task.fields[note]}"),
        console=console,
        disable=not (shown and live),
    )
    task = bar.add_task(title, total=total, completed=start, note="compiling")

    def update(record: Record) -> None:
        stage = "warm-up" if record.iteration <= record.num_warmup else "sampling"
        # Warm-up counts the blocks only in some iterations.
        counts = record.traces["num_blocks"].mean(0)
        note = f"{stage}, {counts[~np.isnan(counts)][-1]:.0f} blocks"
        new_quarter = 4 * record.iteration // total > 4 * int(bar.tasks[0].completed) // total
        bar.update(task, completed=record.iteration, note=note)
        if shown and not live and new_quarter:
            left = bar.tasks[0].time_remaining
            time_left = f", {left:.0f} s left" if left else ""
            console.print(f"{title}: {record.iteration}/{total}, {note}{time_left}", markup=False)

    if not (shown and live):
        yield update
        return
    with bar:
        yield update
