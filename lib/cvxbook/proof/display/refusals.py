"""The words of a refusal: what went wrong, in the notation of the proof."""

from typing import Any, assert_never

from cvxbook.proof.display.layout import Text, fill
from cvxbook.proof.display.notation import Notation
from cvxbook.proof.display.wording import listing
from cvxbook.proof.facts.mirror import Relative
from cvxbook.proof.kernel.evidence import claim_of
from cvxbook.proof.kernel.nodes import Node, Op, surface, walk
from cvxbook.proof.kernel.prove import Balance
from cvxbook.proof.kernel.refusals import Why
from cvxbook.proof.kernel.signs import sign
from cvxbook.proof.kernel.squares import Square
from cvxbook.proof.kernel.terms import Claim, Vector

_RUN_AGAIN = (
    "Each declaration, and each Induction(...), makes new objects, even under old names. In a "
    "notebook this happens when a cell is run again while other cells still hold what its first "
    "run made: run all the cells from the declaration down, in order."
)


OPEN, CLOSE = "\x02", "\x03"  # around each formula of a refusal that is to be typeset


class Spoken(Notation):
    """A notation whose formulas go into sentences: as plain text, or as TeX between two marks."""

    def __init__(self, roots: list[Node], region: Any, tex: bool) -> None:
        super().__init__(roots, region)
        self.tex = tex

    def say(self, text: Text) -> str:
        return f"{OPEN}{text.tex}{CLOSE}" if self.tex else text.plain


def notation_of(*subjects: Any, tex: bool = False) -> Spoken:
    """Return one notation for all that a refusal speaks of."""
    roots: list[Node] = []
    region = None
    for subject in subjects:
        if isinstance(subject, Balance):
            roots, region = [*roots, subject.claim, *subject.given, *subject.by], subject.region
        elif isinstance(subject, Node) and subject.op is not Op.IDENTITY:
            roots.append(subject)
    return Spoken(roots, region, tex)


def reason(why: Why | str, *subjects: Any, tex: bool = False) -> str:
    """Return a refusal in words, and explain any name in it that the user did not choose."""
    if not isinstance(why, Why):
        return str(why)
    if why is Why.WITHIN:
        return _within(tex, *subjects)
    notation = notation_of(*subjects, tex=tex)
    message = _message(why, notation, *subjects)
    notes: list[str] = []
    for name, text in reversed(notation.abbreviations.values()):
        if any((name.tex if tex else name.plain) in said for said in [message, *notes]):
            notes.append(notation.say(fill("@ = @", "@ = @", name, text)))
    if notes:
        message += f"\nHere {', '.join(notes)}."
    if why is not Why.OTHER_RATE and (twins := notation.names.namesakes):
        shown = [
            f"{name} (printed as {listing([name, *others])})" for name, others in twins.items()
        ]
        message += f"\nDifferent objects are named {listing(shown[:3])}. {_RUN_AGAIN}"
    return message


def _within(tex: bool, part: str, claims: tuple, context: list[Node], inner: Any) -> str:
    said = [(own := notation_of(claim, tex=tex)).say(own.show(claim)) for claim in claims]
    where = f"case {listing(said)}" if part == "case" else f"{part}, {said[0]}"
    message = f"in the {where}:\n{reason(inner._why, *inner._subjects, tex=tex)}"
    twins = notation_of(*context, *claims, *inner._subjects).names.namesakes
    if twins and _RUN_AGAIN not in message:
        message += f"\nHere {listing([*twins][:3])} is not this induction's own. {_RUN_AGAIN}"
    return message


