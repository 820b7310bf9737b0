"""Names that may label a row of totals."""

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.rows import TEXT, Mask
from ndmdnd_jax.support.lexicon import TOTALS

_WORDS = "|".join(TOTALS.split())
_PLAIN = rf"(?i)^(?:grand |sub ?)?(?:{_WORDS})(?: general| geral| général)?[ :*]*$"
_IN_A_PHRASE = (
    rf"(?i)^(?:grand |sub ?)?(?:{_WORDS})(?:[ :(]|$)|(?: (?:{_WORDS})|[合小总總][计計]):?$"
)
_ENDS_LIKE_A_FIRM = (
    r"(?i) (?:s\.?[ae]|inc|ltd|limited|l\.?l?\.?[cp]|plc|ag|gmbh|[nb]\.?v|corp|co|bhd|tbk|ab|asa"
    r"|spa|fund|etf|trust|group|partners)\.?$"
)


def is_total(names: pd.Index) -> Mask:
    """Whether each name could label a total, as "Total top 20" could and "Total SA" could not."""
    labels = has_total_word(names)
    labels[labels] = ~_matches(names[labels], _ENDS_LIKE_A_FIRM)
    return labels


def is_plain_total(names: pd.Index) -> Mask:
    """Whether each is a word for a total and no more."""
    return _matches(names, _PLAIN)


def has_total_word(names: pd.Index) -> Mask:
    return _matches(names, _IN_A_PHRASE)


def _matches(names: pd.Index, pattern: str) -> Mask:
    if pd.api.types.is_numeric_dtype(names):
        return np.zeros(len(names), bool)
    return np.array(names.astype(TEXT).fillna("").str.contains(pattern), bool)
