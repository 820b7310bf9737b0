"""What `matching.js` needs to take two spellings of a name as the reader of files does."""

from typing import Any

from ndmdnd_jax.network.legal_forms import EASTERN_FORMS, FORM_WORDS, form_among
from ndmdnd_jax.network.parsing import SHORT_WORDS


def spelling_data() -> dict[str, Any]:
    return {
        "short": list(SHORT_WORDS.items()),
        # A single letter is more often a part of the name, as in "Fund A".
        "after": [word for word in FORM_WORDS if len(word) > 1],
        "before": [word for word in FORM_WORDS if form_among((word, "name")).before],
        "unspaced": sorted(EASTERN_FORMS, key=len, reverse=True),
    }
