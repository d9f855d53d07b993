"""TeX to MathML, which a browser draws with no script. Its styles are in theme/static/math.css."""

import re
from functools import cache
from html import escape, unescape
from xml.etree.ElementTree import Element, fromstring, tostring

from math_core import LatexError, LatexToMathML

SHORT = 16  # a formula with no more characters than this stays on one line
LONG = 30  # a side of an inline formula with more may not fit a phone

_CONVERTER = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)
_RELATIONS = set("=≠<>≤≥≈∈∉⊂⊆⪯⪰→↦⇒⟹⇔⟺≔")
_SIGNS = set("+−±")
_BREAKS = ["quad", "relation", "sign"]
_SCRIPTS = {"msub", "msup", "msubsup"}
# What math-core lacks, in terms of what it has.
_SYNONYMS = {
    r"\begin{smallmatrix}": r"{\scriptstyle\begin{matrix}",
    r"\end{smallmatrix}": r"\end{matrix}}",
    r"\begin{split}": r"\begin{aligned}",
    r"\end{split}": r"\end{aligned}",
}


@cache
def mathml(tex: str, display: bool = False) -> str:
    r"""Return a formula as HTML, or raise a ValueError that says why it cannot be drawn.

    A display is one ``math`` element. A long inline formula is several, so that it can break.

    >>> mathml("x_t")
    '<math><msub><mi>x</mi><mi>t</mi></msub></math>'
    """
    math = _parse(tex, display)
    if display:
        if len(math) == 1 and math[0].tag == "mtable":
            for cell in math.findall("mtable/mtr/mtd[@class='left']"):
                if _length(cell) > SHORT:
                    cell[:] = [_row(_wrap(list(cell), _BREAKS), **{"class": "wraps"})]
        elif _length(math) > SHORT:
            math[:] = _wrap(list(math), _BREAKS)
            math.set("class", "wraps")
        return _html(math)
    pieces = [list(math)]
    if _length(math) > SHORT:
        pieces = [
            piece
            for side in _cut(list(math), "relation", after=True)
            for piece in (_cut(side, "sign", after=True) if _length(*side) > LONG else [side])
        ]
    return "<wbr>".join(_html(_row(piece, "math", **math.attrib)) for piece in pieces)


def plain(tex: str) -> str:
    r"""Return a formula as a line of text, for a search result. A faulty one is left as it is.

    >>> plain(r"\frac{\ell_1}{\sqrt{T + 1}}")
    'ℓ₁/√(T+1)'
    """
    try:
        return _text(_parse(tex, False))
    except ValueError:
        return tex


def _text(element: Element) -> str:
    parts = [_text(child) for child in element]
    closed = [f"({part})" if re.match("[^(]+[−+/ ]", part) else part for part in parts]
    match element.tag:
        case "msqrt":
            return f"√({''.join(parts)})" if _length(element) > 1 else f"√{''.join(parts)}"
        case "mfrac":
            return "/".join(closed)
        case "msub" | "msup" if parts[1].isdigit():
            digits = "₀₁₂₃₄₅₆₇₈₉" if element.tag == "msub" else "⁰¹²³⁴⁵⁶⁷⁸⁹"
            return parts[0] + parts[1].translate(str.maketrans("0123456789", digits))
        case "msub" | "msup":
            return ("_" if element.tag == "msub" else "^").join(closed)
    return (element.text or "").replace("\N{FUNCTION APPLICATION}", " ") + "".join(parts)


def _parse(tex: str, display: bool) -> Element:
    source = tex
    for name, synonym in _SYNONYMS.items():
        source = source.replace(name, synonym)
    if display and _has_bare_rows(source):
        source = rf"\begin{{aligned}}{source}" "\n" r"\end{aligned}"
    try:
        markup = _CONVERTER.convert_with_local_state(source, displaystyle=display)
    except LatexError as error:
        reason = str(error).partition(": ")[2]
        raise ValueError(f"The formula ${tex.strip()}$ cannot be drawn. {reason}") from None
    math = fromstring(re.sub(r"&\w+;", lambda name: escape(unescape(name[0])), markup))
    if len(math) == 1 and math[0].tag == "mrow" and "displaystyle" in math[0].attrib:
        math.set("displaystyle", math[0].attrib["displaystyle"])
        math[:] = list(math[0])
    for element in math.iter():
        _mend(element)
    return math


