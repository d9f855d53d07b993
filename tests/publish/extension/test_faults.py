"""Nothing earns a badge that it should not, and no badge outlives its proof."""

import os
import re

import nbformat

from cvxbook.proof import Function, prove, vectors
from cvxbook.publish import _execute
from cvxbook.publish.extension._domain import Entry
from cvxbook.publish.extension._ledger import _circles

PROOF = ":::{prf:proof}\nText.\n:::\n"


def box(kind, label, options=""):
    return f":::{{prf:{kind}}} Title\n:label: {label}\n{options}\nText.\n:::\n"


def faults(book, capsys):
    assert not book.build()
    return capsys.readouterr().err


def test_a_false_proof_fails_despite_its_stored_outputs_and_takes_down_the_site(edited, capsys):
    path = edited.root / "chapters/two.ipynb"
    _execute.store(path, edited.root / "_build/.executed")
    assert edited.build()
    before = path.stat()
    notebook = nbformat.read(path, 4)
    notebook.cells[1].source = notebook.cells[1].source.replace("2 * inner", "3 * inner")
    nbformat.write(notebook, path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    message = faults(edited, capsys)
    assert "two.ipynb failed" in message and "ProofError" in message
    assert not list(edited.site.rglob("chapters/**/*.html"))
    assert not (edited.site / "ledger.json").exists()


def test_a_formula_that_cannot_be_drawn_is_named_with_its_page(edited, capsys):
    edited.write("chapters/one.md", edited.one + "\nText $\\nosuch x$.\n")
    edited.write_two([*edited.two, "from IPython.display import Math\nMath('y^2^3')"])
    message = faults(edited, capsys)
    assert re.search(r"one\.md.*\$\\nosuch x\$ cannot be drawn", message)
    assert re.search(r"two\.ipynb.*y\^2\^3\$ cannot be drawn", message)


def test_a_change_to_the_library_executes_the_chapters_again(edited, capsys, monkeypatch):
    assert edited.build()

    def fail(*arguments):
        raise _execute.ChapterError("executed again")

    monkeypatch.setattr(_execute, "library_key", lambda: "another library")
    monkeypatch.setattr(_execute, "_run", fail)
    assert "executed again" in faults(edited, capsys)


def test_an_edit_to_a_figure_module_renews_the_page_that_shows_it(edited, tmp_path, monkeypatch):
    module = tmp_path / "experiments/figures/drawn.py"
    module.parent.mkdir(parents=True)
    module.write_text("print('first drawing')")
    _execute.library_key()  # of the real library
    monkeypatch.setattr(_execute, "LIBRARY", tmp_path)
    edited.write_two([*edited.two, f"exec(open({str(module)!r}).read())"])
    assert edited.build()
    module.write_text("print('second drawing')")
    _execute.executed(edited.root / "chapters/two.ipynb", edited.root / "_build/.executed")
    assert edited.build()  # the cache was up to date, but the page was not
    assert "second drawing" in edited.page("two").get_text()


def test_faulty_typed_statements_are_all_named(edited, capsys):
    pieces = [
        box("theorem", "unproved"),
        box("lemma", "proved") + PROOF,
        box("theorem", "boastful", ":class: status-checked") + PROOF,
        box("theorem", "both", ":class: cited") + PROOF,
        box("theorem", "rate-smooth") + PROOF,
        box("theorem", "young") + PROOF,
        box("theorem", "aside") + f"::::{{note}}\n{PROOF}::::\n",
        ":::{prf:remark}\nNameless.\n:::\n",
        ":::{prf:proof}\n:of: nothing\nText.\n:::\n",
        ":::{book:certificate} Trust me\nText.\n:::\n",
    ]
    edited.write("chapters/one.md", "\n".join(["# One\n", *pieces]))
    message = faults(edited, capsys)
    for expected in (
        "chapters/one: theorem 'unproved' has no written proof",
        "'boastful' has a typed status",
        "'both' is marked as cited, yet has a proof",
        "'rate-smooth' has the label of a rate",
        "'young' labels two statements",
        "'aside' has no written proof",
        "needs a :label:",
        "names 'nothing', which is not on this page",
        "a certificate is typed",
    ):
        assert expected in message
    assert "'proved'" not in message


def test_faulty_generated_statements_are_all_named(edited, capsys):
    f, (x, _) = Function("f", smoothness=1), vectors("x y")
    (rule,) = prove(f(x - f.grad(x)) <= f(x), by=[f.upper_bound(x, x - f.grad(x))]).rules
    cells = [
        'state("lemma", "unchecked", "A", claim)',
        f"md: {PROOF}",
        'state("lemma", "unwritten", "B", claim).check(prove(claim, by=[]))',
        """from IPython.utils.capture import capture_output
state("lemma", "swapped", "C", sqnorm(x) <= 0)
with capture_output():
    weaker = state("lemma", "swapped", "C", claim)
weaker.check(prove(claim, by=[]))""",
        f"md: {PROOF}",
        f"md: {box('lemma', rule.label)}\n{PROOF}",
        """from cvxbook.proof import Function
f = Function("f", smoothness=1)
step = x - f.grad(x)
proof = prove(f(step) <= f(x), by=[f.upper_bound(x, step)])
(rule,) = proof.rules
key_steps(rule.label, proof, checked="all", written="nothing")""",
    ]
    edited.write_two([*edited.two, *cells])
    message = faults(edited, capsys)
    assert "chapters/two: lemma 'unchecked' is printed by a cell, but no cell" in message
    assert "'unwritten' has no written proof" in message
    assert "'swapped' is printed differently" in message
    assert f"circular check: '{rule.label}' is checked with the rule {rule.name}" in message


def test_a_circle_through_two_rules_is_found():
    a = Entry("a", "lemma", "", "page", "checked", rules={"second": "b"})
    b = Entry("b", "lemma", "", "page", "checked")
    assert _circles({"a": a, "b": b}) == []
    b.rules = {"first": "a"}
    (fault,) = _circles({"a": a, "b": b})
    assert "'a' is checked with the rule second" in fault and "'b' is checked" in fault


def test_the_concordance_may_name_only_statements_that_exist(edited, capsys):
    assert edited.build()
    item = '[[item]]\nid = "abc-1"\nlabels = ["absent"]\nsubject = "A"\n'
    edited.write("chapters/reference/concordance/topic.toml", item)
    assert "topic.toml: abc-1 names 'absent'" in faults(edited, capsys)


def test_a_warning_fails_every_build_until_it_is_mended(edited, capsys):
    edited.write("chapters/one.md", edited.one + "\n{no-such-role}`x`\n")
    for _ in range(2):
        assert "no-such-role" in faults(edited, capsys)


def test_an_edit_to_one_page_reaches_the_pages_that_refer_to_it(edited):
    assert edited.build()
    edited.write("chapters/one.md", edited.one.replace("# One\n", "# One\n" + box("remark", "new")))
    assert edited.build()
    assert "See Lemma 1.4" in edited.page("index").text
    assert edited.page("reference/ledger").find(id="ledger-new")
