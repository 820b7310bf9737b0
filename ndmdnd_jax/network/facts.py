"""What the input says of each holding, beyond one weight between two names.

Every reader fills in what its format gives, and `control` and `comparing` guess none of it again.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A range that stops short of its upper end, as "<5" does, ends at this multiple of that end.
JUST_UNDER = 1 - 1e-10


class Facts(NamedTuple):
    """Each is None where the input does not tell. The arrays have an entry for each edge.

    A company's shares outstanding are its node attribute `holdings.OUTSTANDING`.
    """

    least: Floats | None = None
    """The lower end of each stake, in the weights' unit, unless all are exact or wholly unknown.

    The end is open where the weight is larger: ">50" has the weight 50.01, and the end 50.
    """
    most: Floats | None = None
    """The upper end, which is infinite if there is none. For an open one, see `JUST_UNDER`."""
    shares: Floats | None = None
    """The number of shares, where it stands beside a percentage."""
    day: Floats | None = None
    """The date of the latest row, as a number such as 20241231."""
    ids: pd.Series | None = None
    """By a party's name, the id that it keeps when its name changes."""
    ended: pd.DataFrame | None = None
    """The `source` and `target` of each holding that has ceased or is 0. They need be no nodes."""
    spellings: pd.DataFrame | None = None
    """Each `name` that `rename="auto"` joined to the node `new_name`, and the `reason`."""
    rows_by_date: Mapping[float, int] | None = None
    """The reporting dates that `as_of="all"` added up. It is not saved."""


EDGE_FACTS = ("least", "most", "shares", "day")
