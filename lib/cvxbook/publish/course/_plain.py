"""Turn MyST into the Markdown that plain Jupyter, VS Code and Colab all render."""

import html
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field

from cvxbook.publish.course._myst import CODE, TEXT, Block, blocks


@dataclass(frozen=True)
class Target:
    """What a label stands for: its number ("Lemma 3.1") or else its title, and where it is."""

    text: str
    url: str = ""
    status: str = ""  # a statement's badge


_INLINE = re.compile(
    r"\{(?P<role>[\w:-]+)\}(?P<ticks>`+)(?P<content>.+?)(?P=ticks)"
    r"|(?P<code>`+)[^`].*?(?P=code)"
    r"|(?<!\\)\$\$(?P<display>.+?)\$\$(?: *\((?P<equation>[\w:-]+)\)(?= *$))?"
    r"|(?<!\\)\$[^$]+?\$"
    r"|(?<!!)\[(?P<words>[^\[\]]*)\]\((?![a-z]+:)(?P<link>[^\s()]+)\)"
    r"|(?P<drop>^ *\([\w:-]+\)= *$\n?|^%[^\n]*$\n?|^\+\+\+[^\n]*$\n?)",
    re.S | re.M,
)
_REFERENCES = {"ref", "numref", "prf:ref", "doc", "eq", "term", "any", "book:name"}
_ADMONITIONS = {"attention", "caution", "important", "note", "seealso", "tip", "warning"}
_SITE_ONLY = {"raw", "toctree", "tableofcontents", "contents", "index", "eval-rst"}


def _cites(span: re.Match[str]) -> bool:
    return (span["role"] or "").partition(":")[0] == "cite"


