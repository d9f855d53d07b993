"""What markers are written with: decorators, and readers that vet an answer's form.

This module and the markers load without numpy, which a browser lacks. Only functions import it.
"""

import hashlib
import math
import numbers
import os
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache, partial
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import sympy

from cvxbook.exercises._exercise import Exercise, Unanswered, WrongAnswer
from cvxbook.exercises._feedback import note_input
from cvxbook.exercises._floats import meant
from cvxbook.exercises._watch import Objection, watched

if TYPE_CHECKING:
    from numpy.random import Generator

Judge = Callable[..., str | None]
Givens = Callable[[], dict[str, Any]]


def marker(judge: Judge) -> Exercise:
    """Make an exercise of a function that takes the answer and `require`s its properties."""
    return Exercise(judge)


def numerical_marker(judge: Judge) -> Exercise:
    """Like `marker`, for a judge that needs numpy: it tries code, runs a method or searches."""
    return Exercise(judge, needs_numpy=True)


def marker_with(givens: Givens) -> Callable[[Judge], Exercise]:
    """Like `marker`, with objects to hand out. The judge gets them as its first argument."""
    objects = givens()
    return lambda judge: Exercise(partial(judge, SimpleNamespace(**objects)), lambda: objects)


def proof_marker(setting: Callable[[], tuple[Any, dict[str, Any]]]) -> Exercise:
    """Make an exercise of a function that returns a Theorem and the objects to hand out."""
    once = cache(setting)

    def judge(*proofs: Any) -> None:
        from cvxbook.proof import Evidence, ProofError

        for proof in proofs:
            require(
                isinstance(proof, Evidence),
                "The answer must be a proof, as `prove` or `Induction.finish` returns, "
                f"not a {type(proof).__name__}.",
            )
        try:
            once()[0].verify(*proofs)
        except (ProofError, ValueError) as error:
            raise WrongAnswer(
                f"This is not a proof of the claim that was set: {error}\n"
                "Prove it about the objects from `exercises.given`, with no further hypothesis."
            ) from error

    return Exercise(judge, lambda: once()[1])


def require(condition: Any, feedback: str) -> None:
    """Reject the answer unless the condition is known to hold."""
    if isinstance(condition, sympy.Basic) and condition not in (sympy.true, sympy.false):
        condition = sympy.simplify(condition)
        if condition not in (sympy.true, sympy.false):
            raise WrongAnswer(f"{feedback} (Or it could not be decided: try a simpler answer.)")
    if not condition:
        raise WrongAnswer(feedback)


def _filled(value: Any) -> None:
    if value is ...:
        raise Unanswered("Only partly answered.")


def exact(value: Any, name: str) -> Any:
    """Read a real number exactly. The floats 0.1 and 1 / 3 mean what they say.

    Any other float is a rounded number, which is accepted only where the rounding cannot matter.
    """
    value = _listed(value)
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, numbers.Rational):
        require(math.isfinite(value), f"{name} must be finite.")
        value = meant(str(float(value) if isinstance(value, sympy.Float) else value), name)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    require(
        isinstance(value, sympy.Expr) and value.is_number and value.is_real,
        f"{name} must be a real number, not {value!r}.",
    )
    # sympy takes log(p/q) for 0 if p/q is very near 1, but gets the sign of log(p) - log(q) right.
    return sympy.expand_log(_without_floats(value, name))


def _without_floats(value: Any, name: str) -> Any:
    return value.xreplace({part: exact(part, name) for part in value.atoms(sympy.Float)})


def _listed(value: Any) -> Any:
    """Turn arrays, sympy matrices and other sequences into lists, at every depth."""
    _filled(value)
    if isinstance(value, numbers.Real):  # a float32 prints as it was typed only while it is one
        return value
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Sequence | sympy.Tuple) and not isinstance(value, str | bytes):
        return [_listed(entry) for entry in value]
    return value


