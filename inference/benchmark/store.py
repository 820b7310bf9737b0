"""Finished results, as one small file per network and method."""

import json
import os
from pathlib import Path
from typing import Any

from inference.benchmark.datasets import Dataset

Result = dict[str, Any]


class Skipped(Exception):
    """A method cannot run here. The message says why."""


def write_atomically(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, data: Dataset, method: str) -> Path:
        return self.folder / data.name / f"{method}.json"

    def read(self, data: Dataset, method: str) -> Result | None:
        if not (path := self.path(data, method)).exists():
            return None
        result = json.loads(path.read_text(encoding="utf-8"))
        return result if result["input"] == data.digest else None

    def write(self, data: Dataset, method: str, result: Result) -> None:
        text = json.dumps(result | {"input": data.digest}, indent=1, default=lambda x: x.item())
        write_atomically(self.path(data, method), text + "\n")
