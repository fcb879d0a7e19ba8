"""Reading a report as a browser would."""

from base64 import b64decode
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import TreeBuilder


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self._builder = TreeBuilder()
        self.feed(Path(path).read_text("utf-8").strip())
        self.root = self._builder.close()
        self.text = text_of(self.root.find("body"))

    def handle_starttag(self, tag, attrs):
        self._builder.start(tag, dict(attrs))
        if tag in ("meta", "img"):
            self._builder.end(tag)

    def handle_endtag(self, tag):
        self._builder.end(tag)

    def handle_data(self, data):
        self._builder.data(data)

    @property
    def images(self):
        """Title and bytes."""
        return [
            (i.get("alt"), b64decode(i.get("src").split(",")[1])) for i in self.root.iter("img")
        ]

    @property
    def tiles(self):
        terms = zip(self.root.iter("dt"), self.root.iter("dd"), strict=True)
        return {text_of(term): text_of(value) for term, value in terms}

    def table(self, column):
        """The first table with this column, as {row: {column: cell}}."""
        for table in self.root.iter("table"):
            heads, *rows = ([list(cell.itertext()) for cell in row] for row in table.iter("tr"))
            if [column] in heads:
                names = [head[0] for head in heads]
                return {r[0][0]: dict(zip(names, map(" ".join, r), strict=True)) for r in rows}
        raise KeyError(column)


def text_of(element):
    return " ".join(" ".join(element.itertext()).split())
