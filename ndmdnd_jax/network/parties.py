"""What a holder's name or type says of it, such as that it stands for no one holder."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ndmdnd_jax.support import lexicon

_KINDS = "shareholders?|shareholdings?|stockholders?|investors?|holders?|owners?|shares?|float"
_KINDS += "|interests|institutions"
_QUALITIES = "all|the|general|other|others|public|minority|retail|small|remaining|free|misc|and"
_QUALITIES += "|institutional|individual|foreign|domestic|local"
# A remark may follow, as in "Others (under 1% each)" or "Public <5%".
_REMARK = r"[ .:*]*(?:[(\[<\x{ff08}].*|(?:below|under|less than|each) .*|[0-9]+%.*)?$"
_REMAINDER = (
    rf"(?i)^(?:(?:(?:{_QUALITIES})[ /&,-]+)+(?:{_KINDS}|others?|public)"
    rf"|{'|'.join(lexicon.REMAINDERS.split()).replace('-', '[ _-]?')}){_REMARK}"
)
_CLASS = (
    rf"(?i)^(?:(?:{_QUALITIES}|indian|total|non)[ /&,-]+)*"
    rf"(?:(?:{'|'.join(lexicon.CLASSES_OF_HOLDER.split()).replace('-', '[ _-]?')})"
    rf"(?:[ /&,-]+(?:and )?|\b))+(?:{_KINDS}|holdings?)?{_REMARK}"
)
_OWN_SHARES = rf"(?i)^(?:{'|'.join(lexicon.OWN_SHARES.split()).replace('-', '[ _-]?')}){_REMARK}"
_NOMINEE = (
    r"(?i)\b(?:nominees?|custod(?:y|ian)|deposit[ao]ry|cede (?:&|and) co|omnibus|hkscc|euroclear"
    r"|clearstream|clients? a/?c(?:counts?)?|a/c clients?|trust account)\b"
    r"|信託口|カストディ|中央[结結]算|代理人|受託保管"
)
_BROKER = r"(?i)\b(?:securities|sekuritas|clearing|(?:stock)?brok(?:ers?|erage|ing))\b"
_BANK = r"(?i)\b(?:\w*bank(?:ing)?|banque|banco|banca|bk)\b|銀行|银行"
# As a holder's type or in its name, these hold mostly for clients, but may be parents too.
_KEEPER = r"(?i)\b(?:private bank(?:s|ing)?|trustee banks?|wealth management)\b"
_PERSON = r"(?i)^(?:(?:natural |private )?(?:persons?|individuals?)|perorangan|自然人|個人|个人)$"


def are_nominees(names: pd.Index) -> NDArray[np.bool_]:
    """Whether each name says that it holds for clients."""
    return matching(names, _NOMINEE)


def are_brokers(names: pd.Index) -> NDArray[np.bool_]:
    return matching(names, _BROKER)


def are_banks(names: pd.Index) -> NDArray[np.bool_]:
    return matching(names, _BANK)


def are_private_banks(names: pd.Index) -> NDArray[np.bool_]:
    """A bank's branch abroad is on a register for the clients who book their shares there."""
    return matching(names, _KEEPER) | (are_banks(names) & matching(names, r"(?i)\bbranch\b"))


def are_types_of_person(types: pd.Index) -> NDArray[np.bool_]:
    return matching(types, _PERSON)


def are_remainders(names: pd.Index) -> NDArray[np.bool_]:
    """Whether each stands for all the holders that a list does not name, as "Free float" does."""
    return matching(names, _REMAINDER)


def are_classes(names: pd.Index) -> NDArray[np.bool_]:
    """Whether each is a kind of holder, as "Promoters" and "Mutual funds" are."""
    return matching(names, _CLASS)


def are_own_shares(names: pd.Index) -> NDArray[np.bool_]:
    """Whether each stands for the shares that a company has bought back."""
    return matching(names, _OWN_SHARES)


def matching(names: pd.Index, pattern: str) -> NDArray[np.bool_]:
    if pd.api.types.is_numeric_dtype(names):
        return np.zeros(len(names), bool)
    found = pc.match_substring_regex(pa.array(names.astype(str), pa.large_string()), pattern)
    return np.array(found, bool)
