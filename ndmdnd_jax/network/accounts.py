"""Accounts that name their client, such as "CITIBANK NEW YORK S/A RAINBOW FUND LP"."""

import re
from collections.abc import Container

from ndmdnd_jax.network.legal_forms import parsed

ACCOUNT = "client's account"
"""The reason that is given for joining one to its client."""

_CUSTODIAN = r"\b(?:\w*bank|bk|nominees?|securities|sekuritas|custod\w+|trust|tst|n\.?a)\b"
# S/A is a sub-account, and QQ is Indonesian for "on behalf of". "RE" alone may be a reinsurer.
_ACCOUNT = re.compile(
    r"(?i)(.*\S)\s+(?:(s/a|qq|fbo)|a/c|on behalf of|pledged securities account for"
    r"|safekeeping account|(re) ?-)"
    r"[\s:-]*(?<!\w)(\S.*?)(?:[\s(-]+pledged?(?: acc(?:ount)?)?\)?)?"
)
ACCOUNT_MARK = r"(?i)\s(?:s/a|a/c|qq|fbo|on behalf of|account|re ?-)"
_NO_CLIENT = re.compile(
    r"(?i)\b(?:clients?|customers?|clearance|clearing|omnibus|nominees?|custod\w+|margin|treaty"
    r"|segregated|accounts?|nasabah)\b"
)
_VEHICLE = re.compile(r"(?i)\b(?:funds?|trust|holdings?|investments?|foundation)\b")


def client_of(name: str, known_cores: Container[str] = ()) -> str | None:
    """The client's name, if what follows the mark reads like a party's, or is a known one.

    It may also be the account's own label, as in "A/C 2". In Brazil, S/A is a legal form.
    """
    if not (found := _ACCOUNT.fullmatch(name.strip())) or _NO_CLIENT.search(found[4]):
        return None
    keeper, client = found[1], found[4]
    is_kept = bool(re.search(_CUSTODIAN, keeper, re.IGNORECASE))
    if found[3] and not is_kept:
        return None
    own = parsed(client)
    is_person = len(own.words) > 1 and not any(map(str.isdigit, client))
    is_party = own.form or (_VEHICLE.search(client) and len(own.words) > 1)
    is_party = is_party or (is_person and (is_kept or not found[2]))
    return client if is_party or own.core in known_cores else None
