"""TeX to MathML: what is drawn, where it may break, and what is refused."""

import pytest
from bs4 import BeautifulSoup

from cvxbook.publish.theme._math import mathml


def drawn(tex, display=False):
    return BeautifulSoup(mathml(tex, display), "html.parser")


def test_a_long_inline_formula_breaks_after_relations_outside_brackets():
    pieces = drawn(r"f(x) + \|y - x\|^2 \le \max\{t : t \ge 0\} = -1")("math")
    texts = [piece.get_text().replace("\N{FUNCTION APPLICATION}", "") for piece in pieces]
    assert texts == ["f(x)+‖y−x‖2≤", "max{t:t≥0}=", "−1"]


def test_a_long_display_is_one_formula_in_groups():
    (math,) = drawn(r"a + b + c + d = e + f + g, \qquad x \le y", True)("math")
    assert [group.get_text() for group in math.children] == ["a+b+c+d=e+f+g,", "x≤y"]


@pytest.mark.parametrize(
    "tex",
    [
        r"a &= b \\ &= c",
        r"\begin{split}a &= b \\ &= c\end{split}",
        r"\left(\begin{smallmatrix} a & b \\ c & d \end{smallmatrix}\right)",
    ],
)
def test_rows_are_kept(tex):
    assert [len(row("mtd")) for row in drawn(tex, True)("mtr")] == [2, 2]


def test_text_stays_text():
    math = drawn(r"a<b \text{<b>\&}")
    assert math.get_text() == "a<b<b>&" and not math("b")


@pytest.mark.parametrize("tex", [r"\nosuchcommand x", r"\frac{1}{", "x^2^3", r"\left( x"])
def test_a_faulty_formula_is_refused_by_name(tex):
    with pytest.raises(ValueError, match="cannot be drawn") as refusal:
        mathml(tex)
    assert tex in str(refusal.value)