def _shape(entries: Any) -> tuple[int, ...]:
    """The lengths of nested lists, as far down as they agree."""
    if not isinstance(entries, list):
        return ()
    inner = {_shape(entry) for entry in entries}
    return (len(entries), *(inner.pop() if len(inner) == 1 else ()))


def exact_vector(value: Any, name: str, size: int | None = None) -> Any:
    """Read a list, array or sympy vector as an exact sympy column."""
    entries = _listed(value)
    if len(_shape(entries)) == 2 and 1 in _shape(entries):
        entries = [entry for row in entries for entry in row]
    require(len(_shape(entries)) == 1 and entries, f"{name} must be a list of numbers.")
    require(size in (None, len(entries)), f"{name} must have {size} entries, not {len(entries)}.")
    return sympy.Matrix([exact(entry, name) for entry in entries])


def exact_matrix(value: Any, name: str, shape: tuple[int, int] | None = None) -> Any:
    """Read a list of rows, an array or a sympy matrix as an exact sympy matrix."""
    rows = _listed(value)
    found = _shape(rows)
    require(len(found) == 2 and all(found), f"{name} must be a list of rows of one length.")
    require(shape in (None, found), f"{name} must have shape {shape}, not {found}.")
    return sympy.Matrix([[exact(entry, name) for entry in row] for row in rows])


def expression(value: Any, name: str, *variables: Any, allow_i: bool = False) -> Any:
    """Read a sympy formula in the marker's variables, which the answer's match by name.

    So an answer cannot bring assumptions of its own, such as that x is positive.
    """
    if not isinstance(value, sympy.Expr):
        _filled(value)
        require(isinstance(value, numbers.Real), f"{name} must be a sympy expression.")
        return exact(value, name)
    ours = {variable.name: variable for variable in variables}
    unknown = sorted(symbol.name for symbol in value.free_symbols if symbol.name not in ours)
    require(not unknown, f"{name} may depend on {', '.join(ours)} only, not {', '.join(unknown)}.")
    require(
        not value.has(sympy.nan, sympy.zoo, sympy.core.function.AppliedUndef)
        and (allow_i or not value.has(sympy.I)),
        f"{name} must be an explicit real formula.",
    )
    return _without_floats(value, name).xreplace({s: ours[s.name] for s in value.free_symbols})


def attempt(function: Any, *arguments: Any, objection: Objection | None = None) -> Any:
    """Call a student's function on copies of the arrays, under watch, and return its result.

    If the answer is then rejected, the verdict shows this input and the student's line.
    """
    import numpy as np

    require(callable(function), f"The answer must be a function, not a {type(function).__name__}.")
    copies = [a.copy() if isinstance(a, np.ndarray) else a for a in arguments]
    note_input(function, arguments)
    result = watched(function, *copies, objection=objection)
    _filled(result)
    require(result is not None, "Your function returns nothing.")
    for before, after in zip(arguments, copies, strict=True):
        if isinstance(before, np.ndarray):
            require(np.array_equal(before, after), "Your function changes an array it is given.")
    return result


def floats(result: Any, shape: tuple[int, ...] | None = None) -> Any:
    """Read what a student's function returned as an array of finite floats."""
    import numpy as np

    require(not np.iscomplexobj(result), "Your function returns complex numbers.")
    result = np.array(result, dtype=float)
    require(shape in (None, result.shape), f"The result has shape {result.shape}, not {shape}.")
    require(np.isfinite(result).all(), "The result is not finite.")
    return result


def call(
    function: Any,
    *arguments: Any,
    shape: tuple[int, ...] | None = None,
    objection: Objection | None = None,
) -> Any:
    """Make an `attempt`, and return its result as `floats`."""
    return floats(attempt(function, *arguments, objection=objection), shape)


def seeded() -> "Generator":
    """Return a generator of test cases: the public ones, or those of the text in CVXBOOK_SEED."""
    import numpy as np

    private = os.fsencode(os.environ.get("CVXBOOK_SEED", ""))
    return np.random.default_rng(list(hashlib.sha256(private).digest()) if private else 0)
