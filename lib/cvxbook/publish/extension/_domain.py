"""What the build knows about the statements of the book, and how a badge is drawn."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.builders import Builder
from sphinx.domains import Domain, ObjType
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.roles import XRefRole
from sphinx.util.nodes import make_refnode
from sphinx_proof.proof_type import PROOF_TYPES

LEDGER_PAGE = "chapters/reference/ledger"
MEANINGS = {
    "checked": "The checker verified the whole statement, for every dimension, horizon and "
    "admissible constant.",
    "key-steps": "The checker verified the algebra of some steps. The rest is in the written "
    "proof. It is the author, not the checker, who says that these are steps of this proof.",
    "prose": "There is a written proof, which the checker has not verified.",
    "cited": "A deep result, quoted and not proved in this book.",
    "definition": "A definition, algorithm, example or remark. It has no proof box, and no check.",
}


class BookError(SphinxError):
    category = "The book cannot be built"


@dataclass
class Entry:
    """One statement. ``rules`` maps each trusted rule that it used to that rule's statement.

    A part has a ``letter``, and names its ``box``. A recalled result names only the box.
    """

    label: str
    kind: str
    title: str
    docname: str
    status: str
    title_nodes: list[nodes.Node] = field(default_factory=list, repr=False)
    rules: dict[str, str] = field(default_factory=dict)
    rate: str | None = None
    box: str | None = None
    letter: str = ""


@dataclass
class Page:
    """What was learned from reading one page."""

    fingerprint: str = ""
    entries: list[Entry] = field(default_factory=list)
    compared: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


class BookDomain(Domain):
    """Keeps the pages' statements between builds, and offers them to the site's search.

    The role ``{book:status}`label``` draws the badge of a statement, and ``{book:name}`label```
    gives its number with no link.
    """

    name = "book"
    label = "Book"
    object_types = {kind: ObjType(kind) for kind in PROOF_TYPES}
    roles = {"status": XRefRole(warn_dangling=True), "name": XRefRole(warn_dangling=True)}
    initial_data: dict[str, Any] = {"pages": {}, "written": None}

    def clear_doc(self, docname: str) -> None:
        self.data["pages"].pop(docname, None)

    def merge_domaindata(self, docnames: list[str], otherdata: dict[str, Any]) -> None:
        self.data["pages"] |= {name: otherdata["pages"][name] for name in docnames}

    def get_type_name(self, type: ObjType, primary: bool = False) -> str:
        return str(type.lname)

    def get_objects(self) -> Iterator[tuple[str, str, str, str, str, int]]:
        for label, entry in statements(self.env).items():
            if entry.title:
                title = "".join(map(_as_text, entry.title_nodes)) or entry.title
                yield f"statement-{label}", title, entry.kind, entry.docname, label, 0

    def resolve_xref(
        self,
        env: BuildEnvironment,
        fromdocname: str,
        builder: Builder,
        typ: str,
        target: str,
        node: pending_xref,
        contnode: nodes.Element,
    ) -> nodes.Element | None:
        entry = statements(env).get(target)
        if entry is None:
            return None
        if typ == "name":
            return nodes.inline(text=reference_text(env, target))
        if typ == "link":  # around content that a directive made, such as a formula
            return make_refnode(builder, fromdocname, entry.docname, target, contnode, entry.title)
        return badge(entry, builder, fromdocname)

    def resolve_any_xref(self, *args: Any, **kwargs: Any) -> list[tuple[str, nodes.Element]]:
        return []


def _as_text(node: nodes.Node) -> str:
    from cvxbook.publish.theme._math import plain

    if isinstance(node, nodes.math):
        return plain(node.astext())
    return "".join(map(_as_text, node.children)) if node.children else node.astext()


def pages(env: BuildEnvironment) -> dict[str, Page]:
    return env.domaindata["book"]["pages"]


def statements(env: BuildEnvironment) -> dict[str, Entry]:
    """Every statement of the book, by label. A recalled result has the badge of its box."""
    entries = {entry.label: entry for page in pages(env).values() for entry in page.entries}
    for label, entry in entries.items():
        if entry.box in entries and not entry.letter:
            source = entries[entry.box]
            entries[label] = replace(source, label=label, docname=entry.docname, box=entry.box)
    return entries


def reference_text(env: BuildEnvironment, label: str) -> str:
    """How the site refers to a statement, such as "Lemma 8.3" or "Theorem 9.5(b)"."""
    if label not in env.proof_list:  # type: ignore[attr-defined]
        entry = statements(env)[label]
        return reference_text(env, str(entry.box)) + f"({entry.letter})" * bool(entry.letter)
    found = env.proof_list[label]  # type: ignore[attr-defined]
    numbers = env.toc_fignumbers.get(found["docname"], {}).get(found["countertype"], {})
    return f"{found['realtype'].title()} {'.'.join(map(str, numbers.get(label, ())))}".strip()


def rule_anchor(name: str) -> str:
    """The label of a trusted rule's entry on the page that lists them."""
    return nodes.make_id(f"trusted-rule-{name}")


def badge(entry: Entry, builder: Builder, fromdocname: str) -> nodes.Element:
    """The statement's status, linked to its row of the ledger and explained in a tooltip."""
    text = nodes.Text(entry.status)
    if LEDGER_PAGE in builder.env.found_docs:
        node = make_refnode(builder, fromdocname, LEDGER_PAGE, f"ledger-{entry.label}", text)
    else:
        node = nodes.reference("", "", text, internal=True, refid=entry.label)
    node["reftitle"] = MEANINGS[entry.status]
    node["classes"] += ["status-badge", f"status-{entry.status}"]
    return node