def _message(why: Why, notation: Spoken, *subjects: Any) -> str:
    def show(node: Any) -> str:
        return notation.say(notation.show(node))

    def several(nodes: Any) -> str:
        return ", ".join(dict.fromkeys(map(show, nodes)))

    first: Any = subjects[0] if subjects else None
    a, b = (
        [show(s) if isinstance(s, Node) and s.op is not Op.IDENTITY else s for s in subjects[:2]]
        + ["", ""]
    )[:2]
    match why:
        case Why.FLOAT:
            return (
                f"{first!r} is a float that may have been rounded, and a proof needs exact "
                "numbers: "
                "write x / 10 or Fraction(1, 3) * x in place of 0.1 * x or 1 / 3 * x, and "
                "rates.sqrt or ** 0.5 on formal scalars in place of math.sqrt"
            )
        case Why.WRONG_KIND:
            kind, text = type(subjects[1]).__name__, b if isinstance(subjects[1], Node) else repr(b)
            tip = " (declare a parameter with positive, nonnegative, real or unknown)"
            if kind == "ndarray":
                tip = " (a method that runs on arrays takes roots with rates.sqrt, not proof.sqrt)"
            return f"{a}, not {kind} {text}{tip * a.endswith('scalar')}"
        case Why.PRODUCT:
            return (
                f"cannot multiply {a} by {b}: one factor must depend on the parameters alone (for "
                "two vectors, use inner)"
            )
        case Why.NOT_PARAMETRIC:
            return (
                f"{a} depends on points, but here only parameters may appear (a length is norm(v))"
            )
        case Why.EXPONENT:
            return (
                f"the exponent {a} must be a whole number or half of one, such as 2, 1/2, 2T or t "
                "+ 1"
            )
        case Why.NESTED_SUM:
            return "the checker cannot nest one sum in another, or declare an object within a sum"
        case Why.LOOKED_AT:
            return (
                f"{a} is formal, so a program cannot branch on it, look it up, index by it or turn "
                "it into a float. Write one formula for all its values (with ** 0.5 or rates.sqrt "
                "for a root), or use unroll, where the time is a number"
            )
        case Why.TRUTH_VALUE:
            return (
                f"{a} is a claim, not a truth value: give it to prove(). It cannot stand in an if, "
                "an assert, min or max, and a chain a <= b <= c must be written as two claims"
            )
        case Why.NO_SUCH_OPERATION:
            tips = {
                "abs": ". Prove both signs",
                "numpy.norm": ". For a norm write norm(v) in a proof",
            }
            return (
                f"the checker has no {a}: it knows sums, multiples and inner "
                f"products{tips.get(a, '')}"
            )
        case Why.IN_PLACE:
            return (
                f"{a} is changed in place, as by +=, and then used under another name. On arrays "
                "that name would change too, so it is not the same on numbers as on formal "
                "values: write a = a + b"
            )
        case Why.NO_DIMENSION:
            return (
                f"{a} is formal and has no dimension: for a zero vector write 0 or "
                "np.zeros_like(x0)"
            )
        case Why.NEGATIVE_TIME:
            return f"a sequence starts at the time 0, and the time {a} may be negative"
        case Why.NO_SUBGRADIENT:
            return (
                f"the proof uses a subgradient of {b} at {a}, which may not exist at the edge of "
                f"the set. Declare {b} differentiable or lipschitz, or use chord"
            )
        case Why.VECTOR_ORDER:
            return f"{a} is a vector: it has no order or powers, but it has sqnorm"
        case Why.FACTS_ADDED:
            return "facts are added by listing them: write by=[a, b], not by=[a + b]"
        case Why.DIVISION:
            return (
                f"division by {a}, which may be zero" if first.key else f"division by zero: {a} = 0"
            )
        case Why.ROOT:
            return f"square root of {a}, which may be negative within the limits that were declared"
        case Why.LOGARITHM:
            return (
                f"logarithm of {a}, which may not be positive within the limits that were declared"
            )
        case Why.LIMIT:
            return f"missing hypothesis: {a} is needed, and may fail"
        case Why.NOT_A_SHARE:
            return f"{a} may lie outside [0, 1]"
        case Why.ABOVE_ONE:
            return f"{a} may exceed 1"
        case Why.MEMBER if subjects[1].within is not None:
            return (
                f"missing hypothesis: {a} is not known to lie in {b}, where the mirror map has a "
                "gradient. Its known points come from the map's domain.point and from mirror steps"
            )
        case Why.MEMBER:
            return (
                f"missing hypothesis: {a} is not known to lie in {b}. Its known points come from "
                f"{b}.point, {b}.project and minimizers over it, and are closed under convex "
                "combinations"
            )
        case Why.CLASS if isinstance(subjects[1], Relative) and subjects[2] != "on":
            return (
                f"missing hypothesis: {a} is not known of {b}, whose constants refer to a mirror "
                "map. With smoothness=... it has upper_bound, and with lipschitz=... it has young"
            )
        case Why.CLASS:
            lacks = {
                "on": "known on the whole space",
                "convex": "to be declared with convex=True",
                "closed": "to be closed",
                "differentiable": "to be differentiable",
                "diameter": "to have a diameter, but it was declared with no diameter",
            }
            return f"missing hypothesis: {a} needs {b} " + lacks.get(
                subjects[2], f"to be declared with {subjects[2]}=..."
            )
        case Why.NO_MINIMIZER:
            return f"missing hypothesis: {a} is not known to minimize {b}"
        case Why.POLYAK:
            return "Polyak's step needs the optimal value: f_star = f(f.minimizer())"
        case Why.CONTRADICTION:
            return f"the hypotheses contradict each other: {several(_telling(subjects))}"
        case Why.TANGLED:
            return (
                "the hypotheses are too tangled to tell whether they can be met: "
                f"{several(subjects)}"
            )
        case Why.IMPOSSIBLE_CLASS:
            return (
                "the hypotheses contradict each other: no strongly convex function has bounded "
                "gradients on the whole space. Assume them on a set, with on=K, or "
                "in a rate that is projected and not smooth"
            )
        case Why.FORGED:
            return "a fact comes from a function, a set or prove(), and nowhere else"
        case Why.MISSING_HYPOTHESIS:
            return f"missing hypothesis: {a} is needed, but it is not in given=[...]"
        case Why.NOT_AN_EQUATION:
            return f"an equation cannot follow from the inequality {a}: prove ≤ and ≥ one at a time"
        case Why.WEIGHT:
            weight, source = subjects[1].args
            trouble = (
                "has a sign that the hypotheses do not settle"
                if 1 in subjects[2]
                else "is negative"
            )
            return (
                f"the weight {show(weight)} {trouble}, and an inequality needs a weight ≥ 0. It is "
                f"on {show(claim_of(source))}"
            )
        case Why.UNKNOWNS:
            names = [show(n) for n in walk([first.claim, *first.by], surface) if n.op is Op.UNKNOWN]
            return f"{listing(names)} {'are' if names[1:] else 'is'} still unknown."
        case Why.VALUES_LEFT | Why.CONSTANT_LEFT | Why.NOT_SQUARES | Why.SIDES_DIFFER:
            return _left_over(why, notation, *subjects[1:]) + _idle(first, notation) + _laws(first)
        case Why.CASE_MISSING:
            return (
                "the cases may leave something out: the checker cannot rule out that none of "
                f"these holds: {several(subjects)}"
            )
        case Why.FOREIGN:
            again = " If the cell with Induction(...) was run again, so must be those below it." * (
                first.op is Op.RUN
            )
            return (
                f"the proof assumes something about {a}, which is not an object of the "
                f"statement.{again}"
            )
        case Why.NOT_ASSUMED:
            return f"the proof assumes {a}, but the statement does not"
        case Why.NOT_CLAIMED:
            return f"{a} is not a claim of the statement"
        case Why.UNPROVED:
            return f"no proof was given of {a}"
        case Why.NOT_ARBITRARY:
            return (
                f"a claim for all {several(subjects[1:])} cannot rest on {a}, which restricts or "
                f"depends on a choice for {b}"
            )
        case Why.OTHER_RATE:
            name, stated, proved = subjects
            lines = [
                (s, p)
                for s, p in zip(stated.splitlines(), proved.splitlines(), strict=False)
                if s != p
            ]
            return (
                f"this is not a proof of the rate {name} as it was stated."
                + "".join(f"\nStated: {s.strip()}\nProved: {p.strip()}" for s, p in lines[:1])
                + "\nIf the rate, or a variable that it reads, has changed since, state it again."
            )
        case Why.CANNOT_FOLLOW:
            return f"{a} depends on the time in a way that the checker cannot follow"
        case Why.MOVES:
            if subjects[1].op in (Op.DRAW, Op.FUNCTION):
                return f"{a} may not speak of {b}, which is new in each step"
            return f"{a} may depend on the time, but not on the iterate or its step, as here on {b}"
        case Why.NOT_KNOWN:
            if subjects[2] is subjects[1]:
                return f"{a} depends on the draw {b}, but this fact needs what was known before it"
            return (
                f"missing hypothesis: {show(subjects[2])} is not known to be independent of the "
                f"draw {b}. In a rate, a draw is independent of the state before it; elsewhere, "
                "of what is listed in after=[...]"
            )
        case Why.NO_EXPECTATION:
            return (
                f"the checker cannot read {a} in expectation. With sampling it has no norm, no "
                "for_all, and no step or other number that depends on the iterates"
            )
        case Why.WEIGHT_AND_FACTOR:
            return (
                "with a factor other than 1, the weight must be 0: divide the potential by the "
                "product of the factors"
            )
        case Why.NO_MEAN:
            return "this rate is about the last iterate, so the weight must be 0"
        case Why.OTHER_WEIGHTS:
            return f"the weight must be a constant multiple of the rate's own, {a}"
        case Why.JENSEN:
            return "missing hypothesis: Jensen's inequality needs a convex measure"
        case Why.HORIZON_ONLY:
            return "an invariant with a weight is known at the horizon alone"
        case Why.WITHIN:
            raise ValueError("a refusal within another has no words of its own")
        case _:
            assert_never(why)


