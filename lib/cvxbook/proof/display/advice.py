"""What to change in a refused proof. A weight that is said to work was put to the kernel."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice
from typing import Any

import sympy
from sympy import Dummy, Expr

from cvxbook.proof.display.layout import Text
from cvxbook.proof.display.refusals import Spoken, notation_of
from cvxbook.proof.display.wording import listing
from cvxbook.proof.kernel.evidence import claim_of
from cvxbook.proof.kernel.nodes import Atom, Op, surface, walk
from cvxbook.proof.kernel.prove import Balance
from cvxbook.proof.kernel.refusals import ProofError, Why
from cvxbook.proof.kernel.signs import ANY, NEGATIVE, NONNEGATIVE, POSITIVE, ZERO, reduced
from cvxbook.proof.kernel.squares import NotSquares, complete
from cvxbook.proof.kernel.terms import ONE, Claim, Form

_ABOUT_WEIGHTS = (Why.VALUES_LEFT, Why.CONSTANT_LEFT, Why.NOT_SQUARES, Why.SIDES_DIFFER, Why.WEIGHT)
_MOST_FACTS, _MOST_TRIES = 12, 30  # advice must not keep a refusal waiting

Solution = dict[Dummy, Expr]


def lines(error: ProofError, tex: bool = False) -> list[str]:
    """Return sentences that lead from a refusal to a proof, where the weights are the trouble."""
    while error._why is Why.WITHIN:
        error = error._subjects[-1]
    if error._why is Why.UNKNOWNS:
        return _about_unknowns(error._subjects[0], notation_of(*error._subjects, tex=tex))
    if error._why in _ABOUT_WEIGHTS and 0 < len(error._subjects[0].by) <= _MOST_FACTS:
        return _about_weights(error._subjects[0], notation_of(*error._subjects, tex=tex))
    return []


def _equations(balance: Balance, rest: Form, squares: bool) -> list[Expr]:
    """Return what must vanish: the values, and each product with an atom that has no square."""

    def must(key: Any) -> bool:
        if balance.goal.op is Op.EQ or isinstance(key, Atom):
            return True
        return squares and any((atom, atom) not in rest for atom in key)

    return [c for key, c in rest.items() if must(key) and balance.region.sign(c) != ZERO]


def _solve(equations: list[Expr], unknowns: list[Dummy]) -> Solution | None:
    """Solve linear equations. The unknowns that stay free are left out of the answer."""
    tops = [sympy.numer(reduced(equation)) for equation in equations]
    for values in sympy.linsolve(tops, unknowns) if tops else [unknowns]:
        return {u: reduced(value) for u, value in zip(unknowns, values, strict=True) if value != u}
    return None


def _pivots(rest: Form) -> list[Expr]:
    """Return what must not be negative: the constant, and the coefficients of the squares."""
    form = {key: c for key, c in rest.items() if isinstance(key, tuple) and key != ONE}
    found = [rest[ONE]] if ONE in rest else []
    with suppress(NotSquares):
        return found + [
            s.weight for s in complete(form, lambda e: ZERO if e == 0 else POSITIVE, ANY)
        ]
    return found + [c for (a, b), c in form.items() if a is b]


def _roots(exprs: list[Expr], u: Dummy) -> Iterator[Expr]:
    """Yield the values of u at which one of the expressions vanishes by a linear factor."""
    for expr in (e for e in exprs if e.has(u)):
        for factor, _ in sympy.factor_list(sympy.numer(reduced(expr)))[1]:
            if sympy.degree(factor, u) == 1:
                slope, rest = sympy.Poly(factor, u).all_coeffs()
                yield reduced(-rest / slope)


def _candidates(balance: Balance, given: list[Expr]) -> Iterator[list[Expr]]:
    """Yield weights that differ from the given ones in one place, then in two, then in any."""
    places = [i for i, weight in enumerate(given) if weight != 0]
    for free in [*combinations(places, 1), *combinations(places[:6], 2), places]:
        unknowns = {i: Dummy("w", real=True) for i in free}
        weights = [unknowns.get(i, weight) for i, weight in enumerate(given)]
        solved = _solve(_equations(balance, balance.rest(weights), True), [*unknowns.values()])
        if solved is None:
            continue
        weights = [weight.xreplace(solved) for weight in weights]
        left = {u: given[i] for i, u in unknowns.items() if u not in solved}
        yield [weight.xreplace(left) for weight in weights]
        for u in left if len(left) == 1 or free is places else ():
            line = [
                weight.xreplace({v: old for v, old in left.items() if v != u}) for weight in weights
            ]
            rest = balance.rest(line)
            for value in dict.fromkeys(_roots([*_pivots(rest), *rest.values()], u)):
                yield [reduced(weight.xreplace({u: value})) for weight in line]


def _is_defined(balance: Balance, weights: list[Expr]) -> bool:
    return all(0 not in balance.region.sign(sympy.denom(reduced(weight))) for weight in weights)


def _about_weights(balance: Balance, notation: Spoken) -> list[str]:
    given = [item.args[0].expr for item in balance.by]
    unknowns = [Dummy(f"w_{i + 1}", real=True) for i in range(len(given))]

    def show(expr: Expr) -> str:
        return notation.say(notation.expression(expr))

    def change(i: int, weight: Expr) -> str:
        source = balance.by[i].args[1]
        title = "hypothesis" if isinstance(source, Claim) else source.name or "proved before"
        return f"fact {i + 1} ({title}) the weight {show(weight)} in place of {show(given[i])}"

    forced = _solve(_equations(balance, balance.rest(unknowns), False), unknowns)
    if forced is None:
        return [
            "No weights on these facts make that cancel: a fact is missing, or is about other "
            "points."
        ]
    now = dict(zip(unknowns, given, strict=True))
    broken = {
        u: v for u, v in forced.items() if balance.region.sign(now[u] - v.xreplace(now)) != ZERO
    }
    what = "the two sides agree" if balance.goal.op is Op.EQ else "the function values cancel"
    said = []
    if broken:
        rules = listing([f"{show(u)} = {show(value)}" for u, value in broken.items()])
        w_i, i = notation.say(Text("w_i", "w_i")), notation.say(Text("i", "i"))
        said.append(f"With {w_i} the weight of fact {i} in the list, {what} only if {rules}.")
    tries = {tuple(given)}
    for weights in islice(
        (w for w in _candidates(balance, given) if tuple(w) not in tries), _MOST_TRIES
    ):
        tries.add(tuple(weights))
        if _is_defined(balance, weights) and balance.holds(weights):
            changes = [change(i, w) for i, w in enumerate(weights) if reduced(w - given[i]) != 0]
            return [*said, f"The proof goes through if you give {listing(changes)}."]
    if len(forced) == len(unknowns):
        return [
            *said,
            "These facts allow no other weights. If the claim is true, it needs other facts.",
        ]
    return [*said, "To see what a weight must satisfy, write unknown('w') in its place."]


def _about_unknowns(balance: Balance, notation: Spoken) -> list[str]:
    unknowns = [n.expr for n in walk([balance.claim, *balance.by], surface) if n.op is Op.UNKNOWN]
    weights = [item.args[0].expr for item in balance.by]
    rest = balance.rest(weights)
    equations = _equations(balance, rest, True)

    def show(expr: Expr) -> str:
        return notation.say(notation.expression(expr))

    try:
        solved = _solve(equations, unknowns)
    except ValueError:  # they are not linear
        return [f"What must cancel gives {listing([f'{show(e)} = 0' for e in equations])}."]
    if solved is None:
        return [
            "No values make the terms cancel that must: a fact is missing, or another weight is "
            "wrong."
        ]
    signed = [
        w
        for w, item in zip(weights, balance.by, strict=True)
        if claim_of(item.args[1]).op is not Op.EQ
    ]
    while True:
        form = {key: new for key, c in rest.items() if (new := reduced(c.xreplace(solved))) != 0}
        limits = [reduced(w.xreplace(solved)) for w in signed] + _pivots(form)
        limits = [e for e in dict.fromkeys(limits) if not balance.region.sign(e) <= NONNEGATIVE]
        # A condition such as −(w − 1)² ≥ 0 leaves one value.
        tight = [e for e in limits if 1 not in balance.region.sign(e)]
        pinned = [
            {u: value}
            for e in tight
            for u in unknowns
            for value in {*_roots([e], u)}
            if len({*_roots([e], u)}) == 1
        ]
        if not pinned:
            break
        solved = {u: reduced(v.xreplace(pinned[0])) for u, v in solved.items()} | pinned[0]
    values = listing([f"{show(u)} = {show(solved[u])}" for u in unknowns if u in solved])
    if len(solved) == len(unknowns) and not limits and _is_defined(balance, [*solved.values()]):
        in_claim = any(c.has(*unknowns) for c in balance.claim.slack.form.values())
        if not in_claim and balance.holds([weight.xreplace(solved) for weight in weights]):
            return [f"The proof goes through with {values}."]
    said = [f"The terms that must cancel force {values}."] if solved else []
    if not limits:
        return said or ["Any value will do."]
    needs = listing([_condition(e, unknowns, balance, show) for e in limits])
    return [*said, f"What is left is not negative if {needs}."]


def _condition(expr: Expr, unknowns: list[Dummy], balance: Balance, show: Any) -> str:
    """Return expr ≥ 0, solved for an unknown if it has one or two linear factors in that."""
    for u in (u for u in unknowns if expr.has(u) and not sympy.denom(expr).has(u)):
        roots = list(dict.fromkeys(_roots([expr], u)))
        slope = balance.region.sign(reduced(expr / sympy.prod(u - root for root in roots)))
        if len(roots) == 1 and slope in (POSITIVE, NEGATIVE):
            return f"{show(u)} {'≥' if slope == POSITIVE else '≤'} {show(roots[0])}"
        if len(roots) == 2 and slope == NEGATIVE:
            if balance.region.sign(roots[0] - roots[1]) <= NONNEGATIVE:
                roots.reverse()
            return f"{show(u)} lies between {show(roots[0])} and {show(roots[1])}"
    return f"{show(expr)} ≥ 0"
