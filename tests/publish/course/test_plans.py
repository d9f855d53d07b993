"""What the build refuses in a plan."""

import shutil

import pytest
from docutils import nodes

from cvxbook.publish.course._cells import dumps, markdown, with_ids
from cvxbook.publish.course._order import faults
from cvxbook.publish.course._study import assemble
from cvxbook.publish.course._weeks import Week
from cvxbook.publish.extension._outline import Section


def section(chapter, title, parent=None, **more):
    return Section(f"chapters/{chapter}", "", nodes.title(text=title), parent, **more)


a = section("a", "A")
first = section("a", "Jensen’s first", a)
within = section("a", "Within", first)
aside = section("a", "Aside", first, marked=True)
second = section("a", "Second", a, needs={first: "one"})
b = section("b", "B", needs={second: "two"})
user = section("b", "User", b, needs={within: "inner"})
first.needs[user] = "a rule that is justified later"
BOOK = [a, first, within, aside, second, b, user]
RESTS = {"ex-easy": {first}, "ex-late": {second}, "ex-aside": {aside}}


@pytest.mark.parametrize(
    ("weeks", "fault"),
    [
        ([({"a": "all", "b": "all"}, "easy late", "")], None),
        ([({"a": ["Jensen's first"]}, "easy", ""), ({"b": "all"}, "", "")], None),
        ([({"a": ["Aside"]}, "aside easy", "")], None),
        ([({"b": "all", "a": "all"}, "", "")], "week 1 reads 'User'"),
        ([({"a": ["Second"]}, "", ""), ({"a": "all"}, "", "")], "rests on 'one'"),
        ([({"a": ["Within"]}, "late", ""), ({"a": "all"}, "", "")], "week 1 sets ex-late"),
        ([({"a": ["Within"]}, "", "late")], "week 1 sets ex-late"),
        ([({"a": "all"}, "aside", "")], "unread section 'Aside'"),
        ([({"a": ["Third"]}, "", "")], "no section 'Third'"),
    ],
)
def test_nothing_comes_before_what_it_rests_on(weeks, fault):
    found = list(faults([Week("", "", *week) for week in weeks], BOOK, RESTS))
    assert [fault in each for each in found] == ([True] if fault else [])


def test_the_build_refuses_a_question_on_what_is_unread(small_book, build, tmp_path):
    book = shutil.copytree(small_book, tmp_path / "book")
    cells = [
        markdown(":::{exercise} Secret\n:label: ex-quiz-1\n:class: easy\nWhy?\n:::"),
        markdown(":::{solution} ex-quiz-1\nBy {prf:ref}`young` and {prf:ref}`nothing`.\n:::"),
    ]
    (book / "chapters/course/quiz.ipynb").write_text(dumps(assemble(with_ids(cells))))
    plans = book / "chapters/course/plans.toml"
    plans.write_text(plans.read_text().replace(', sample = "all"', "") + 'exam = "quiz-1"\n')
    result = build(book, hide_solutions=False)
    assert result.returncode != 0
    for words in ("sets ex-quiz-1, which rests on", "sets ex-sample-clip", "refers to 'nothing'"):
        assert words in result.stderr


def test_an_exam_stays_out_of_the_search_index_and_the_pdf(small_book, build, tmp_path):
    book = shutil.copytree(small_book, tmp_path / "book")
    cells = [
        markdown(":::{exercise} Numbat\n:label: ex-quiz-1\n:class: easy\nA numbat?\n:::"),
        markdown(":::{solution} ex-quiz-1\nA numbat.\n:::"),
    ]
    (book / "chapters/course/quiz.ipynb").write_text(dumps(assemble(with_ids(cells))))
    for builder, text in [("html", "searchindex.js"), ("latex", "checked-descent.tex")]:
        result = build(book, builder=builder)
        assert result.returncode == 0, result.stderr
        assert b"quokka" in (book / "_build" / builder / text).read_bytes()
        for path in (book / "_build" / builder).rglob("*.*"):
            assert path.is_dir() or b"numbat" not in path.read_bytes().lower(), path
