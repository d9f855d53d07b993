"""What a process is asked to do, and within which limits."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Limits:
    """What one exercise of one submission may use."""

    seconds: float = 30
    megabytes: int = 2048


@dataclass(frozen=True)
class Run:
    """Some statements of a cell, by their places in it."""

    cell: int
    text: str
    statements: list[int]


@dataclass(frozen=True)
class Job:
    """An answer to mark. The fields from ``imports`` to ``own`` take effect in their order."""

    label: str
    names: list[str]
    imports: str
    setup: str
    earlier: list[Run] = field(default_factory=list)
    restored: list[str] = field(default_factory=list)  # to what the set-up made them, if anything
    own: list[Run] = field(default_factory=list)
    student: str = ""
    seed: str | None = None
    keeps_output: bool = False
