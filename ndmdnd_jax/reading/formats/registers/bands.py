"""The bands of the UK's register, in its own words and as other formats republish them."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ndmdnd_jax.reading.formats.registers.fields import Stake, stake_in

_BAND = re.compile(
    r"(?P<right>ownership.of.shares|voting.rights|right.to.(?:share.)?surplus.assets)\W+"
    r"(?:more.than.)?(?P<low>25|50|75)(?P<rest>[^;,'\"]*)",
    re.IGNORECASE,
)
# An overseas entity's "more than 25%" is the one band that has no upper end.
_CLOSED = {"25": ">25 and at most 50", "50": ">50 and less than 75", "75": "75-100"}
_JOINT = re.compile(r"\b(?:trust|firm)\b", re.IGNORECASE)


class Band(NamedTuple):
    shares: Stake = Stake()
    votes: Stake = Stake()
    is_joint: bool = False
    """Whether it is the stake of a trust or a firm, which each person behind that reports whole."""


@lru_cache(2**12)
def band_in(text: str) -> Band:
    """The highest bands that a text names. A partner's right to the surplus assets is shares."""
    found = list(_BAND.finditer(text))
    votes = [each for each in found if each["right"].lower().startswith("voting")]
    shares = [each for each in found if each not in votes]
    highest = [each for each in found if each["low"] == max(other["low"] for other in found)]
    is_joint = bool(found) and all(_JOINT.search(each["rest"]) for each in highest)
    return Band(_highest(shares), _highest(votes), is_joint)


def _highest(found: Iterable[re.Match[str]]) -> Stake:
    texts = (
        ">25" if each["low"] == "25" and "50" not in each["rest"] else _CLOSED[each["low"]]
        for each in found
    )
    return max(map(stake_in, texts), default=Stake())
