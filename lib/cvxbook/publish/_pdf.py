"""Typeset the book, and refuse a PDF that has lost a character or runs off the page."""

import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from cvxbook.publish._build import build

NAME = "checked-descent"
EDITIONS = {"print": f"{NAME}.pdf", "complete": f"{NAME}-complete.pdf"}
TOLERANCE = 20  # points by which a line may enter the margin, which is 72 points wide
NEEDS_TEX = """The PDF needs XeLaTeX, latexmk and two font families. On Debian or Ubuntu:

  sudo apt-get install --no-install-recommends latexmk texlive-xetex texlive-latex-extra \\
    texlive-fonts-recommended fonts-freefont-otf fonts-dejavu-core

Elsewhere, install TeX Live or MacTeX, and the font DejaVu Sans Mono."""


def make_pdfs(root: Path, editions: Sequence[str] = ("print",), **settings: Any) -> list[Path]:
    """Write these editions into ``_build`` and return their paths, or exit with the reason."""
    if not (shutil.which("latexmk") and shutil.which("xelatex")):
        sys.exit(NEEDS_TEX)
    written = root / "_build" / "latex"
    folders = {written.with_name(f"latex-{edition}"): edition for edition in editions}
    results = [written.with_name(EDITIONS[edition]) for edition in folders.values()]
    for result in results:
        result.unlink(missing_ok=True)  # its badges may no longer be true
    for folder, edition in folders.items():
        for old in (written, folder):
            shutil.rmtree(old, ignore_errors=True)
        if not build(root, "latex", pdf_edition=edition, **settings):
            sys.exit("The build failed: see the messages above.")
        written.rename(folder)
    print("Typesetting...", flush=True)
    with ThreadPoolExecutor() as pool:
        return list(pool.map(_typeset, folders, results))


def make_pdf(root: Path, edition: str = "print", **settings: Any) -> Path:
    """Write one edition and return its path."""
    return make_pdfs(root, [edition], **settings)[0]


def _typeset(folder: Path, result: Path) -> Path:
    command = ["latexmk", "-norc", "-xelatex", "-interaction=nonstopmode", "-halt-on-error", NAME]
    run = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)
    log_file = folder / f"{NAME}.log"
    log = log_file.read_text("utf-8", "replace") if log_file.exists() else ""
    if run.returncode:
        error = re.search(r"^! .*(\n.*){0,12}", log, re.MULTILINE)
        reason = error[0] if error else run.stderr.decode(errors="replace")[-2000:]
        advice = f"\n\n{NEEDS_TEX}" if re.search("not found|cannot be", reason) else ""
        sys.exit(f"{reason}\n\nTeX failed. Its log is {log_file}{advice}")
    if found := flaws(log):
        sys.exit("\n".join([*found, f"The lines are those of {folder / NAME}.tex"]))
    return Path(shutil.copy(folder / f"{NAME}.pdf", result))


def flaws(log: str) -> list[str]:
    r"""What TeX's log reports as lost, unresolved or off the page.

    >>> flaws("Overfull \\hbox (3.1pt too wide) at line 4\nOverfull \\vbox (90.0pt too high)")
    ['Overfull \\vbox (90.0pt too high)']
    """
    boxes = re.finditer(r"^Overfull \\[hv]box \(([\d.]+)pt.*", log, re.MULTILINE)
    lost = re.findall(r"(?m)^(?:Missing character|LaTeX Warning: (?:Hyper r|R)eference).*", log)
    return [box[0] for box in boxes if float(box[1]) > TOLERANCE] + sorted(set(lost))
