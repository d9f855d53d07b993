"""The markers of the chapter on norms and matrices."""

from typing import Any

import sympy

from cvxbook.exercises._marking import (
    call,
    exact,
    exact_matrix,
    exact_vector,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import Theorem, nonnegative, positive, sqnorm, vectors


def _semidefinite(M: Any) -> Any:
    """The condition for a symmetric 2 × 2 matrix to have no negative eigenvalue."""
    return sympy.And(sympy.simplify(M.trace()) >= 0, sympy.simplify(M.det()) >= 0)


@marker
def stretch(sigma: Any, x: Any) -> None:
    sigma, x = exact(sigma, "sigma"), exact_vector(x, "x", 2)
    A = sympy.Matrix([[3, 0], [4, 5]])
    excess = sigma**2 * sympy.eye(2) - A.T * A
    require(sigma >= 0, "A norm is not negative.")
    require(x.dot(x) > 0, "The vector must not be zero.")
    require(_semidefinite(excess), "Some vector is stretched by more than sigma.")
    require(x.dot(excess * x).equals(0), "Your vector is stretched by less than sigma.")


@marker
def entries(A: Any, B: Any) -> None:
    A, B = exact_matrix(A, "A", (2, 2)), exact_matrix(B, "B", (2, 2))
    a, b, product = (max(abs(entry) for entry in M) for M in (A, B, A * B))
    require(product > a * b, f"N(AB) is {product}, which does not exceed {a * b}.")


@proof_marker
def roundness() -> tuple[Theorem, dict[str, Any]]:
    u, v = vectors("u v")
    theta, delta = nonnegative("theta", at_most=1), positive("delta")
    given = [sqnorm(u) <= 1, sqnorm(v) <= 1, sqnorm(u - v) >= delta**2]
    claim = sqnorm((1 - theta) * u + theta * v) <= 1 - theta * (1 - theta) * delta**2
    return Theorem(claim, given=given), dict(theta=theta, delta=delta, given=given, claim=claim)


@marker
def squares(A: Any, B: Any) -> None:
    A, B = exact_matrix(A, "A", (2, 2)), exact_matrix(B, "B", (2, 2))
    require(A.is_symmetric() and B.is_symmetric(), "Both matrices must be symmetric.")
    require(_semidefinite(A), "A is not positive semidefinite.")
    require(_semidefinite(B - A), "B − A is not positive semidefinite.")
    require(sympy.Not(_semidefinite(B**2 - A**2)), "For your matrices the squares are in order.")


_LARGE = 150
_FACTORING = ("svd", "eig", "schur", "qr", "inv", "pinv", "solve", "lstsq", "lu", "cho")


def _only_products(name: str, arguments: dict[str, Any]) -> str | None:
    """Object to ready-made solvers. A small matrix may be factored, as in Lanczos's method."""
    shapes = (getattr(argument, "shape", None) for argument in arguments.values())
    factors = (
        name.startswith(("numpy.linalg", "scipy.linalg"))
        and name.rpartition(".")[2].startswith(_FACTORING)
        and any(isinstance(s, tuple) and len(s) == 2 and min(s) >= _LARGE for s in shapes)
    )
    if factors or name.startswith(("scipy.sparse.linalg._eigen", "sklearn.")):
        return "This hands the matrix to a library's solver. Use only products with A and A.T."
    return None


@numerical_marker
def power(top_direction: Any) -> None:
    import numpy as np

    rng = seeded()
    # Each defeats a start: at ones, at (1, 2), at a corner, or at the longest row.
    traps = [[2, -2], [1, 1]], [[4, -2], [1, 2]], [[1, 0], [0, -3]], [[3, 0], *[[0, 2]] * 4]
    matrices = [np.array(rows, dtype=float) for rows in traps]
    matrices += [A.T for A in matrices] + [A[:, ::-1] for A in matrices]
    for shape, scale in ((7, 4), 5), ((3, 6), 1e-3), ((5, 5), 1e4), ((_LARGE + 10, _LARGE), 1):
        U, sigma, Vt = np.linalg.svd(rng.standard_normal(shape), full_matrices=False)
        matrices.append(U * (scale * 0.9 ** np.arange(len(sigma))) @ Vt)
    for A in matrices:
        v = call(top_direction, A, shape=(A.shape[1],), objection=_only_products)
        require(abs(np.linalg.norm(v) - 1) <= 1e-6, "The result is not a unit vector.")
        stretched = np.linalg.norm(A @ v) / np.linalg.norm(A, 2)
        require(stretched >= 1 - 1e-6, "Another unit vector is stretched more.")
