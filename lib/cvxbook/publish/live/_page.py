"""What of a notebook can be checked in a browser, and what the worker must know of it."""

import ast
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cvxbook.publish._records import MIME
from cvxbook.publish.course._cells import Cell, source
from cvxbook.publish.course._layout import Exercise, exercises_in, imports_for
from cvxbook.publish.course._start import fingerprint
from cvxbook.publish.course._study import cell_id
from cvxbook.publish.live._replay import Step, needed, steps_of

_CHECKER = ("cvxbook.proof", "cvxbook.publish")


@dataclass
class Page:
    """The cells of an executed notebook. A cell is known by its place among them."""

    cells: list[Cell]

    @cached_property
    def exercises(self) -> list[Exercise]:
        return exercises_in(self.cells)

    @cached_property
    def code(self) -> dict[int, str]:
        """The code of the running text. It holds no solution, and no magic of IPython's."""
        inside = {place for each in self.exercises for place in range(each.start, each.stop)}
        return {
            place: source(cell)
            for place, cell in enumerate(self.cells)
            if cell["cell_type"] == "code" and place not in inside and _is_python(source(cell))
        }

    @cached_property
    def _steps(self) -> list[Step]:
        return steps_of(self.code.items())

    def premises(self, places: list[int]) -> list[Step] | None:
        """The earlier lines that some cells rest on. None unless they are a proof with no numpy."""
        earlier = [s for s in self._steps if s.cell < places[-1] and s.cell not in places]
        own = [step for step in self._steps if step.cell in places]
        steps = needed(earlier, own)
        is_proof = any(step.module.startswith(_CHECKER) for step in steps + own)
        runs = any(not step.module for step in own) and self.code.keys() >= {*places}
        return steps if is_proof and runs and not any(s.needs_numpy for s in steps + own) else None

    def quoted(self, steps: list[Step]) -> str:
        """Those of some steps that are not imports, as their author wrote them."""
        pieces = []
        for step in (step for step in steps if not step.module):
            first = min([step.node.lineno, *(node.lineno for node in _decorators(step.node))])
            lines = self.code[step.cell].splitlines()[first - 1 : step.node.end_lineno]
            pieces.append("\n".join(lines) + "\n" * hasattr(step.node, "body"))
        return "\n".join(pieces).strip()

    def request(self, exercise: Exercise) -> dict[str, Any]:
        """What the worker needs in order to mark an answer, besides the answer."""
        cells = ["\n".join(imports_for(exercise, self.cells)), *map(source, exercise.setup)]
        return {"label": exercise.label, "names": exercise.names, "cells": [*enumerate(cells)]}

    def data(self) -> dict[str, Any]:
        """All that the page's script loads at its first check."""
        outputs = (output for cell in self.cells for output in cell.get("outputs", []))
        records = (output.get("data", {}).get(MIME, {}) for output in outputs)
        return {
            "cells": [*self.code.items()],
            "statements": [fingerprint(r) for r in records if r.get("type") == "statement"],
            "exercises": {
                each.label: self.request(each) | {"id": cell_id(each, "answer")}
                for each in self.exercises
                if is_live(each)
            },
        }


def is_live(exercise: Exercise) -> bool:
    """Whether an exercise is marked on the page."""
    from cvxbook.exercises._labels import find

    try:
        return exercise.marking is not None and not find(exercise.label).needs_numpy
    except ValueError:  # its marker is not in the library
        return False


def _decorators(node: ast.stmt) -> list[ast.expr]:
    return getattr(node, "decorator_list", [])


def _is_python(text: str) -> bool:
    try:
        ast.parse(text)
    except SyntaxError:
        return False
    return True
