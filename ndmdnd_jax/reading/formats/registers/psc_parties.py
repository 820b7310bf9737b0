"""Who is who in the UK's register, which gives its holders no ids."""

import re

from ndmdnd_jax.reading.formats.registers.fields import Record, text_of

_BRITAIN = re.compile(
    r"england|(?<!south )wales|scotland|\bn(?:orthern|\.)? ?ireland|united kingdom|great britain"
    r"|\bu\.? ?k\b|\bgbr?\b|\b(?:english|welsh|scottish)\b"
)
_BRITISH_REGISTER = re.compile(r"companies house|companies act,? (?:19[48][58]|2006)")
# These have registers of their own, whose numbers and laws look like those of Companies House.
_OTHER_REGISTER = re.compile(
    r"jersey|guernsey|isle of man|gibraltar|virgin|cayman|bermuda|charit\w+ (?:commission|reg)"
    r"|mutual|financial conduct|\bfca\b|register of charities"
)
_NUMBER = re.compile(r"([A-Z]{2}|R)?0*([1-9]\d{0,7})")
_NUMBER_LENGTH = 8
_TITLE = re.compile(r"^(?:(?:mr|mrs|ms|miss|mx|dr|sir|dame|prof|professor)\.? )+")


def company_number(written: str) -> str:
    """The number as Companies House pads it, such as SC001234. Empty if it is of another form."""
    found = _NUMBER.fullmatch(re.sub(r"^\D*(?:NO|NUMBER)\b|[\s.:-]", "", written.upper()))
    prefix = (found[1] or "") if found else ""
    return prefix + found[2].zfill(_NUMBER_LENGTH - len(prefix)) if found else ""


def british_number(holder: Record) -> str:
    """A corporate holder's number, if it is one at Companies House."""
    facts = holder.get("identification") or {}
    country, place, law = (
        text_of(facts.get(name)).lower()
        for name in ("country_registered", "place_registered", "legal_authority")
    )
    address = text_of((holder.get("address") or {}).get("country")).lower()
    if country:
        is_british = _BRITAIN.search(country)
    else:
        is_at_home = not address or _BRITAIN.search(address)
        is_british = _BRITAIN.search(f"{place} {law}") or (
            _BRITISH_REGISTER.search(f"{place} {law}") if is_at_home else None
        )
    if not is_british or _OTHER_REGISTER.search(f"{country} {place} {law}"):
        return ""
    written = text_of(facts.get("registration_number"))
    # Without its letters, a Scottish or Northern Irish number is that of an English company.
    if re.fullmatch(r"\d{1,6}", written) and "england" not in f"{country} {place}":
        for word, prefix in (("scot", "SC"), ("ireland", "NI")):
            if word in f"{country} {place}":
                return company_number(prefix + written)
    return company_number(written)


def plain_name(name: str) -> str:
    """A name without what differs between two filings of it."""
    words = re.findall(r"\w+", _TITLE.sub("", name.casefold()).replace("&", " and "))
    return " ".join("ltd" if word == "limited" else word for word in words)


def country_of(written: str) -> str:
    lower = written.lower()
    return "GB" if _BRITAIN.search(lower) and not _OTHER_REGISTER.search(lower) else written
