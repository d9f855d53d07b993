"""How far each rate is from the worst case of its method, and from the floor of its class."""

import json
import os
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from types import SimpleNamespace

from cvxbook import rates
from cvxbook.methods import AdaGrad, Backtracking, FrankWolfe, Method, Polyak, ProximalPoint
from cvxbook.proof import Theorem
from cvxbook.rates import Measure, Noise, Rate, _floors

HORIZONS = (2, 4, 8)
KAPPA = 10
OUT_OF_SPAN = {ProximalPoint: "proximal steps", FrankWolfe: "linear minimization"}


def constants(rate: Rate, T: int, kappa: int = KAPPA) -> SimpleNamespace:
    """α = 1/κ and the other constants are 1, with the rate's parameters at their defaults."""
    c = SimpleNamespace(**dict.fromkeys(["beta", "G", "R", "D", "h0", "sigma", "L"], 1.0))
    c.T, c.kappa, c.alpha, c.f_star = T, float(kappa), 1 / kappa, 0.0
    for name, parameter in rate.parameters.items():
        setattr(c, name, parameter.default(c))
    return c


def _method(rate: Rate) -> Method:
    return rate.method(constants(rate, HORIZONS[0]))


def has_fixed_steps(rate: Rate) -> bool:
    """Tell whether the steps are known before the run, as a semidefinite program needs."""
    rule = getattr(_method(rate), "step", _method(rate))
    return not isinstance(rule, AdaGrad | Backtracking | Polyak)


def horizons(rate: Rate) -> tuple[int, ...]:
    """Return the horizons of a row. Each sampled step adds several unknown vectors."""
    return HORIZONS[:-1] if rate.noise else HORIZONS


def is_exact(rate: Rate) -> bool:
    """Tell whether the program gives the worst case itself, and not just an upper estimate."""
    return not (rate.noise or (rate.lipschitz and (rate.strongly_convex or rate.mirror)))


def ratio(rate: Rate, T: int) -> float:
    """Return the least value of bound/measure over the rate's class, after T steps.

    If a smooth rate is linear in h_0 and R², which its method does not read, the worst case is
    taken over all starts at which the bound is at most 1. The others have h_0 = R = 1.
    """
    from cvxbook.search import worst_case
    from cvxbook.search._unrolled import unrolled

    case, c = unrolled(rate, T, dict(alpha=Fraction(1, KAPPA))), constants(rate, T)

    def bound(**changes: float) -> float:
        return rate.bound(SimpleNamespace(**vars(c) | changes))

    if (rate.smooth or rate.noise is Noise.TERMS) and not bound(R=0, h0=0):
        a, b = (Fraction(f"{part:.9g}") for part in (bound(R=0), bound(h0=0)))
        return 1 / worst_case(case.measure, [a * case.gap + b * case.distance <= 1])
    start = [case.gap <= 1] if bound(h0=2) != bound() else []
    return bound() / worst_case(case.measure, case.given + start)


def ratios(file: Path, key: str) -> dict[str, list[float]]:
    """Return each rate's ratios at its horizons. The file keeps them until the key changes."""
    if file.exists() and (kept := json.loads(file.read_text(encoding="utf-8")))["key"] == key:
        return kept["ratios"]
    found = {r.name: [ratio(r, T) for T in horizons(r)] for r in rates.ALL if has_fixed_steps(r)}
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_suffix(f".{os.getpid()}")
    draft.write_text(json.dumps({"key": key, "ratios": found}), encoding="utf-8")
    draft.replace(file)
    return found


def floor(rate: Rate) -> tuple[str, str] | None:
    """Return the label and the formula of the lower bound for a rate's class and measure."""
    is_smooth = rate.smooth or rate.noise is Noise.TERMS
    strong = "_strongly_convex" * rate.strongly_convex
    name = ("smooth" if is_smooth else "lipschitz") + strong
    suffix = "" if rate.measure is Measure.GAP else f"_{rate.measure.name.lower()}"
    if not rate.convex or not hasattr(_floors, name + suffix):
        return None
    return f"lower-bound-{name.replace('_', '-')}", _formula(name + suffix, name)


@cache
def _formula(name: str, kind: str) -> str:
    """Have the checker typeset a floor, in place of the bound of a rate with the same constants."""
    model = {
        "lipschitz": rates.subgradient_tight,
        "lipschitz_strongly_convex": rates.subgradient_strongly_convex,
    }.get(kind, rates.linear_tight)
    return Theorem(replace(model, bound=getattr(_floors, name))).summary()["bound"].strip("$")


def floor_text(rate: Rate) -> str:
    """Return the lower bound for a row of the table, in MyST."""
    if steps := OUT_OF_SPAN.get(type(_method(rate))):
        return f"Lower bound: does not apply to {steps}"
    if (found := floor(rate)) is None:
        return "Lower bound: none in this book"
    label, formula = found
    return f"Lower bound ({{prf:ref}}`{label}`): $\\displaystyle {formula}$"


def ratio_text(rate: Rate, found: list[float] | None) -> str:
    """Return the ratios for a row of the table, in MyST."""
    if found is None:
        return "Bound ÷ worst case: not computed, as the step depends on the iterate"
    times = ", ".join(map(str, horizons(rate)))
    numbers = ", ".join(f"**{value:.3f}**" for value in found)
    return f"Bound ÷ worst case at *T* = {times}: {'at least ' * (not is_exact(rate))}{numbers}"
