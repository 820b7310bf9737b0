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
_NO_COMPANY = re.compile(
    r"incorporated organi[sz]ation|\bs?cio\b|(?:benefit|provident|friendly|building|registered"
    r"|co-?operative) societ"
)
_NOT_GIVEN = re.compile(r"n/?a|none|unknown|not (?:specified|applicable|available).*|[-.]*")
# In England and Wales, in Scotland and in Northern Ireland.
_PREFIXES = {
    r"liability partnership|\bllp\b": ("OC", "SO", "NC"),
    r"limited partnership|\bl\.?p\.?$": ("LP", "SL", "NL"),
    "": ("", "SC", "NI"),
}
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
    country, place, law, form = (
        "" if _NOT_GIVEN.fullmatch(text := text_of(facts.get(name)).lower()) else text
        for name in ("country_registered", "place_registered", "legal_authority", "legal_form")
    )
    address = text_of((holder.get("address") or {}).get("country")).lower()
    is_at_home = not address or _BRITAIN.search(address)
    is_listed = _BRITISH_REGISTER.search(f"{place} {law}")
    is_british = _BRITAIN.search(country or f"{place} {law}") or (
        not country and is_at_home and is_listed
    )
    # A charity that is a company too has both numbers, and files the company's.
    is_no_company = _NO_COMPANY.search(f"{law} {form}") or (
        "charit" in f"{law} {form}" and not (is_listed or "compan" in form or "guarantee" in form)
    )
    if not is_british or is_no_company or _OTHER_REGISTER.search(f"{country} {place} {law}"):
        return ""
    written = text_of(facts.get("registration_number"))
    if digits := re.fullmatch(r"0*(\d{1,6})", written):
        kind = f"{form} {law} {text_of(holder.get('name')).lower()}"
        prefix = _prefix(kind, f"{country} {place}")
        # Only an English company's number has eight digits.
        written = written if len(written) > 6 and prefix in ("SC", "NI") else prefix + digits[1]
    return company_number(written)


def _prefix(kind: str, place: str) -> str:
    """The letters without which a number is that of an English company."""
    land = 0 if "england" in place else 1 if "scot" in place else 2 if "ireland" in place else 0
    return next(letters for form, letters in _PREFIXES.items() if re.search(form, kind))[land]


def plain_name(name: str) -> str:
    """A name without what differs between two filings of it."""
    words = re.findall(r"\w+", _TITLE.sub("", name.casefold()).replace("&", " and "))
    return " ".join("ltd" if word == "limited" else word for word in words)


def country_of(written: str) -> str:
    lower = written.lower()
    return "GB" if _BRITAIN.search(lower) and not _OTHER_REGISTER.search(lower) else written
