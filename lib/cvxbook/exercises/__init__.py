"""Mark answers to the book's exercises.

An exercise is known by its label, which never changes. Answers are judged by their properties,
so there is no stored answer to match, and none to look up.
"""

from typing import Any

from cvxbook.exercises._exercise import Unanswered, WrongAnswer
from cvxbook.exercises._labels import find
from cvxbook.exercises._personal import student

__all__ = ["Unanswered", "WrongAnswer", "check", "given", "student", "verify"]


def given(label: str, names: str) -> Any:
    """Return the objects that an exercise is about: one for one name, a tuple for several.

    The checker tells formal objects apart by identity, so a proof must be about these very ones.

    >>> rate = given("ex-sample-half-step", "rate")
    >>> rate.title
    'Gradient descent with half the step'
    """
    objects = find(label).given()
    if not isinstance(names, str) or not names.strip():
        raise ValueError(f'names must be a string such as "f x", not {names!r}')
    wanted = names.replace(",", " ").split()
    for name in wanted:
        if name not in objects:
            offered = ", ".join(objects) or "nothing"
            raise ValueError(f"names: {label} has no {name!r}; it gives {offered}")
    return objects[wanted[0]] if len(wanted) == 1 else tuple(objects[name] for name in wanted)


def check(label: str, *answer: Any) -> None:
    """Mark an answer and print the verdict. A wrong or missing answer does not stop a notebook.

    >>> check("ex-sample-cycle", ..., ...)
    Not answered yet.
    >>> check("ex-sample-cycle", 1, 5)
    Not right yet. The run reaches the minimizer.
    """
    try:
        verify(label, *answer)
    except Unanswered as verdict:
        print(verdict)
    except WrongAnswer as verdict:
        print(f"Not right yet. {verdict}")


def verify(label: str, *answer: Any) -> None:
    """Mark an answer like `check`, but raise `WrongAnswer` unless it is right.

    >>> verify("ex-sample-cycle", 1, 5)
    Traceback (most recent call last):
    cvxbook.exercises.WrongAnswer: The run reaches the minimizer.
    """
    remark = find(label).mark(*answer)
    print(f"Correct. {remark}" if remark else "Correct.")
