"""The rates sorted by method and class, each with the order in T that its bound has."""

from collections.abc import Callable
from math import log, sqrt
from typing import Any

from cvxbook import methods, rates
from cvxbook.publish._tightness import constants
from cvxbook.rates import Measure, Noise, Rate, _floors

# The columns, by the names of their lower bounds.
CLASSES = {
    "lipschitz": "Convex, Lipschitz",
    "lipschitz_strongly_convex": "Strongly convex, Lipschitz",
    "nonconvex": "Not convex, smooth",
    "smooth": "Convex, smooth",
    "smooth_strongly_convex": "Strongly convex, smooth",
}
METHODS = {
    methods.GradientDescent: "(Sub)gradient",
    methods.Nesterov: "Nesterov",
    methods.Regularized: "Regularization",
    methods.ProximalPoint: "Proximal point",
    methods.StochasticGradient: "Stochastic",
    methods.VarianceReduced: "Variance reduction",
    methods.AdaGrad: "AdaGrad",
    methods.MirrorDescent: "Mirror",
    methods.FrankWolfe: "Frank–Wolfe",
}
_LINEAR = {r"e^{-cT/\sqrt{\kappa}}": 0.5, r"e^{-cT/\kappa}": 1.0}  # with the power of κ
_SUBLINEAR: dict[str, Callable[[int], float]] = {
    "1/T^2": lambda T: 1 / T**2,
    "1/T": lambda T: 1 / T,
    r"(\ln T)/T": lambda T: log(T) / T,
    r"1/\sqrt{T}": lambda T: 1 / sqrt(T),
    r"(\ln T)/\sqrt{T}": lambda T: log(T) / sqrt(T),
}
STALLS = r"\text{stalls}"
ORDERS = [*_LINEAR, *_SUBLINEAR, STALLS]  # from the fastest


def order(rate: Rate, bound: Callable[[Any], Any] | None = None) -> str:
    """Return, in TeX, how a rate's bound falls with T, or another bound in its constants.

    >>> order(rates.accelerated)
    '1/T^2'
    """

    def at(T: int, kappa: int = 100) -> float:
        return float((bound or rate.bound)(constants(rate, T, kappa)))

    early, late = 2_000, 200_000
    if at(late) < 1e-30:
        speeds = [log(at(100, kappa) / at(200, kappa)) for kappa in (100, 10_000)]
        power = log(speeds[0] / speeds[1], 100)
        misfits = {tex: power - p for tex, p in _LINEAR.items()}
    elif at(late) >= at(early) / 2:
        return STALLS
    else:
        fall = at(late) / at(early)
        misfits = {tex: log(fall * f(early) / f(late)) for tex, f in _SUBLINEAR.items()}
    best = min(misfits, key=lambda tex: abs(misfits[tex]))
    if abs(misfits[best]) > 0.1:
        raise ValueError(f"the bound of rates.{rate.name} has an order that {__name__} lacks")
    return best


def class_of(rate: Rate) -> str:
    if not (rate.convex or rate.strongly_convex):
        return "nonconvex"
    smooth = rate.smooth or rate.noise is Noise.TERMS
    return ("smooth" if smooth else "lipschitz") + "_strongly_convex" * rate.strongly_convex


def grid() -> dict[str, dict[str, list[Rate]]]:
    """Return the rates by method and by class. A cell starts with its fastest and least bound."""
    rows: dict[tuple[int, str], list[Rate]] = {}
    for rate in rates.ALL:
        kind = type(rate.method(constants(rate, 2)))
        name = METHODS.get(kind, kind.__name__)
        name += ", penalty" * rate.penalized + ", online" * rate.online
        rows.setdefault(([*METHODS, kind].index(kind), name), []).append(rate)

    def rank(rate: Rate) -> tuple[int, bool, float]:
        size = float(rate.bound(constants(rate, 100)))
        return ORDERS.index(order(rate)), rate.measure is not Measure.GAP, size

    return {
        name: {c: sorted((r for r in row if class_of(r) == c), key=rank) for c in CLASSES}
        for (_, name), row in sorted(rows.items())
    }


def floor_order(name: str) -> str | None:
    """Return the order of the lower bound for a class, if the book has one."""
    return order(rates.smooth, getattr(_floors, name)) if hasattr(_floors, name) else None
