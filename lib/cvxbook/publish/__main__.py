"""The commands behind ``make book``, ``make pdf`` and ``make refresh``."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path


def main(arguments: list[str] | None = None) -> int:
    from cvxbook.publish import _execute

    parser = argparse.ArgumentParser(prog="python -m cvxbook.publish")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("book", help="execute the notebooks and build _build/html")
    paper = commands.add_parser("pdf", help="execute the notebooks and build the PDF")
    paper.add_argument("--edition", nargs="+", choices=["print", "complete"], default=["print"])
    again = commands.add_parser("refresh", help="run notebooks again and store their outputs")
    again.add_argument("chapters", nargs="*", help="names or paths; all of them by default")
    options = parser.parse_args(arguments)
    root = Path.cwd()
    if not (root / "_toc.yml").exists():
        parser.error("run this in the book's folder, the one with _toc.yml")
    try:
        if options.command == "refresh":
            refresh(root, options.chapters)
        elif options.command == "pdf":
            pdf(root, options.edition)
        else:
            book(root)
    except _execute.ChapterError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def book(root: Path) -> None:
    from cvxbook.publish._build import build

    lack = _set_up_live_proofs()
    if lack and os.environ.get("CI") == "true":
        sys.exit(f"The runtime of the live proofs could not be set up. {lack}")
    if not build(root):
        sys.exit("The build failed: see the messages above.")
    if lack:
        print(f"The site has no live proofs, since their runtime could not be set up. {lack}")
    print(f"Open {(root / '_build/html/index.html').as_uri()}")


def _set_up_live_proofs() -> str | None:
    """Install their runtime, once. Returns the reason if that fails."""
    from cvxbook.publish.live import _runtime

    if not _runtime.is_installed():
        print("Fetching and compiling the runtime of the live proofs...", flush=True)
        try:
            _runtime.install()
        except _runtime.Unavailable as error:
            return str(error)
    return None


def pdf(root: Path, editions: Sequence[str] = ("print",)) -> None:
    from cvxbook.publish._pdf import make_pdfs

    for path in make_pdfs(root, editions):
        print(f"Open {path.as_uri()}")


def refresh(root: Path, chapters: list[str]) -> None:
    from cvxbook.publish import _execute

    found = (root / "chapters").rglob("*.ipynb")
    known = {path.stem: path for path in sorted(found) if ".ipynb_checkpoints" not in path.parts}
    names = [Path(chapter).stem for chapter in chapters] or list(known)
    if unknown := [name for name in names if name not in known]:
        sys.exit(f"There is no chapter {unknown[0]!r}. The chapters are: {', '.join(known)}")
    paths, cache = [known[name] for name in dict.fromkeys(names)], root / "_build" / ".executed"
    _execute.execute_all(paths, cache, print, force=True)
    changed = [path.name for path in paths if _execute.store(path, cache)]
    print(f"Stored new outputs in {', '.join(changed)}." if changed else "Nothing changed.")


if __name__ == "__main__":
    gc.set_threshold(200_000)  # Sphinx makes millions of nodes; the default keeps rescanning them
    # jsonschema loads this optional checker of web addresses, which takes two seconds and which no
    # notebook schema uses.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    sys.exit(main())
