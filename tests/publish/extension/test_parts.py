"""The parts of a theorem, and a recalled result, have labels that work like any other."""

import shutil
import subprocess

import pytest

from cvxbook.proof import RULES
from cvxbook.publish._pdf import make_pdf

PROOF = ":::{prf:proof}\nText.\n:::\n"
STATE = """from dataclasses import replace
from cvxbook import rates
from cvxbook.proof import Induction
from cvxbook.publish import state_rate
sharp = replace(rates.linear_distance, name="sharp", title="Sharp", relaxed=None)
loose = replace(sharp, name="loose", title="Loose <b>", bound=lambda c: 2 * sharp.bound(c))
def proof(rate, factor):
    ind = Induction(rate)
    f, x, xs, y = ind.f, ind.now.x, ind.minimizer, ind.next.x
    facts = [f.upper_bound(x, y), f.lower_bound(x, xs), f.minimum(xs, y)]
    return ind.finish([factor * ind.invariant(
        sqnorm(x - xs), at_most=ind.R**2, factor=1 - 1 / ind.kappa,
        start=[ind.radius], step=[2 / ind.beta * fact for fact in facts],
    )])
both = state_rate(sharp, loose, title="Both", label="both")"""
CHECK = "both.check(proof(loose, 2), proof(sharp, 1))"
LINKS = "# Front\n\nSee {prf:ref}`rate-loose`, {prf:ref}`this <rate-sharp>` and {prf:ref}`old`.\n"


def recall(label, of):
    return f"\n:::{{book:recall}} {of}\n:label: {label}\nAs in the other chapter.\n:::\n"


@pytest.fixture
def joint(edited):
    edited.write("chapters/index.md", LINKS)
    sources = sorted({rule.label for rule in RULES})
    cited = [f"\n:::{{prf:lemma}}\n:label: {s}\n:class: cited\nText.\n:::\n" for s in sources]
    rules = "\n:::{book:rules}\n:::\n"
    edited.write("chapters/one.md", "".join([edited.one, recall("old", "young"), *cited, rules]))
    edited.write_two([*edited.two, STATE, f"md: {PROOF}", CHECK])
    return edited


def test_each_label_has_an_anchor_a_reference_and_an_entry(joint):
    assert joint.build()
    links = joint.page("index").select("article p a.reference")
    assert [(link.text, link["href"]) for link in links] == [
        ("Theorem 2.3(b)", "two.html#rate-loose"),
        ("this", "two.html#rate-sharp"),
        ("Lemma 2.1", "two.html#young"),
    ]
    page = joint.page("two")
    assert page.select_one("#both #rate-loose").text.strip().startswith("(b) Loose <b>.")
    assert "Part (b)" in page.select("details.certificate")[-1].text
    assert "As in the other" in joint.page("one").find(id="old").text
    ledger = {entry["label"]: (entry["url"], entry["status"]) for entry in joint.ledger()}
    assert ledger["rate-loose"] == ("chapters/two.html#rate-loose", "checked")
    assert ledger["old"] == ("chapters/one.html#old", "checked")
    row = joint.page("reference/ledger").find(id="ledger-rate-loose").find_parent("tr")
    assert row.a.text == "Theorem 2.3(b)" and "Loose <b>" in row.text


def test_faults_are_all_named(joint, capsys):
    part = ":::{{book:part}} Title\n:label: {}\nText.\n:::\n"
    typed = f"::::{{prf:theorem}} Title\n:label: typed\n\n{part.format('inner')}::::\n\n{PROOF}"
    pieces = [recall("lost", "absent"), recall("rate-smooth", "young"), part.format("stray"), typed]
    joint.write("chapters/one.md", "\n".join([joint.one, *pieces]))
    impostor = 'state_rate(replace(sharp, name="polyak"), replace(loose, name="x"), title="A")'
    steps = 'key_steps("{}", prove(claim, by=[]), checked="a", written="b")'
    cells = [STATE, "md: :::{prf:proof}\n:of: rate-sharp\nText.\n:::", CHECK]
    cells += [steps.format("rate-sharp"), impostor, f"md: {PROOF}"]
    joint.write_two([*joint.two, *cells, steps.format("rate-polyak-parts")])
    assert not joint.build()
    message = capsys.readouterr().err
    for expected in (
        "'lost' recalls 'absent'",
        "'rate-smooth' is the label of a rate",
        "'stray' is outside any statement",
        "'typed' has a typed part",
        "'both' has no written proof",
        "'rate-sharp' is a part",
        "labeled 'rate-polyak' that is not from cvxbook.rates",
    ):
        assert expected in message


@pytest.mark.skipif(
    not (shutil.which("latexmk") and shutil.which("pdftotext")), reason="needs TeX and poppler"
)
def test_the_pdf_has_the_references_and_their_targets(joint):
    pdf = make_pdf(joint.root, "complete", quiet=True)
    text = subprocess.check_output(["pdftotext", pdf, "-"]).decode()
    assert "See Theorem 2.3(b), this and Lemma 2.1" in text and "(b) Loose" in text
    (source,) = (joint.root / "_build/latex-complete").glob("*.tex")
    tex = source.read_text("utf-8")
    for target in ("chapters/two:rate-loose", "chapters/one:old"):
        assert rf"\label{{\detokenize{{{target}}}}}" in tex
        assert rf"\hyperref[\detokenize{{{target}}}]" in tex
