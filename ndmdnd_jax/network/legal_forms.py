"""A party's name, taken apart into its own words and its legal form."""

import re
from typing import NamedTuple
from unicodedata import normalize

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
# Each line is one word: its usual short form, and then its other spellings.
_ABBREVIATIONS = """intl international
mgmt management mgt
hldg holding holdings hldgs
grp group
inv investment investments invt invts
sec securities secs
svc service services svcs
nominee nominees noms
adv advisors advisers advisor adviser
assn association
assoc associates
natl national
bros brothers
bk bank
tr trust
cap capital
partner partners
fund funds fd
ins insurance
mfg manufacturing
singapore spore
and und et
ltd limited
pte private
inc incorporated
corp corporation corpn
co company
bhd berhad"""

Form = frozenset[str]


def _forms(table: str) -> dict[str, Form]:
    lines = (line.split(": ") for line in table.split("\n"))
    return {way: frozenset(form.split()) for form, ways in lines for way in ways.split(", ")}


_FORMS = {tuple(way.split()): form for way, form in _forms(_AFTER_A_NAME).items()}
_FIRST_WORDS, _LAST_WORDS = ({way[at] for way in _FORMS} for at in (0, -1))
_LONGEST_FORM = max(map(len, _FORMS))
_EASTERN_FORMS = _forms(_WITHOUT_A_SPACE)
_EASTERN_FORM = re.compile("|".join(map(re.escape, sorted(_EASTERN_FORMS, key=len, reverse=True))))
_SHORT = {word: line.split()[0] for line in _ABBREVIATIONS.split("\n") for word in line.split()}
_COUNTRIES = frozenset({"singapore", "india"})
# These say only that it is a company, so "Keppel Corp" may be "Keppel Corp Ltd".
_VAGUE = frozenset({"co", "corp"})
_VARIANTS = str.maketrans("臺峯\u0131", "台峰i")
_JOINED_FORM = re.compile(r"(?<=[a-z])(?=(?:Ltd|Limited|Co|Corp|Inc)\b)")
_MARKS_WITHIN_A_WORD = re.compile(r"['\u2019]|(?<=\b\w)\.(?!\d)(?=\w\b)")
_ACCENT = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")
# Python takes the vowel signs of Indian scripts and of Thai for punctuation. A sign that ends a
# name tells it apart, as in C, C# and C++.
_WORD = re.compile(r"\d+(?:[.,]\d+)*|(?:[^\W\d_]|[\u0900-\u0eff])+[#+]*|^[-#@]")


class Name(NamedTuple):
    words: tuple[str, ...]
    """Without case, accents and punctuation, and abbreviated."""
    form: Form
    accents: str = ""
    may_be_initials: bool = False
    """Whether what was taken as its form may be a part of the name."""

    @property
    def core(self) -> str:
        """What all names share that may be spellings of each other."""
        # Numbers keep their bounds, so that fund 1-12 is not fund 11-2.
        return "".join([f"{w}|" if w[0].isdigit() else w for w in self.words if w != "and"])


def parsed(name: str) -> Name:
    text, accents, form = _JOINED_FORM.sub(" ", name).casefold(), "", Form()
    if not text.isascii():
        text = normalize("NFKD", text.translate(_VARIANTS)).lower()
        accents = "".join(_ACCENT.findall(text))
        text = normalize("NFC", _ACCENT.sub("", text))
        if found := _EASTERN_FORM.findall(text):
            text, form = _EASTERN_FORM.sub(" ", text), _EASTERN_FORMS[found[-1]]
    text = _MARKS_WITHIN_A_WORD.sub("", text).replace("&", " and ")
    words = tuple([word for word in _WORD.findall(text) if word != "the"])
    while size := _form_at_end(words):
        form, words = form | _FORMS[words[-size:]], words[:-size]
        words = words[:-1] if len(words) > 1 and _SHORT.get(words[-1]) == "and" else words
    may_be_initials = False
    while size := _form_at_start(words, bool(form)):
        may_be_initials |= _FORMS[words[:size]] <= _FORM_OR_INITIALS
        form, words = form | _FORMS[words[:size]], words[size:]
    return Name(tuple([_SHORT.get(word, word) for word in words]), form, accents, may_be_initials)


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
    if len(words) < 2 or words[-1] not in _LAST_WORDS:
        return 0
    sizes = range(min(_LONGEST_FORM, len(words) - 1), 0, -1)
    return next((size for size in sizes if words[-size:] in _FORMS), 0)


def _form_at_start(words: tuple[str, ...], has_form: bool) -> int:
    if len(words) < 2 or words[0] not in _FIRST_WORDS:
        return 0
    allowed = _BEFORE_A_NAME if has_form else _BEFORE_A_NAME | _FORM_OR_INITIALS
    sizes = range(min(_LONGEST_FORM, len(words) - 1), 0, -1)
    return next((size for size in sizes if _FORMS.get(words[:size], _VAGUE) <= allowed), 0)
