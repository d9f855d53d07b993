"""The exercises of the chapter on optimality conditions and normal cones."""

from typing import Any

from cvxbook.exercises._marking import (
    call,
    exact,
    exact_vector,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import ConvexSet, Function, Theorem, positive, sqnorm


@marker
def square(point: Any) -> str:
    a, b = exact_vector(point, "point", 2)
    for entry, slope in [(a, 2 * a + b - 4), (b, a + 2 * b - 2)]:
        for end in (0, 1):
            require(abs(entry - end) <= 1, "The point is outside the square.")
            require(slope * (end - entry) >= 0, "A feasible direction goes downhill from there.")
    return "The negative gradient lies in the normal cone."


@marker
def every_line(c: Any) -> str:
    c = exact(c, "c")
    value = (c - 1) * (c - 2)
    require(value < 0, f"At the point (1, {c}) of your parabola, f is {value}: not negative.")
    return "The origin is not a local minimizer."


@proof_marker
def gradient_distance() -> tuple[Theorem, dict[str, Any]]:
    alpha, K = positive("alpha"), ConvexSet("K")
    f = Function("f", strong_convexity=alpha, differentiable=True, on=K)
    x, xs = K.point("x"), f.minimizer(over=K)
    claim = alpha**2 * sqnorm(x - xs) <= sqnorm(f.grad(x))
    return Theorem(claim), dict(f=f, x=x, xs=xs, alpha=alpha, claim=claim)


@numerical_marker
def stopping_rule(delta: Any) -> None:
    import numpy as np

    rng = seeded()
    for size, scale in ((2, 1), (1, 1), (5, 1), (4, 1e-5), (4, 1e5), (30, 1)):
        for shift in (-5, 0, 5):
            g = scale * (shift + rng.standard_normal(size))
            for x in (rng.dirichlet(np.ones(size)), np.eye(size)[g.argmax()]):
                value = call(delta, x, g, shape=())
                slack = min(value - g @ (x - corner) for corner in np.eye(size)) / scale
                require(slack >= -1e-9, "Some y in the simplex gives more than your maximum.")
                require(slack <= 1e-9, "No y in the simplex gives as much as your maximum.")


@proof_marker
def stability() -> tuple[Theorem, dict[str, Any]]:
    alpha, K = positive("alpha"), ConvexSet("K")
    f = Function("f", strong_convexity=alpha, differentiable=True, on=K)
    h = Function("h", differentiable=True)
    xs, ys = f.minimizer(over=K), h.minimizer(over=K).named("y^*")
    claim = alpha**2 * sqnorm(xs - ys) <= sqnorm(f.grad(ys) - h.grad(ys))
    return Theorem(claim), dict(f=f, h=h, xs=xs, ys=ys, alpha=alpha, claim=claim)
