"""How files are read, against the right answers: python -m inference.accuracy.reading FOLDER ...

Each folder has an expected.csv with a row for each `file`: its `num_nodes`, `num_edges` and
`total_weight`, and perhaps `directed`, `an_edge` as source>target, and all `controllers` as
company<controller;... or "none". `or_else` may describe a warning or a refusal that is right too,
with the words that it must have in quotes. If it begins with "must", the warning is required.

A folder of changes has instead a row for each `name`, with the files NAME_before and NAME_after:
the companies whose `control_changes` and `control_stays`, and `an_edge` as source>target:change.

A file is right, or else warned of, refused or silently wrong. It `holds` if it is right, or if
`or_else` allows what was said.
"""

import argparse
import csv
import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish

Case = dict[str, str]
OUTCOMES = ["right", "warned", "refused", "silently wrong"]


def faults_of_reading(folder: Path, case: Case) -> Iterator[str]:
    network = nd.read_network(folder / case["file"])
    for name in ("num_nodes", "num_edges", "total_weight"):
        found = getattr(network, name)
        if not (case[name] and math.isclose(found, float(case[name]), rel_tol=1e-5)):
            yield f"{name} is {found:g}"
    if case.get("directed") not in (None, "", str(network.directed)):
        yield f"directed is {network.directed}"
    edges = {f"{row.source}>{row.target}" for row in network.to_frame().itertuples()}
    if case.get("an_edge") and case["an_edge"] not in edges:
        yield f"no edge {case['an_edge']}"
    if case.get("controllers"):
        rows = nd.ownership(network).controllers().itertuples()
        found = {f"{row.company}<{row.controller}" for row in rows} or {"none"}
        if found != set(case["controllers"].split(";")):
            yield f"controllers are {';'.join(sorted(found))}"


def faults_of_changes(folder: Path, case: Case) -> Iterator[str]:
    files = (next(folder.glob(f"{case['name']}_{date}.*")) for date in ("before", "after"))
    moved = nd.changes(*files)
    changed = set(map(str, moved.control()["company"]))
    must, must_not = ({*case[f"control_{way}"].split(";")} - {""} for way in ("changes", "stays"))
    if wrong := (must - changed) | (must_not & changed):
        yield f"control is wrong in {';'.join(sorted(wrong))}"
    edges = {f"{row.source}>{row.target}:{row.change}" for row in moved.edges().itertuples()}
    if case["an_edge"] and case["an_edge"] not in edges:
        yield f"no edge {case['an_edge']}"


def judged(folder: Path, case: Case) -> dict[str, object]:
    faults, refusal = [], ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", nd.NdmdndWarning)
        try:
            faults += (faults_of_reading if "file" in case else faults_of_changes)(folder, case)
        except nd.InputError as error:
            refusal = str(error).removeprefix(f"{folder / case.get('file', '')}: ")
    said = " ".join([*(str(each.message) for each in caught), refusal]).strip()
    outcome = OUTCOMES[2 if refusal else 0 if not faults else 1 if said else 3]
    allowed = case.get("or_else", "")
    words = re.findall(r"(?<!\w)'([^']+)'", allowed)
    has_words = bool(allowed and said) and all(word.lower() in said.lower() for word in words)
    is_right = outcome == "right"
    holds = is_right and has_words if allowed.startswith("must") else is_right or has_words
    return {
        "folder": folder.name,
        "file": case.get("file") or case["name"],
        "outcome": outcome,
        "holds": holds,
        "faults": ", ".join(faults),
        "said": said,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    rows = []
    for folder in options.folders:
        with (folder / "expected.csv").open(encoding="utf-8", newline="") as file:
            rows += [judged(folder, case) for case in csv.DictReader(file)]
    table = pd.DataFrame(rows)
    for row in table[(table["outcome"] != "right") | ~table["holds"]].itertuples():
        verdict = "allowed" if row.holds else "FAILS"
        print(f"{row.file}: {row.outcome}, {verdict}. {row.faults}\n    {row.said}")
    counts = pd.crosstab(table["folder"], table["outcome"]).reindex(columns=OUTCOMES, fill_value=0)
    counts["failing"] = (~table["holds"]).groupby(table["folder"]).sum()
    publish(counts.reset_index(), options.out / "reading.csv")


if __name__ == "__main__":
    main()
