"""Bytes to text, whatever the encoding and the line ends."""

import codecs
import re
from itertools import islice

from ndmdnd_jax.reading.request import Request, is_encoding
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w-]+)""")
_OTHER_SCRIPTS = ["cp1251", "cp932", "gb18030", "cp949", "big5", "euc_jp", "cp1253", "cp1256"]
_WAY_OUT = "Give the encoding with encoding= (--encoding)."


def decode(content: bytes, request: Request) -> str:
    """The text, with every line ending in a line feed."""
    encoding = request.encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _is_damaged_utf8(content):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"Line {line} is not valid {error.encoding}. {_WAY_OUT}") from None
        text = _decode_legacy(content, request)
    if "\0" in text:
        raise InputError(
            "This is not text, nor a known format. If it is an archive, unpack it first. "
            "If it is text, give the encoding with encoding= (--encoding)."
        )
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined keep their marks inside, and DOS ends a file with Ctrl-Z.
    text = text.replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a")
    return text if text.endswith("\n") else text + "\n"


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16, every separator and line end has a zero byte, and always on the same side.
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(content), 2000) // 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _DECLARED.match(content)
    name = declared[1].decode().lower() if declared else ""
    return name if is_encoding(name) and not name.startswith("utf") else None


def _is_damaged_utf8(content: bytes) -> bool:
    """Whether most accents are valid UTF-8, so that a code page would garble them."""
    text = content.decode(errors="replace")
    invalid = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) > 3 * invalid


def _decode_legacy(content: bytes, request: Request) -> str:
    found = islice(re.finditer(rb"[\x80-\xff][@-~\x80-\xff]*", content), 500)
    fragments = [match[0] for match in found]
    dense = sum(bool(re.match(rb"(?:[\x80-\xff].?){3}", fragment)) for fragment in fragments)
    candidates = ["cp1252", "latin-1"]
    # Western names have an accent here and there. Other scripts fill whole words.
    if 2 * dense > len(fragments):
        from charset_normalizer import from_bytes

        matches = from_bytes(b" ".join(fragments), cp_isolation=_OTHER_SCRIPTS)
        candidates = [match.encoding for match in matches] + candidates
    for encoding in candidates:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        break
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    request.caution(
        f"The file is not UTF-8, so it was read as {encoding}. If {quoted(example and example[0])} "
        "looks wrong, give the encoding with encoding= (--encoding)."
    )
    return text
