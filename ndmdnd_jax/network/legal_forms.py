"""Legal forms: the ways to write them, and where in a name they stand."""

import re
from typing import NamedTuple

# Before the colon stands what a form says of the firm, and after it the ways to write that.
# "Private Limited" may be Singapore's "Pte Ltd" or India's "Pvt Ltd", which are not each other.
_AFTER_A_NAME = """ltd: ltd, limited
ltda: ltda, limitada
private: private
private ltd singapore: pte
private ltd india: pvt
pty ltd: pty, proprietary
inc: inc, incorporated
corp: corp, corporation, corpn
co: co, company, cie
bhd: bhd, berhad
sdn bhd: sdn, sendirian
ag: ag, aktiengesellschaft
ab: ab, aktiebolag, aktiebolaget, ab publ
plc: plc, public limited company, p l c
pcl: pcl, public company limited, public company ltd, public co ltd, public co limited
llc: llc, limited liability company, l l c
llp: llp, limited liability partnership
lp: lp, limited partnership, l p
gmbh: gmbh, gesellschaft mit beschrankter haftung, gesellschaft mbh
kg: kg, kommanditgesellschaft
kgaa: kgaa
sa: sa, s a, societe anonyme, sociedad anonima, sociedade anonima, spolka akcyjna
sas: sas
sarl: sarl, sa rl, s a r l
spa: spa, s p a, societa per azioni
srl: srl
spzoo: sp z oo, sp zoo, sp z o o, spz oo
nv: nv, n v, naamloze vennootschap
bv: bv, b v, besloten vennootschap
se: se
as: as, a s, aksjeselskap, aktieselskab
asa: asa
aps: aps
oy: oy, osakeyhtio
oyj: oyj
kk: kk, kabushiki kaisha
jsc: jsc, joint stock company, ао
pjsc: pjsc, public joint stock company, пао
ojsc: ojsc, oao, оао
cjsc: cjsc, zao, зао
ooo: ooo, ооо
pt: pt, p t, tbk, persero, perusahaan perseroan, perseroan terbatas"""  # noqa: RUF001
_BEFORE_A_NAME = {"pt", "jsc", "pjsc", "ojsc", "cjsc", "ooo", "llc"}
# These may open a name as its form, as in "AB Volvo", or as its initials.
_FORM_OR_INITIALS = {"ab", "nv", "oy"}
# Chinese, Japanese and Korean forms stand before or after a name, with no space.
_WITHOUT_A_SPACE = """co: 公司
co ltd: 有限责任公司, 有限責任公司, 有限公司
co ltd shares: 股份有限公司, (股)公司, 股份公司, (股)
yk: 有限会社, (有)
kk: 株式会社, 株式會社, (株), 주식회사, (주)
llc: 合同会社, (同), 유한책임회사, 유한회사, (유)
lp: (有限合伙), 有限合伙, 有限合夥, 合資会社, 합자회사"""

Form = frozenset[str]


def _forms(table: str) -> dict[str, Form]:
    lines = (line.split(": ") for line in table.split("\n"))
    return {way: frozenset(form.split()) for form, ways in lines for way in ways.split(", ")}


_FORMS = {tuple(way.split()): form for way, form in _forms(_AFTER_A_NAME).items()}
FORM_WORDS = sorted({word for way in _FORMS for word in way} | {"and", "und", "et"})
_LONGEST_FORM = max(map(len, _FORMS))
EASTERN_FORMS = _forms(_WITHOUT_A_SPACE)
_EASTERN_FORM = re.compile("|".join(map(re.escape, sorted(EASTERN_FORMS, key=len, reverse=True))))
_COUNTRIES = frozenset({"singapore", "india"})
# These say only that it is a company, so "Keppel Corp" may be "Keppel Corp Ltd".
_VAGUE = frozenset({"co", "corp"})


class Found(NamedTuple):
    form: Form
    before: int  # how many words of the name it takes at the start
    after: int
    may_be_initials: bool  # whether what was taken as the form may be a part of the name


def form_among(words: tuple[str, ...]) -> Found:
    """Only the `FORM_WORDS` matter, so any other word may stand for the rest."""
    form, start, end, may_be_initials = Form(), 0, len(words), False
    while size := _form_at_end(words[:end]):
        form, end = form | _FORMS[words[end - size : end]], end - size
        end -= end > 1 and words[end - 1] in ("and", "und", "et")
    while size := _form_at_start(words[start:end], bool(form)):
        found = _FORMS[words[start : start + size]]
        form, start = form | found, start + size
        may_be_initials |= found <= _FORM_OR_INITIALS
    return Found(form, start, len(words) - end, may_be_initials)


def without_eastern_form(text: str) -> tuple[str, Form]:
    found = _EASTERN_FORM.findall(text)
    return (_EASTERN_FORM.sub(" ", text), EASTERN_FORMS[found[-1]]) if found else (text, Form())


def may_be_one_form(one: Form, other: Form) -> bool:
    """Whether they are the same, or one leaves out what the other says.

    "GmbH" is not "GmbH & Co KG", and "Bhd" is not "Sdn Bhd": groups often have a firm of each.
    """
    less, more = sorted((one, other), key=len)
    return less <= more and (less <= _VAGUE or is_same_form(less, more))


def is_same_form(one: Form, other: Form) -> bool:
    return one - _COUNTRIES == other - _COUNTRIES


def _form_at_end(words: tuple[str, ...]) -> int:
    """How many words it takes. One word at least is the name's own."""
    sizes = range(min(_LONGEST_FORM, len(words) - 1), 0, -1)
    return next((size for size in sizes if words[-size:] in _FORMS), 0)


def _form_at_start(words: tuple[str, ...], has_form: bool) -> int:
    allowed = _BEFORE_A_NAME if has_form else _BEFORE_A_NAME | _FORM_OR_INITIALS
    sizes = range(min(_LONGEST_FORM, len(words) - 1), 0, -1)
    return next((size for size in sizes if _FORMS.get(words[:size], _VAGUE) <= allowed), 0)