def _left_over(why: Why, notation: Spoken, rest: Any, strict: bool = False) -> str:
    if why is Why.CONSTANT_LEFT:
        wanted = "positive" if strict else "non-negative"
        return (
            f"the constant {notation.say(notation.expression(rest))} is left over, and the "
            f"hypotheses do not show that it is {wanted}."
        )
    if isinstance(rest, Square):
        return (
            f"the term {notation.say(notation.square(*rest))} is left over, and the hypotheses do "
            "not show that its coefficient is non-negative."
        )
    left = notation.say(notation.combination(rest))
    if why is Why.NOT_SQUARES:
        return f"the term {left} is left over, and it can have either sign."
    lead = "the sides differ" if why is Why.SIDES_DIFFER else "the function values do not cancel"
    return f"{lead}: {left} is left over."


def _telling(claims: tuple) -> list[Any]:
    """Leave out repeats, and the signs that parameters have by their kind."""
    kept: list[Any] = []
    for claim in claims:
        plain = claim.is_parametric and sign(claim.slack.expr) <= claim.signs
        if not plain and not any(other.says(claim) for other in kept):
            kept.append(claim)
    return kept


def _laws(balance: Balance) -> str:
    """Point to what the checker does not know by itself."""
    kinds = {
        node.op
        for node in walk([balance.claim])
        if node.op is not Op.POWER or node.args[1].expr.free_symbols
    }
    cited = {rule.name for item in balance.by for rule in getattr(item.args[1], "rules", ())}
    if Op.NORM in kinds and "norm" not in cited:
        return "\nThe checker ties norm(v) to v only by the fact norm_identity(v)."
    if balance.claim.is_parametric and kinds & {Op.EXP, Op.LOG, Op.POWER, Op.TOTAL}:
        return (
            "\nThe checker knows few laws of powers, exp, log and sums. For 1 + s ≤ exp(s) and its "
            "kin use exponential_bound; a bound on a sum is an invariant of an induction."
        )
    return ""


def _idle(balance: Balance, notation: Spoken) -> str:
    """Name the hypotheses that took no part."""
    used = {id(item.args[1]) for item in balance.by}
    idle = [
        notation.say(notation.show(h))
        for h in balance.given
        if isinstance(h, Claim)
        and id(h) not in used
        and not h.is_parametric
        and not isinstance(h.slack, Vector)
    ]
    return f"\nA hypothesis counts only with a weight in by=[...]: {', '.join(idle)}." * bool(idle)
