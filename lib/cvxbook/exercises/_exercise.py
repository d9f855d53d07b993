"""A self-marking exercise."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from traceback import walk_tb
from typing import Any

from cvxbook.exercises._feedback import is_students, note_line, notes
from cvxbook.exercises._floats import ROUNDING, nudged


class WrongAnswer(Exception):
    """The answer is not right; the message says which property it lacks.

    >>> str(WrongAnswer("The point is outside the set."))
    'The point is outside the set.'
    """

    __module__ = "cvxbook.exercises"


class Unanswered(WrongAnswer):
    """The blank has not been filled in.

    >>> isinstance(Unanswered("Not answered yet."), WrongAnswer)
    True
    """

    __module__ = "cvxbook.exercises"


@dataclass(frozen=True)
class Exercise:
    """A judge, which raises WrongAnswer or returns a remark, and the objects handed out.

    Unless it ``needs_numpy``, it is marked with sympy alone, and so also in a browser.
    If it is ``personal``, what it hands out depends on the student's id.
    """

    judge: Callable[..., str | None]
    given: Callable[[], dict[str, Any]] = dict
    needs_numpy: bool = False
    personal: bool = False

    def mark(self, *answer: Any) -> str | None:
        """Return the judge's remark on a right answer; raise WrongAnswer on any other."""
        signature = inspect.signature(self.judge)
        try:
            signature.bind(*answer)
        except TypeError:
            parts = ", ".join(signature.parameters)
            raise ValueError(f"answer must be: {parts} (got {len(answer)} values)") from None
        if self.personal:
            self.given()  # a missing id says nothing of the answer
        missing = [part is ... for part in answer]
        if any(missing) or not answer:
            raise Unanswered("Not answered yet." if all(missing) else "Only partly answered.")
        with notes() as noted:
            try:
                remark = self._judged(answer)
                if ROUNDING in noted:
                    self._require_room(answer)
                return remark
            except Unanswered:
                raise
            except WrongAnswer as verdict:
                for frame, line in walk_tb((verdict.__cause__ or verdict).__traceback__):
                    if is_students(frame):
                        note_line("Raised", frame, line)
                verdict.args = ("\n".join([str(verdict), *filter(None, noted.values())]),)
                raise

    def _require_room(self, answer: tuple[Any, ...]) -> None:
        """Reject an answer that is right only by the luck of its rounding."""
        for direction in (1, -1):
            try:
                with nudged(direction):
                    self._judged(answer)
            except WrongAnswer as verdict:
                raise WrongAnswer(f"With another rounding, this happens: {verdict}") from None

    def _judged(self, answer: tuple[Any, ...]) -> str | None:
        try:
            # nbgrader gives no marks to a cell that writes to stderr, as a warning does.
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return self.judge(*answer)
        except (WrongAnswer, ImportError):  # a missing module says nothing of the answer
            raise
        except NotImplementedError:
            raise Unanswered("Not answered yet.") from None
        except (Exception, SystemExit) as error:
            kind = type(error).__name__
            # A refusal's advice may hold the very weights that the exercise asks for.
            words = getattr(error, "reason", error) if hasattr(error, "_why") else error
            raise WrongAnswer(f"Trying your answer raised {kind}: {words}") from (
                None if words is not error else error
            )
