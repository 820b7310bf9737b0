"""Count what a program that XLA has compiled for a GPU will launch, from its text."""

import math
import re
from typing import NamedTuple

# Operations that only name or pass on memory.
_FREE = {"parameter", "constant", "get-tuple-element", "tuple", "bitcast", "opt-barrier"}
_HEAD = re.compile(r"(ENTRY )?%?([\w.-]+) \(.*\{$")
_OPERATION = re.compile(r"\s+(?:ROOT )?\S+ = (.*?) ([a-z][\w-]*)\((?:%|\)|\d|-|\{|[a-z])")
_ARRAY = re.compile(r"(?:pred|[a-z]+(\d+))\[([\d,]*)\]")


class Cost(NamedTuple):
    launches: int = 0
    largest_copy: int = 0  # in bytes, anywhere
    looped_copy: int = 0  # the largest inside a loop
    open_loops: int = 0  # whose length depends on the data, each counted as one turn


def cost_of(text: str) -> Cost:
    """Each operation left after fusion is about one launch. A branch counts as its dearest arm."""
    bodies: dict[str, list[str]] = {}
    lines: list[str] = []
    for line in text.splitlines():
        if head := _HEAD.match(line):
            lines = bodies["ENTRY" if head[1] else head[2]] = []
        elif _OPERATION.match(line):
            lines.append(line)

    def of_body(name: str) -> Cost:
        return _together([of_line(line) for line in bodies[name]])

    def of_line(line: str) -> Cost:
        shape, operation = _OPERATION.match(line).groups()
        called = [of_body(name) for name in _callees(line, operation) if name in bodies]
        if operation == "while":
            turn, known = called[0], re.search(r'known_trip_count":\{"n":"(\d+)', line)
            launches = turn.launches * (int(known[1]) if known else 1)
            return Cost(
                launches, turn.largest_copy, turn.largest_copy, turn.open_loops + (not known)
            )
        if called:
            return _together(called)._replace(launches=max(each.launches for each in called))
        return Cost(operation not in _FREE, _bytes(shape) * _is_copy(line, operation, bodies))

    return of_body("ENTRY")


def _callees(line: str, operation: str) -> list[str]:
    if operation == "while":
        return re.findall(r"body=%?([\w.-]+)", line)
    after_operands = line.partition("), ")[2].partition(", metadata=")[0]
    return re.findall(r"%([\w.-]+)", after_operands) if operation in ("call", "conditional") else []


def _is_copy(line: str, operation: str, bodies: dict[str, list[str]]) -> bool:
    """XLA wraps some copies in a fusion that does nothing else."""
    if operation != "fusion":
        return operation == "copy"
    inside = bodies[re.search(r"calls=%?([\w.-]+)", line)[1]]
    return {_OPERATION.match(each)[2] for each in inside} - _FREE == {"copy"}


def _bytes(shape: str) -> int:
    """Of the largest array in a shape."""
    sizes = (
        int(bits or 8) // 8 * math.prod(map(int, filter(None, lengths.split(","))))
        for bits, lengths in _ARRAY.findall(shape)
    )
    return max(sizes, default=0)


def _together(costs: list[Cost]) -> Cost:
    launches, copies, looped, loops = zip(*costs, strict=True)
    return Cost(sum(launches), max(copies), max(looped), sum(loops))
