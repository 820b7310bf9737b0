"""What a finding is made of. The page turns its names into links, and the terminal into text."""

from collections.abc import Iterable
from typing import NamedTuple

from ndmdnd_jax.network.network import Network, attributes_of
from ndmdnd_jax.support.text import nickname
from ndmdnd_jax.support.vocabulary import says

COUNTED, STABLE, ROUGH, LEAD, TESTED = "Counted", "Stable", "Rough", "A lead", "Tested"
MEANINGS = {
    COUNTED: "follows from the file's rows alone",
    STABLE: "independent searches find the same members",
    ROUGH: "another search would move some members",
    TESTED: "tried on rows that were hidden from a trial fit",
    LEAD: "a guess from the pattern of links, to check",
}
_LONGEST_NAME, _LONGEST_CODE = 60, 6


class Link(NamedTuple):
    """Words that lead to a "node" by its position, a "block", a "group" or a "section"."""

    kind: str
    to: int | str
    text: str

    def __str__(self) -> str:
        return self.text


Parts = list[str | Link]


class Bar(NamedTuple):
    label: Parts
    length: float
    part: float  # a lesser length, drawn over the whole
    text: str


class Picture(NamedTuple):
    title: str
    bars: list[Bar]
    key: tuple[str, str] | None = None  # what a bar's length is, and what its part is


class Finding(NamedTuple):
    """`claim` is printed in bold. The report draws the first `picture` among its findings."""

    claim: Parts
    detail: Parts
    trust: str
    picture: Picture | None = None

    def __str__(self) -> str:
        return "".join(map(str, [*self.claim, *self.detail]))


class Names:
    """Nodes as a person would say them: with no legal form, and a ticker with its company."""

    def __init__(self, network: Network) -> None:
        self._nodes = network.nodes
        columns = attributes_of(network).select_dtypes(exclude="number").items()
        self._full = next((cells for name, cells in columns if says(name, "name issuer")), None)

    def __call__(self, node: int) -> Link:
        text = nickname(self._nodes[node], _LONGEST_NAME, self._nodes)
        full = None if self._full is None else self._full.iloc[node]
        if len(text) <= _LONGEST_CODE and isinstance(full, str) and not full.startswith(text):
            text = f"{nickname(full, _LONGEST_NAME)} ({text})"
        return Link("node", int(node), "Node " * text.isdigit() + text)


def series(items: Iterable[Parts | Link | str]) -> Parts:
    """As in "A, B and C"."""
    each = [item if isinstance(item, list) else [item] for item in items]
    parts: Parts = []
    for at, item in enumerate(each):
        parts += [" and " if at == len(each) - 1 else ", "] * (at > 0) + item
    return parts


def runners_up(others: list[tuple[Parts, str]]) -> Parts:
    """The sentence that follows a leader. Each has its figure."""
    if not others:
        return []
    named = series([*name, f" ({figure})"] for name, figure in others)
    return [" Next come " if len(others) > 1 else " Next comes ", *named, "."]
