"""Typeset a sheet with XeLaTeX."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin

from cvxbook.publish.course._layout import without_delimiters
from cvxbook.publish.course.teach._bank import Entry
from cvxbook.publish.course.teach._sheet import EXAMPLE, Sheet

NEEDS_TEX = """\
No PDFs were made, since xelatex is not installed. TeX Live, MacTeX and MiKTeX have it. On Debian:
  sudo apt-get install texlive-xetex fonts-freefont-otf fonts-dejavu-core"""

_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath, amssymb, graphicx}
\let\iint\relax \let\iiint\relax \let\iiiint\relax \let\idotsint\relax
\IfFileExists{txfonts.sty}{\usepackage{txfonts}}{}
\usepackage[no-math]{fontspec}
\IfFontExistsTF{FreeSerif.otf}{\setmainfont{FreeSerif}[Extension=.otf, UprightFont=*,
  ItalicFont=*Italic, BoldFont=*Bold, BoldItalicFont=*BoldItalic]}{}
\IfFontExistsTF{DejaVu Sans Mono}{\setmonofont{DejaVu Sans Mono}[Scale=0.8, AutoFakeSlant]}{}
% A character that the present font lacks is taken from the main one.
\newcommand\glyph[1]{{\iffontchar\font#1 \else\normalfont\fi\char#1\relax}}
% A formula is shrunk if it is wider than the page.
\newsavebox\formula
\newcommand\fitted[1]{\sbox\formula{$\displaystyle#1$}%
  \ifdim\wd\formula>\linewidth\resizebox{\linewidth}{!}{\usebox\formula}\else\usebox\formula\fi}
\newenvironment{listing}{\par\nopagebreak\smallskip\ttfamily\small\raggedright\frenchspacing
  \parskip=0pt \leftskip=3em \parindent=-2em}{\par\smallskip}
\newenvironment{aside}{\list{}{\leftmargin=1em}\item\relax\small}{\endlist}
\providecommand\lt{<}
\providecommand\gt{>}
\parindent=0pt \parskip=5pt \emergencystretch=4em \clubpenalty=9000 \widowpenalty=9000
\raggedbottom
"""
_AROUND = {
    "paragraph": "%s\n\n",
    "em": r"\emph{%s}",
    "strong": r"\textbf{%s}",
    "bullet_list": "\\begin{itemize}\n%s\\end{itemize}\n",
    "ordered_list": "\\begin{enumerate}\n%s\\end{enumerate}\n",
    "list_item": r"\item{} %s",
    "blockquote": "\\begin{aside}\n%s\\end{aside}\n",
    "h1": "{\\LARGE\\bfseries\\raggedright %s\\par}\\medskip\n",
    "h2": "\\subsection*{%s}\n",
}
_MARKDOWN = MarkdownIt(options_update={"typographer": True}).enable(["table", "smartquotes"])
_MARKDOWN.use(dollarmath_plugin, double_inline=True)


def is_installed() -> bool:
    return shutil.which("xelatex") is not None


def escape(text: str) -> str:
    r"""Return TeX that prints the text as it is.

    >>> print(escape(r"5% \x β"))
    5\glyph{37} \glyph{92}x \glyph{946}
    """
    return re.sub(r"""[^A-Za-z0-9 .,:;()'!?=+*/-]""", lambda c: rf"\glyph{{{ord(c[0])}}}", text)


def _listing(text: str) -> str:
    lines = []
    for line in text.rstrip().split("\n"):
        indent = "~" * (len(line) - len(line.lstrip()))
        lines.append(rf"\mbox{{}}{indent}{escape(line.lstrip())}\par")
    return "\n".join([r"\begin{listing}", *lines, "\\end{listing}\n"])


def _tex(node: SyntaxTreeNode) -> str:
    match node.type:
        case "text":
            return escape(node.content)
        case "softbreak" | "hardbreak":
            return "\n"
        case "code_inline":
            return rf"\texttt{{{escape(node.content)}}}"
        case "fence" | "code_block":
            return _listing(node.content)
        case "math_inline":
            return f"${node.content}$"
        case "math_block" | "math_block_label" | "math_inline_double":
            formula, _, tag = node.content.strip().partition(r"\tag")
            return rf"\[\fitted{{{formula.strip()}}}" + (rf"\tag{tag}" if tag else "") + "\\]\n"
        case "tr":
            return " & ".join(map(_tex, node.children)) + "\\\\\n"
        case "table":
            columns = "l" * len(node.children[0].children[0].children)
            rows = "\\hline\n".join(map(_tex, node.children))
            return f"\\begin{{tabular}}{{{columns}}}\n{rows}\\end{{tabular}}\n\n"
    around = _AROUND.get(node.tag if node.type == "heading" else node.type, "%s")
    return around % "".join(map(_tex, node.children))


def from_markdown(text: str) -> str:
    return _tex(SyntaxTreeNode(_MARKDOWN.parse(text))).replace("\n\n\\[", "\n\\[")


def _problem(sheet: Sheet, entry: Entry, solved: bool) -> str:
    output = sheet.output(entry, solved)
    parts = [from_markdown(sheet.question(entry)).replace("\n\n", "\\par\\nopagebreak\n", 1)]
    if output.given:
        parts += [from_markdown("Your numbers:"), _listing(output.given)]
    elif entry.personal:
        parts.append(from_markdown("The notebook gives your numbers, from your student id."))
    elif entry.setup:
        parts.append(_listing(entry.setup))
    if not solved and not all(line.endswith("# your answer") for line in entry.blank.splitlines()):
        parts.append(_listing(entry.blank))
    parts += [from_markdown(f"*Hint.* {hint}") for hint in sheet.hints(entry)]
    if cited := sheet.statements(entry):
        parts.append(_AROUND["blockquote"] % "".join(map(from_markdown, cited)))
    if solved:
        parts.append(from_markdown(f"**Solution.** {entry.solution}"))
        answer = re.sub(r".*# define this below\n", "", without_delimiters(entry.answer))
        parts += [_listing(answer)] if answer else []
        parts += [from_markdown("It prints:"), _listing(output.printed)] if output.printed else []
    return "".join(parts)


def document(sheet: Sheet, *, solved: bool) -> str:
    heading = sheet.heading.replace("\n", ": solutions\n", 1) if solved else sheet.heading
    if solved and sheet.is_personal and not sheet.student:
        heading += f" The numbers are those of the student id `{EXAMPLE}`."
    body = from_markdown(heading) + "".join(_problem(sheet, e, solved) for e in sheet.entries)
    return f"{_PREAMBLE}\\begin{{document}}\n{body}\n\\end{{document}}\n"


def typeset(tex: str) -> tuple[bytes, list[str]]:
    """Return the PDF, and the characters that its fonts lack. One text gives the same bytes."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sheet.tex").write_text(tex, encoding="utf-8")
        command = [
            "xelatex",
            "-no-shell-escape",
            "-interaction=batchmode",
            "-halt-on-error",
            "sheet",
        ]
        run = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | {"SOURCE_DATE_EPOCH": "946684800", "FORCE_SOURCE_DATE": "1"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        logs = Path(folder).glob("sheet.log")
        log = "".join(path.read_text("utf-8", "replace") for path in logs)
        if run.returncode:
            error = re.search(r"^! .*(\n.*){0,3}", log, re.M)
            raise ValueError(f"TeX failed: {error[0] if error else run.stderr[-500:].decode()}")
        lacking = re.findall(r"^Missing character: There is no (\S+)", log, re.M)
        return Path(folder, "sheet.pdf").read_bytes(), sorted(set(lacking))
