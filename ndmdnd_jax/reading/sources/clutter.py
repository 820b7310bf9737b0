"""The files of a folder or an archive that are no data."""

import re
from pathlib import PurePath

# Hidden files, Office's locks, and the marks and checksums that Spark and Hadoop leave.
_BY_PRODUCT = re.compile(
    r"\.(?!\d).*|~.*|.*\.crc|_SUCCESS|_(?:common_)?metadata|_(?:started|committed)_\w+"
    r"|Thumbs\.db|desktop\.ini"
)
_DOCUMENT = re.compile(
    r"(?i)(?:readme|licen[cs]e|copying)(?:\.txt|\.rst)?"
    r"|.*\.(?:md|pdf|html?|png|jpe?g|docx?|py|ipynb|ini|db)"
)


def is_by_product(path: str) -> bool:
    return path.startswith("__MACOSX/") or bool(_BY_PRODUCT.fullmatch(PurePath(path).name))


def is_document(path: str) -> bool:
    return bool(_DOCUMENT.fullmatch(PurePath(path).name))


def may_be_document(path: str) -> bool:
    """Only the content tells LICENSE-MIT.txt from License Partners.txt."""
    return bool(re.search("(?i)readme|licen[cs]e", PurePath(path).name))


def is_named_as_table(path: str) -> bool:
    return bool(re.search(r"(?i)\.(?:[ct]sv|xlsx?|parquet|jsonl?)(?:\.\w+)?$", path))


def is_empty_part(path: str, content: bytes) -> bool:
    """Spark writes a file even for a partition that has no rows."""
    return not content and bool(re.match(r"part-(?:[mr]-)?\d", PurePath(path).name))