def _has_bare_rows(tex: str) -> bool:
    """Whether there are rows or columns outside any environment, as Sphinx allows in a display."""
    depth = 0
    for token in re.findall(r"\\begin|\\end|\\.|[&{}]", tex):
        depth += (token in (r"\begin", "{")) - (token in (r"\end", "}"))
        if depth == 0 and token in (r"\\", "&"):
            return True
    return False


def _mend(element: Element) -> None:
    """Correct what browsers would draw badly, and leave the alignment of columns to math.css."""
    if element.tag in _SCRIPTS and "minsize" in element[0].attrib:
        # Chromium gives a large bracket its size only in a row with something else.
        element[0].attrib.setdefault("form", "postfix")
        element[0] = _row([element[0], Element("mi")], **{"class": "sized"})
    if element.tag == "msqrt":  # or the root of a short letter hangs below the line
        element.append(Element("mspace", height="0.72em"))
    if element.get("style") == "margin-left:-0.16666667em;":  # at its full width, letters touch
        element.set("style", "margin-left:-0.1em")
    if element.tag == "mtd":
        style = element.get("style", "")
        for side, other in (("right", "end"), ("left", "start")):
            if style == f"text-align: {side};justify-items: {other};padding-{side}: 0;":
                element.attrib = {"class": side}


def _length(*elements: Element) -> int:
    return sum(len(text) for element in elements for text in element.itertext())


def _kind(element: Element) -> str | None:
    if element.tag == "mspace" and element.get("width") in ("1em", "2em"):
        return "quad"
    if element.tag == "mo" and element.get("rspace") != "0":  # a unary minus has no space
        return "relation" if element.text in _RELATIONS else "sign" * (element.text in _SIGNS)
    return None


def _cut(row: list[Element], kind: str, after: bool) -> list[list[Element]]:
    """Cut a row at each element of this kind that stands outside all brackets and bars."""
    pieces: list[list[Element]] = [[]]
    depth, bars = 0, set[str]()
    for i, element in enumerate(row):
        base = element[0] if element.tag in _SCRIPTS else element
        base = base[0] if base.get("class") == "sized" else base
        if base.tag == "mo" and (symbol := base.text):
            depth += (symbol in "([{⟨⌈⌊") - (symbol in ")]}⟩⌉⌋")
            bars ^= {symbol} & {"|", "‖"}
        if depth or bars or _kind(element) != kind or not _length(*pieces[-1]) or i == len(row) - 1:
            pieces[-1].append(element)
        elif after:  # the empty space keeps the operator a binary one, with its spacing
            pieces[-1] += [element, Element("mspace")]
            pieces.append([])
        else:
            pieces.append([Element("mspace"), element])
    return pieces


def _wrap(row: list[Element], kinds: list[str]) -> list[Element]:
    """Group a row so that math.css can wrap it, at the first of these kinds by preference."""
    if not kinds or _length(*row) <= SHORT:
        return [_row(row)]
    pieces = _cut(row, kinds[0], after=kinds[0] == "quad")
    if len(pieces) == 1:
        return _wrap(row, kinds[1:])
    groups = [_wrap(piece, kinds[1:]) for piece in pieces]
    return [g[0] if len(g) == 1 else _row(g, **{"class": "wraps"}) for g in groups]


def _row(children: list[Element], tag: str = "mrow", **attributes: str) -> Element:
    row = Element(tag, attributes)
    row.extend(children)
    return row


def _html(math: Element) -> str:
    return tostring(math, encoding="unicode").replace(" />", "/>")
