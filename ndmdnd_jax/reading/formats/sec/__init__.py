"""Form 13F, on which large managers report their holdings to the SEC each quarter.

`submission` and `data_set` each give `Filings`, and `current` makes one table of those that stand.
"""

from ndmdnd_jax.reading.formats.sec.submission import read_information_table

__all__ = ["read_information_table"]
