"""Make a chapter's built page into a deck."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from itertools import product, starmap
from urllib.parse import urlsplit

from bs4 import BeautifulSoup

from cvxbook.publish.slides import _tags
from cvxbook.publish.slides._excerpts import Context, Excerpt, framed, passages, select

FOLDER = "slides"
START, END = "<!--slides: {}-->", "<!--end of slides-->"  # around each tagged cell, in its page

_CELL = re.compile(START.format("([^>]*)") + "(.*?)" + END, re.S)
_HEADING = re.compile(r"<h[1-6]>(.*?)<a class=\"headerlink", re.S)
_RESULT = re.compile(r'"caption-number">((?:Theorem|Lemma|Proposition|Corollary) [\d.]+)')


@dataclass
class Slide:
    heading: str  # HTML, like the body
    body: str = ""
    excerpts: list[Excerpt] = field(default_factory=list)

    @property
    def name(self) -> str:
        """The slide's line in the list of slides, as plain text."""
        box = re.search(r'<p class="(?:admonition-title|slide-lead)">(.*?)(<a |</p>)', self.body)
        figure = re.search(r'"caption-number">(Fig[^<]*)', self.body)
        html = box[1] if box else f"{self.heading}: {figure[1]}" if figure else self.heading
        html = re.sub(r"<msup><mi>\w</mi>", r"\g<0>^", html).replace("<msqrt>", "√")
        return " ".join(unescape(re.sub("<[^>]*>", "", html)).split())


def slides_of(html: str, page: str) -> list[Slide]:
    """Return the slides of a built page, the title first. A faulty tag is a ValueError.

    ``page`` is its name in the site, such as ``chapters/duality``. With no tags it has no slides.
    """
    if not _CELL.search(html):
        return []
    # Most elements of a page are in formulas. As comments they are neither parsed nor changed.
    html = html[html.index("<article") :]
    html = re.sub(r"<math\b.*?</math>", r"<!--\g<0>-->", html, flags=re.S)
    slides = [Slide(_HEADING.findall(html)[0])]
    for tag, excerpts in _choices(html):
        if not tag.joins:
            slides.append(Slide(excerpts[0].passage.context.heading))
        slides[-1].excerpts += excerpts
    bodies = [BeautifulSoup(framed(slide.excerpts), "html.parser") for slide in slides]
    shown = {
        str(element["id"]): number
        for number, body in reversed(list(enumerate(bodies, 1)))
        for element in body.select("[id]")
    }
    for slide, body in zip(slides, bodies, strict=True):
        _set_figures(body)
        _point(body, page, shown)
        slide.heading, slide.body = (
            re.sub(r"<!--(<math\b.*?</math>)-->", r"\1", text, flags=re.S)
            for text in (slide.heading, str(body))
        )
    return slides


def _choices(html: str) -> Iterator[tuple[_tags.Tag, list[Excerpt]]]:
    """Yield each tag with what it names, in the order of the page."""
    for cell in _CELL.finditer(html):
        headings, results = (
            ["", *kind.findall(html, 0, cell.start())] for kind in (_HEADING, _RESULT)
        )
        found = passages(cell[2], Context(headings[-1], results[-1]))
        place = {id(passage): number for number, passage in enumerate(found)}
        chosen: list[tuple[_tags.Tag, list[Excerpt]]] = []
        for tag in map(_tags.parse, cell[1].split()):
            try:
                excerpts = select(tag, found)
            except ValueError as error:
                raise ValueError(f"the tag '{tag.text}': {error}") from None
            for other, taken in chosen:
                if any(starmap(_overlap, product(excerpts, taken))):
                    raise ValueError(f"the tags '{other.text}' and '{tag.text}' overlap")
            chosen.append((tag, excerpts))
        yield from sorted(chosen, key=lambda c: (place[id(c[1][0].passage)], c[1][0].span.start))


def _overlap(a: Excerpt, b: Excerpt) -> bool:
    return a.passage is b.passage and (a.span.start in b.span or b.span.start in a.span)


def _set_figures(body: BeautifulSoup) -> None:
    """Show a picture in one piece, and lift each figure to where it can take the free room."""
    for figure in body.select("figure"):
        if row := figure.select_one(".cvx-panels"):
            images = row.select("img")
            figure["data-panels"] = str(len(images))
            if row.select_one(".cvx-panel"):
                row.clear()
                row.append(images[0])
    for wrapper in body.select(".cell_output, figure .output"):
        wrapper.unwrap()
    for empty in body.select(".output:empty"):
        empty.extract()


def _point(body: BeautifulSoup, page: str, shown: dict[str, int]) -> None:
    """Lead each link to the slide that shows its target, or else into the book."""

    def moved(address: str) -> str:
        parts = urlsplit(address)
        if parts.scheme or parts.netloc:
            return address
        path = posixpath.join(posixpath.dirname(page), parts.path) if parts.path else f"{page}.html"
        return parts._replace(path=posixpath.relpath(path, FOLDER)).geturl()

    for link in body.select("a[href]"):
        address, text = str(link["href"]), link.get_text().strip()
        if address.startswith("#") and address[1:] in shown:
            link["href"] = f"#{shown[address[1:]]}"
        elif address.startswith("#") and re.match(r"\([\d.]+\)$|Fig\.", text):
            raise ValueError(f"a slide refers to {text}, which is on no slide")
        else:
            link["href"] = moved(address)
    for image in body.select("img[src]"):
        image["src"] = moved(str(image["src"]))
    for element in body.select("[id]"):
        del element["id"]  # a statement may be spread over several slides
