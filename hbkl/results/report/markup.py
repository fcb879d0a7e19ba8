"""HTML as a tree, in which a string is always text and never markup."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from hbkl.results.report.figures import Image
from hbkl.results.wording import visible

Content = Element | str


def tag(selector: str, *children: Content, **attributes: str) -> Element:
    """`selector` is a name and its classes, such as "p.note"."""
    name, *classes = selector.split(".")
    if classes:
        attributes["class"] = " ".join(classes)
    element = Element(name, {key: visible(value) for key, value in attributes.items()})
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif len(element):
            element[-1].tail = (element[-1].tail or "") + visible(child)
        else:
            element.text = (element.text or "") + visible(child)
    return element


def table(
    heads: Sequence[str], rows: Iterable[Sequence[Content]], sums: Iterable[Sequence[Content]] = ()
) -> Element:
    """The first cell names its row. A wide table scrolls, and the page does not."""
    head = tag("thead", tag("tr", *(tag("th", text, scope="col") for text in heads)))
    parts = [tag("tbody", *map(_row, rows)), tag("tfoot", *map(_row, sums))]
    return tag("div.scroll", tag("table", head, *filter(len, parts)), tabindex="0")


def _row(cells: Sequence[Content]) -> Element:
    return tag("tr", tag("th", cells[0], scope="row"), *(tag("td", cell) for cell in cells[1:]))


def gallery(images: Iterable[Image]) -> Element:
    return tag("div.gallery", *map(_figure, images))


def _figure(image: Image) -> Element:
    kind = "svg+xml" if image.name.endswith(".svg") else "png"
    source = f"data:image/{kind};base64,{b64encode(image.data).decode()}"
    caption = tag("figcaption", tag("b", f"{image.title}. "), image.caption)
    return tag("figure", tag("img", src=source, alt=image.title), caption)
