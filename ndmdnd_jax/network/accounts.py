"""Accounts that name their client, such as "CITIBANK NEW YORK S/A RAINBOW FUND LP"."""

import re

import numpy as np
import pandas as pd

from ndmdnd_jax.network.parsing import has_form, parsed
from ndmdnd_jax.network.parties import matching

ACCOUNT = "client's account"
"""The reason that is given for joining one to its client."""

_CUSTODIAN = r"(?i)\b(?:\w*bank|bk|nominees?|securities|sekuritas|custod\w+|trust|tst|n\.?a)\b"
# S/A is a sub-account, and QQ is Indonesian for "on behalf of". "RE" alone may be a reinsurer.
_ACCOUNT = re.compile(
    r"(?i)(.*\S)\s+(?:(s/a|qq|fbo)|a/c|on behalf of|pledged securities account for"
    r"|safekeeping account|(re) ?-)"
    r"[\s:-]*(?<!\w)(\S.*?)(?:[\s(-]+pledged?(?: acc(?:ount)?)?\)?)?"
)
_MARK = r"(?i)\s(?:s/a|a/c|qq|fbo|on behalf of|account|re ?-)"
_NO_CLIENT = (
    r"(?i)\b(?:clients?|customers?|clearance|clearing|omnibus|nominees?|custod\w+|margin|treaty"
    r"|segregated|accounts?|nasabah)\b"
)
_VEHICLE = r"(?i)\b(?:funds?|trust|holdings?|investments?|foundation)\b"


def clients_of(names: pd.Index, cores: pd.Series | None = None) -> pd.Series:
    """By an account's position among the names, its client.

    What follows the mark must read like a party's name, or have one of the `cores` of the parsed
    names. It may also be the account's own label, as in "A/C 2". In Brazil, S/A is a legal form.
    """
    marked = np.flatnonzero(matching(names, _MARK))
    found = {at: _ACCOUNT.fullmatch(names[at].strip()) for at in marked.tolist()}
    parts = {at: each.groups("") for at, each in found.items() if each}
    table = pd.DataFrame(parts.values(), parts, ["keeper", "sub", "re", "client"], dtype="str")
    if table.empty:
        return table["client"]
    client, is_kept = table["client"], table["keeper"].str.contains(_CUSTODIAN)
    own = parsed(client).set_axis(table.index)
    is_person = ~client.str.contains(r"\d") & (is_kept | (table["sub"] == ""))
    is_party = own["words"].str.contains(" ") & (is_person | client.str.contains(_VEHICLE))
    is_party |= has_form(own)
    if cores is not None:
        is_party |= own["core"].isin(cores[cores.isin(own["core"])])
    return client[is_party & ~client.str.contains(_NO_CLIENT) & (is_kept | (table["re"] == ""))]
