"""The bank: every exercise with its solution, for instructors only.

It travels in a wheel of its own, since the library's wheel is public.
"""

import base64
import difflib
import hashlib
import io
import json
import re
import zipfile
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field

PACKAGE = "cvxbook_solutions"
# What the command needs besides the library, by the name to import. Students do without these.
NEEDS = {
    "IPython": "ipython>=8",
    "markdown_it": "markdown-it-py>=3",
    "mdit_py_plugins": "mdit-py-plugins>=0.4",
    "psutil": "psutil>=5.9",
}


@dataclass(frozen=True)
class Entry:
    """One exercise. Its texts are plain Markdown, and its code needs no other exercise."""

    label: str
    points: float
    names: list[str] = field(default_factory=list)  # the marked variables; none if marked by hand
    personal: bool = False  # whether its numbers come from a student's id
    title: str = ""
    question: str = ""
    hints: list[str] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)  # those that the question cites
    hinted: list[str] = field(default_factory=list)  # those that only a hint cites
    imports: str = "from cvxbook import exercises"
    setup: str = ""
    blank: str = ""
    answer: str = ""  # the code of the solution, with nbgrader's delimiters
    solution: str = ""  # the solution in words


@dataclass(frozen=True)
class Bank:
    start: str  # the cell that finds the library
    entries: dict[str, Entry]

    def dumps(self) -> str:
        return json.dumps(asdict(self), indent=1)

    @classmethod
    def loads(cls, text: str | bytes) -> "Bank":
        data = json.loads(text)
        return cls(data["start"], {key: Entry(**entry) for key, entry in data["entries"].items()})

    def choose(self, labels: Iterable[str]) -> list[Entry]:
        """Return the exercises in the order given. ``ex-duality-*`` stands for all that match."""
        chosen, faults = [], []
        for label in labels:
            pattern = ".*".join(map(re.escape, label.split("*")))
            found = [entry for key, entry in self.entries.items() if re.fullmatch(pattern, key)]
            faults += [] if found else [self.unknown(label)]
            faults += [f"{entry.label} is given twice." for entry in found if entry in chosen]
            chosen += found
        if faults:
            raise ValueError("\n".join(faults))
        return chosen

    def unknown(self, label: str) -> str:
        """Say that there is no such exercise, and name the nearest."""
        word = re.sub(r"[\s_]+", "-", label.lower()).strip("*")
        holding = [key for key in self.entries if word in key]
        near = holding[:8] or difflib.get_close_matches(word, self.entries, n=3, cutoff=0.5)
        advice = f"Nearest: {', '.join(near)}." if near else "`cvxbook list` shows the labels."
        return f"No exercise is called {label!r}. {advice}"

    def wheel(self) -> tuple[str, bytes]:
        """Return the name and the bytes of a wheel, whose version changes with its contents."""
        content = self.dumps()
        version = f"1+{hashlib.sha256(f'{content}{NEEDS}'.encode()).hexdigest()[:10]}h"
        info = f"{PACKAGE}-{version}.dist-info"
        files = {
            f"{PACKAGE}/__init__.py": '"""Exercises with their solutions. Not for students."""\n',
            f"{PACKAGE}/bank.json": content,
            f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {PACKAGE}\nVersion: {version}\n"
            + "".join(f"Requires-Dist: {need}\n" for need in NEEDS.values()),
            f"{info}/WHEEL": "Wheel-Version: 1.0\nGenerator: cvxbook\n"
            "Root-Is-Purelib: true\nTag: py3-none-any\n",
        }
        record = [f"{name},{_checksum(text.encode())}\n" for name, text in files.items()]
        files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"])
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, text in files.items():
                member = zipfile.ZipInfo(name)
                member.external_attr = 0o100644 << 16
                archive.writestr(member, text, zipfile.ZIP_DEFLATED)
        return f"{PACKAGE}-{version}-py3-none-any.whl", buffer.getvalue()


def _checksum(content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    return f"sha256={digest},{len(content)}"
