"""The plans of the course: their weeks, read from one file, and written as text."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from cvxbook.publish.course._cells import read
from cvxbook.publish.course._layout import POINTS, Exercise, exercises_in

FILE = "chapters/course/plans.toml"
ALL = "all"


@dataclass(frozen=True)
class Week:
    title: str
    goals: str
    read: dict[str, list[str] | str]  # for each chapter, the headings of some sections, or ALL
    homework: str  # labels, without "ex-"
    exam: str = ""  # likewise


def labels(names: str) -> list[str]:
    return [f"ex-{name}" for name in names.split()]


def plans(book: Path) -> dict[str, list[Week]]:
    try:
        tables = tomllib.loads((book / FILE).read_text(encoding="utf-8"))
        return {name: [Week(**week) for week in weeks] for name, weeks in tables.items()}
    except (OSError, TypeError, tomllib.TOMLDecodeError) as error:
        raise ValueError(f"{FILE}: {error}") from None


def notebooks(book: Path) -> list[Path]:
    """Return the chapters, and the notebooks of exercises that are not on the site."""
    return sorted([*book.glob("chapters/*.ipynb"), *book.glob("chapters/course/*.ipynb")])


def all_exercises(book: Path) -> dict[str, tuple[Path, Exercise]]:
    return {
        exercise.label: (path, exercise)
        for path in notebooks(book)
        for exercise in exercises_in(read(path)["cells"])
    }


def as_myst(book: Path, name: str) -> str:
    """Return a plan with one paragraph for each week, and one for each exam."""
    known, weeks = all_exercises(book), plans(book).get(name)
    if not weeks:
        raise ValueError(f"{FILE} has no plan called {name!r}")

    def sheet(names: str) -> str:
        if unknown := [label for label in labels(names) if label not in known]:
            raise ValueError(f"{FILE}: no exercise is called {unknown[0]!r}")
        chosen = [known[label] for label in labels(names)]
        links = [
            f"{{numref}}`%s <{exercise.label}>`{'' if exercise.marking else '†'}"
            for path, exercise in chosen
            if path.parent.name != "course"
        ]
        personal = sum(path.stem == "homework" for path, _ in chosen)
        parts = ", ".join(links + [f"{personal} personal"] * bool(personal))
        points = sum(POINTS[exercise.difficulty] for _, exercise in chosen)
        return f"({parts and f'{parts}; '}{points} points): `{' '.join(labels(names))}`"

    paragraphs, begun = [], set()
    for number, week in enumerate(weeks, 1):
        reading = []
        for chapter, sections in week.read.items():
            link = f"{{doc}}`/chapters/{chapter}`"
            if sections == ALL:
                reading.append(f"the rest of {link}" if chapter in begun else link)
            else:
                reading.append(f"{link} ({', '.join(f'“{title}”' for title in sections)})")
            begun.add(chapter)
        lines = [
            f"**Week {number}: {week.title}.** {week.goals}",
            f"*Reading:* {'; '.join(reading)}.",
            f"*Homework* {sheet(week.homework)}",
        ]
        paragraphs.append("\\\n".join(lines))
        paragraphs += [f"**Exam after week {number}** {sheet(week.exam)}"] if week.exam else []
    return "\n\n".join(paragraphs)


def as_a_page(book: Path) -> str:
    """Return the instructors' page from its first section to its last plan, with the weeks."""
    page = book / "chapters/reference/instructors.md"
    text = page.read_text(encoding="utf-8") if page.exists() else ""
    if not (found := list(re.finditer(r"^:::\{plan\} (\S+)\n:::$", text, re.M))):
        return ""
    text = "# Plans\n" + text[text.index("\n## ") : found[-1].end()]
    return found[0].re.sub(lambda plan: as_myst(book, plan[1]), text)


def other_finals(book: Path) -> dict[str, list[str]]:
    """Return the labels of the final exam, for each plan that swaps spare questions into it."""
    known = plans(book) if (book / FILE).exists() else {}
    return {
        name: labels(weeks[-1].exam) for name, weeks in known.items() if "spare-" in weeks[-1].exam
    }
