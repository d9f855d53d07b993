"""The decks as a folder that needs nothing else of the site."""

import posixpath
import re
from html import escape
from pathlib import Path

_ASSET = re.compile(r'((?:src|<link [^>]*href)=")\.\./([^"]+)"')
_INTO_THE_BOOK = re.compile(r'<a ([^>]*)href="\.\./([^"]*)"')


def portable(html: Path, url: str) -> dict[str, bytes]:
    """Return the files of ``slides/``, by name, with the styles, fonts and pictures they use.

    Links into the book lead to the site at ``url``. If that is empty, they become plain text.
    """

    def link(found: re.Match[str]) -> str:
        address = f'href="{escape(url.rstrip("/"))}/{found[2]}"' if url else ""
        return f"<a {found[1]}{address}"

    files, assets = {}, set()
    for path in sorted((html / "slides").glob("*")):
        text = path.read_text(encoding="utf-8")
        assets |= {name for _, name in _ASSET.findall(text)}
        files[path.name] = _INTO_THE_BOOK.sub(link, _ASSET.sub(r'\1\2"', text)).encode()
    for sheet in [name for name in assets if name.endswith(".css")]:
        used = re.findall(r"url\(([\w./-]+)\)", (html / sheet).read_text(encoding="utf-8"))
        assets |= {posixpath.join(posixpath.dirname(sheet), name) for name in used}
    assets |= {path.relative_to(html).as_posix() for path in html.glob("_static/fonts/*.txt")}
    files |= {name: (html / name).read_bytes() for name in assets}  # the .txt are font licenses
    return {f"slides/{name}": content for name, content in files.items()}
