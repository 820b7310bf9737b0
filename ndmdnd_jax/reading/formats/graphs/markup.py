"""XML, element by element, with limits on entities and depth."""

from collections.abc import Iterator
from io import StringIO
from xml.etree.ElementTree import Element

from ndmdnd_jax.reading.limits import check_depth
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted


def elements(text: str, root: str) -> Iterator[tuple[Element, list[Element]]]:
    """Each element as it closes, without its namespace, and those that enclose it."""
    from defusedxml import DefusedXmlException, ElementTree

    parents: list[Element] = []
    try:
        for event, element in ElementTree.iterparse(StringIO(text.lstrip()), ("start", "end")):
            if event == "end":
                yield parents.pop(), parents
                continue
            element.tag = element.tag.rpartition("}")[2]
            if not parents and element.tag != root:
                raise InputError(
                    f"This is {quoted(element.tag)} markup. Export the network as GraphML or CSV."
                )
            parents.append(element)
            check_depth(len(parents))
    except DefusedXmlException:
        raise InputError(
            "The file defines XML entities, which can expand without limit. Remove its DOCTYPE."
        ) from None
