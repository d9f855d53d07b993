"""What the built site knows and the chapters do not: its pages, numbers and address."""

import json
import posixpath
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath

from cvxbook.publish.course._plain import Plain, Target

FILE = "library/site.json"
FACTS = "chapters/reference/facts"  # a page of the packs alone
TEXTS = ("chapters/preface", "chapters/reference/notation")  # which a pack has as notebooks too


def _heading(text: str) -> str:
    """Return Jupyter's anchor for the heading of the box that a reference's text names, if any."""
    box = re.match(r"(?!Figure|Table)([A-Z][a-z]+) (\d+(\.\d+)*)", text)
    return f"#{box[1]}-{box[2]}" if box else ""


@dataclass
class Site:
    """Pages are named as Sphinx names them, such as ``chapters/projections``."""

    title: str
    url: str  # empty while the site has no public address
    repository: str  # likewise
    titles: dict[str, str]  # of every page, in reading order
    notebooks: list[str]
    labels: dict[str, list[str]]  # label: page, anchor, text and, for a statement, status
    citations: dict[str, list[str]] = field(default_factory=dict)  # see `Plain`

    def dumps(self) -> str:
        return json.dumps(asdict(self), indent=1, ensure_ascii=False)

    @classmethod
    def load(cls, html: Path) -> "Site":
        if not (html / FILE).exists():
            raise ValueError(f"{html} holds no built site: run `make book` first")
        return cls(**json.loads((html / FILE).read_text(encoding="utf-8")))

    def plain(self, page: str, *, siblings: bool = True) -> Plain:
        """Return the converter for a page; with ``siblings``, it links to the other notebooks."""

        def url(other: str, anchor: str, text: str = "") -> str:
            if other == page:
                return _heading(text) if siblings else ""
            if siblings and other in (*self.notebooks, *TEXTS, FACTS):
                path = posixpath.relpath(f"{other}.ipynb", posixpath.dirname(page) or ".")
                return path + _heading(text)
            if self.url:
                return f"{self.url.rstrip('/')}/{other}.html" + (f"#{anchor}" if anchor else "")
            return ""

        def find(key: str) -> Target | None:
            if entry := self.labels.get(key) or self.labels.get(key.lower()):
                return Target(entry[2], url(*entry[:3]), *entry[3:])
            path = PurePosixPath(page).parent / key
            other = posixpath.normpath(str(path).removesuffix(path.suffix)).lstrip("/")
            return Target(self.titles[other], url(other, "")) if other in self.titles else None

        return Plain(find, self.citations, headings=siblings)
