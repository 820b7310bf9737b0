"""graph-tool's block models, which run in a Python of their own."""

import os
import re
import shutil
import subprocess
from functools import cache

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_mutual_info_score as ami

from inference.benchmark.datasets import Dataset
from inference.benchmark.store import Result, Skipped
from inference.common import run_graph_tool
from ndmdnd_jax.evaluation.blocks import link_gain

OLDEST = (2, 98)


def on_split(data: Dataset, python: str, model: str) -> Result:
    """The gain is a mean over the chains, each at its finest level."""
    command, task = _command(python, model), data.task
    found = run_graph_tool(command, task.train, np.stack(task.pairs), seed=0)
    gains = [link_gain(task.train, label, task.links).nats for label in found["partitions"]]
    return task.figures(found["score"]) | {"gain": np.mean(gains), "version": _version(python)}


def on_whole(data: Dataset, python: str) -> Result:
    found = run_graph_tool(_command(python, "levels"), data.whole, np.zeros((2, 0), int), seed=0)
    truth = data.groups
    levels = (pd.Series(level, data.whole.nodes)[truth.index] for level in found["partitions"])
    return {"ami": max(ami(truth, level) for level in levels), "version": _version(python)}


def _command(python: str, task: str) -> list[str]:
    if (version := _version(python)) is None:
        raise Skipped(f"{python} cannot import graph-tool; see --graph-tool-python")
    if tuple(map(int, version.split("."))) < OLDEST:
        raise Skipped(f"graph-tool {version} is older than {OLDEST[0]}.{OLDEST[1]}")
    # Importing graph-tool warns of each drawing library that is missing.
    quiet = "-Wignore:Error importing"
    return [os.path.abspath(shutil.which(python)), quiet, "graph_tool_chains.py", task]


@cache
def _version(python: str) -> str | None:
    if not shutil.which(python):
        return None
    code = "import graph_tool.all; print(graph_tool.__version__)"
    answer = subprocess.run([python, "-c", code], capture_output=True, text=True, check=False)
    version = re.match(r"\d+\.\d+", answer.stdout)
    return version and version[0]
