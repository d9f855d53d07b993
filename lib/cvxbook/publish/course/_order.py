"""Check that a plan reads, and sets, nothing before what it rests on."""

from collections.abc import Iterator

from cvxbook.publish.course._weeks import ALL, Week, labels
from cvxbook.publish.extension._outline import Section


def _named(section: Section) -> str:
    return f"'{section.title.astext()}' of {section.docname}"


def _letters(heading: str) -> str:
    """Return what a heading as typed has in common with its printed form."""
    return "".join(filter(str.isalnum, heading))


def _chosen(own: list[Section], headings: list[str] | str) -> list[Section]:
    """Return the sections of a chapter that go with these headings, in the chapter's order."""
    if headings == ALL:
        return [section for section in own if not section.optional]
    by_title = {_letters(section.title.astext()): section for section in own}
    if unknown := [heading for heading in headings if _letters(heading) not in by_title]:
        raise ValueError(f"there is no section {unknown[0]!r} in the chapter")
    found = {by_title[_letters(heading)] for heading in headings}
    for section in own:
        found |= {section} if section.parent in found and not section.marked else set()
    for section in reversed(own):
        found |= {section.parent} if section in found and section.parent else set()
    return [section for section in own if section in found]


def faults(weeks: list[Week], book: list[Section], rests: dict[str, set[Section]]) -> Iterator[str]:
    """Yield what comes too early. ``rests`` has the sections that each exercise needs.

    A chapter's opening says what the whole chapter uses, so it needs nothing by itself. Nor does a
    section need one that comes later in the book, or a chapter's closing sections.
    """
    done = {section for section in book if section.closing}
    for number, week in enumerate(weeks, 1):
        for chapter, headings in week.read.items():
            own = [section for section in book if section.docname == f"chapters/{chapter}"]
            try:
                sections = [section for section in _chosen(own, headings) if section not in done]
            except ValueError as error:
                yield f"week {number}, {chapter}: {error}"
                continue
            for section in sections:
                done.add(section)
                for home, label in section.needs.items() if section.parent else ():
                    if home not in done and book.index(home) < book.index(section):
                        yield (
                            f"week {number} reads {_named(section)}, which rests on '{label}' "
                            f"in the unread section {_named(home)}"
                        )
        for label in labels(f"{week.homework} {week.exam}"):
            for home in sorted(rests.get(label, set()) - done, key=book.index):
                unread = f"the unread section {_named(home)}"
                yield f"week {number} sets {label}, which rests on {unread}"