@dataclass
class Plain:
    """A converter for one page.

    ``citations`` maps each ``role:keys`` to its words in the text, followed by its works in full.
    With ``headings`` a box's number is a heading, since Jupyter follows links to headings only.
    """

    find: Callable[[str], Target | None]
    citations: dict[str, list[str]] = field(default_factory=dict)
    headings: bool = False

    def __call__(self, myst: str) -> str:
        parts = [self.block(block).strip("\n") for block in blocks(myst)]
        return "\n\n".join(part for part in parts if part.strip())

    def block(self, block: Block) -> str:
        if block.name == TEXT:
            return self.inline(block.source)
        if block.name == CODE:
            return block.source
        return textwrap.indent(self._directive(block), block.indent)

    def with_works(self, myst: str) -> str:
        """Convert a text, and list the works that it cites: a notebook has no bibliography."""
        spans = [span for span in _INLINE.finditer(myst) if _cites(span)]
        works = dict.fromkeys(work for span in spans for work in self._citation(span)[1:])
        listed = "\n".join(f"- {work}" for work in works)
        fold = f"\n\n<details>\n<summary>Works cited</summary>\n\n{listed}\n\n</details>"
        return self(myst) + (fold if works else "")

    def _citation(self, span: re.Match[str]) -> list[str]:
        role = span["role"].partition(":")[2] or "p"
        key = " ".join(f"{role}:{span['content']}".split())
        if key not in self.citations:
            raise ValueError(f"the site lacks the citation {span[0]}: run `make book` first")
        return self.citations[key]

    def name(self, kind: str, label: str | None) -> str:
        """Return "Lemma 3.1" for a box, or just "Lemma" if the site gives it no number."""
        target = self.find(label) if label else None
        return target.text if target else kind.title()

    def _directive(self, block: Block) -> str:
        kind, title = block.name.removeprefix("prf:"), self.inline(block.argument)
        label = block.options.get("label") or block.options.get("name")
        if kind in _SITE_ONLY or (kind == "only" and "latex" in title and "not" not in title):
            return ""
        if kind == "book:recall":
            return self(block.body)
        if kind.startswith("book:"):
            return "*The book's site has a generated list here.*"
        if kind in ("code", "code-block"):
            return f"```{block.argument}\n{block.body}\n```"
        if kind == "math":
            return self._equation(f"\n{block.argument}{block.body}\n", label)
        if kind == "proof":
            labels = block.options.get("of", "").replace(",", " ").split()
            of = " and ".join(self._reference(label, "") for label in labels)
            body = self(block.body)
            # The two marks join the text, unless a formula or a list stands there.
            before = " " if body[:1].isalpha() else "\n\n"
            after = " " if body.endswith(".") else "\n\n"
            return f"*Proof{of and f' of {of}'}.*{before}{body}{after}∎"
        if kind == "exercise" or block.name.startswith("prf:"):
            name = kind.title() if "nonumber" in block.options else self.name(kind, label)
            heading = f"{name} ({title})" if title else name
            status = self._status(label or "")
            badge = f" · `{status}`" if status and status != "definition" else ""
            if self.headings and name != kind.title():
                line = f"{title and f'**{title}**'}{badge}".removeprefix(" · ")
                return "\n\n".join(
                    filter(None, ["---", f"#### {name}", line, self(block.body), "---"])
                )
            return f"---\n\n**{heading}**{badge}\n\n{self(block.body)}\n\n---"
        if kind == "glossary":
            return self(re.sub(r"^(\S.*)\n +", r"**\1.** ", block.body, flags=re.M))
        if kind == "figure":
            return f"*{self.name(kind, label)}.* {self(block.body)}"
        body = self(block.body)
        if kind in ("hint", "dropdown") or "dropdown" in block.classes:
            summary = html.escape(title or kind.title(), quote=False)
            return f"<details>\n<summary>{summary}</summary>\n\n{body}\n\n</details>"
        if kind in _ADMONITIONS:
            return f"**{kind.title().replace('Seealso', 'See also')}.** {title}\n\n{body}"
        if kind == "solution":
            return f"**Solution.**\n\n{body}"
        if kind in ("div", "container", "only", "grid") or not title:
            return body
        return f"**{title}**\n\n{body}"

    def _status(self, label: str) -> str:
        return target.status if (target := self.find(label)) else ""

    def _equation(self, formula: str, label: str | None) -> str:
        target = self.find(label) if label else None
        tag = f"\\tag{{{target.text.strip('()')}}}\n" if target else ""
        return f"$${formula}{tag}$$"

    def inline(self, text: str) -> str:
        """Convert roles, links and labeled equations. Code and formulas stay as they are."""
        return _INLINE.sub(self._span, text)

    def _span(self, span: re.Match[str]) -> str:
        if span["drop"]:
            return ""
        if span["display"]:
            return self._equation(span["display"], span["equation"])
        if span["link"]:
            page, _, anchor = span["link"].partition("#")
            key = anchor if anchor and self.find(anchor) else page or anchor
            return self._reference(key, self.inline(span["words"]))
        if not span["role"]:
            return span[0]
        if _cites(span):
            return self._citation(span)[0]
        explicit = re.fullmatch(r"(.+?)\s*<([^<>]+)>", span["content"], re.S)
        words, key = explicit.groups() if explicit else ("", span["content"])
        if span["role"] == "doc":
            return self._reference(f"{key}.md", words)
        if span["role"] in _REFERENCES:
            return self._reference(key, words or (key if span["role"] == "term" else ""))
        if span["role"] == "book:status":
            return f"`{self._status(key)}`"
        if span["role"] == "math":
            return f"${span['content']}$"
        if span["role"].removeprefix("py:") in ("func", "class", "mod", "meth", "attr", "obj"):
            return f"`{words or (key.rpartition('.')[2] if key[0] == '~' else key)}`"
        return words or key

    def _reference(self, key: str, words: str) -> str:
        target = self.find(key) or Target(key.removesuffix(".md").replace("-", " "))
        number = target.text.rpartition(" ")[2]
        words = words.replace("%s", number).replace("{number}", number) or target.text
        return f"[{words}]({target.url})" if target.url else words
