"""Kill `ndmdnd fit` at ten moments, resume it, and compare with a run that was left alone.

python -m inference.sampling.kill_and_resume
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import h5py
import xarray as xr

from ndmdnd_jax.models.planted import planted_network

NUM_WARMUP = NUM_SAMPLES = 30
OPTIONS = [
    *("--num-warmup", str(NUM_WARMUP), "--num-samples", str(NUM_SAMPLES)),
    *("--weights", "log", "--num-chains", "2", "--max-blocks", "32"),
    *("--checkpoint-seconds", "0", "--no-progress-bar"),
]


def progress(out: Path) -> dict[str, int]:
    """How many iterations of each run the checkpoint holds."""
    try:
        with h5py.File(out / "checkpoint.nc", locking=False) as file:
            runs = [name for name in file if name.startswith("run_")]
            return {name[4:]: file[name].attrs["iteration"].item() for name in runs}
    except FileNotFoundError:
        return {}


def is_writing(out: Path, name: str) -> bool:
    return any(draft.stat().st_size for draft in out.glob(f".{name}.*.part"))


MOMENTS: dict[str, Callable[[Path], bool]] = {
    "at start-up": lambda out: True,
    "before the first checkpoint": lambda out: out.exists(),
    "before the first sweep": lambda out: bool(progress(out)),
    "in a trial": lambda out: any(progress(out).values()),
    "in warm-up": lambda out: progress(out).get("main", 0) >= NUM_WARMUP // 2,
    "in sampling": lambda out: progress(out).get("main", 0) > NUM_WARMUP,
    "writing a checkpoint": lambda out: (
        is_writing(out, "checkpoint.nc") and progress(out).get("main", 0) >= NUM_WARMUP
    ),
    "writing fit.nc": lambda out: is_writing(out, "fit.nc"),
    "writing the tables": lambda out: is_writing(out, "blocks.csv"),
    "making the report": lambda out: is_writing(out, "report.html"),
}


def kill_at(command: list[str], out: Path, has_come: Callable[[Path], bool]) -> bool:
    """Whether the moment came while the command ran."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            time.sleep(0.04)
            try:
                if has_come(out):
                    process.kill()
                    return process.wait() != 0
            except FileNotFoundError:  # A draft was renamed between two looks.
                continue
    return False


def same_results(first: Path, second: Path) -> bool:
    """The same files, the same tables to the byte, and the same value of every saved array."""
    names = sorted(file.name for file in first.iterdir())
    fits = [xr.open_datatree(out / "fit.nc", engine="h5netcdf") for out in (first, second)]
    with fits[0], fits[1]:
        return (
            names == sorted(file.name for file in second.iterdir())
            and all(t.read_bytes() == (second / t.name).read_bytes() for t in first.glob("*.csv"))
            and fits[0].identical(fits[1])
        )


def main(folder: Path) -> int:
    edges = folder / "edges.csv"
    network = planted_network(num_blocks=4, num_nodes=120, num_edges=1100).network
    network.to_frame().to_csv(edges, index=False)

    def command(out: Path) -> list[str]:
        return [sys.executable, "-m", "ndmdnd_jax", "fit", str(edges), "--out", str(out), *OPTIONS]

    subprocess.run(command(folder / "alone"), check=True, stdout=subprocess.DEVNULL)
    passed = 0
    for number, (moment, has_come) in enumerate(MOMENTS.items()):
        out = folder / f"killed-{number}"
        killed = kill_at(command(out), out, has_come)
        left = f"{len(list(out.glob('*')))} files, checkpoint {progress(out) or 'none'}"
        subprocess.run([*command(out), "--resume"], check=True, stdout=subprocess.DEVNULL)
        outcome = "identical" if same_results(folder / "alone", out) else "DIFFERENT"
        print(f"{moment:<28} {outcome if killed else 'MISSED':<10} left {left}", flush=True)
        passed += killed and outcome == "identical"
    print(f"{passed} of {len(MOMENTS)} kills resumed to identical draws and tables.")
    return int(passed < len(MOMENTS))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
