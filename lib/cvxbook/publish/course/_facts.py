"""The page of a pack that lists the checker's facts. It is read off the library."""

import inspect
from collections.abc import Iterator
from typing import Any

from cvxbook import proof
from cvxbook.proof.facts import noise, numbers, sums
from cvxbook.proof.kernel.evidence import Fact

TITLE = "The checker's facts"

# Each kind of object with facts: its usual name, and how to get one.
_OWNERS = [
    ("Functions", proof.Function, "f", 'f = Function("f", convex=True, smoothness=beta)'),
    ("Sets", proof.ConvexSet, "K", 'K = ConvexSet("K", diameter=D)'),
    ("A function plus a penalty", sums.Sum, "F", "F = f + h"),
    ("Means of many terms", proof.Sampled, "f", 'f = Sampled("f", variance=sigma)'),
    ("Batches", noise.Batch, "xi", "xi = f.sample(after=x)"),
    ("Mirror maps", proof.Mirror, "phi", 'phi = Mirror("phi", on=K)'),
    ("Functions in a mirror's geometry", proof.Relative, "f", 'f = Relative("f", phi)'),
    (
        "Numbers and norms",
        numbers,
        "",
        "from cvxbook.proof import exponential_bound, norm_identity",
    ),
]
_OPENING = """\
A proof is `prove(claim, by=[...])`, with a list of facts, each times a weight that is not negative.
{doc}`../reading-a-proof` shows how, and {doc}`writing-proofs` has the details.
You get a fact only if the object was declared with the properties that it needs. Otherwise the
checker says what is missing. Below, ∇f(x) is `f.grad(x)`, x∗ is `f.minimizer()`, and Πz is
`K.project(z)`."""


def _is_listed(owner: Any, function: Any) -> bool:
    """Whether it is public, and is not merely inherited from `Function`."""
    name = function.__name__
    if inspect.ismodule(owner):
        return name in proof.__all__
    inherited = proof.Function in owner.__mro__[1:] and name not in vars(owner)
    return not name.startswith("_") and not inherited


def _rows(owner: Any, name: str) -> Iterator[str]:
    for method, function in inspect.getmembers(owner, inspect.isfunction):
        signature = inspect.signature(function)
        if signature.return_annotation is Fact and _is_listed(owner, function):
            arguments = [
                each.name if each.default is each.empty else f"{each.name}={each.default}"
                for each in signature.parameters.values()
                if each.name != "self"
            ]
            says = (inspect.getdoc(function) or "").partition("\n")[0].replace("``", "`")
            call = f"{name and f'{name}.'}{method}({', '.join(arguments)})"
            yield f"| `{call}` | {says.replace('*', '∗')} |"


def facts_page() -> list[str]:
    """Return the page's sections, in MyST."""
    sections = [f"# {TITLE}\n\n{_OPENING}"]
    for title, owner, name, example in _OWNERS:
        also = owner in (proof.Sampled, proof.Mirror, proof.Relative)
        lead = f"After `{example}`{', besides those of a function' if also else ''}:"
        rows = "\n".join(["| Fact | What it says |", "|---|---|", *_rows(owner, name)])
        sections.append(f"## {title}\n\n{lead}\n\n{rows}")
    rules = "\n".join(
        f"- **{rule.title}** ({{prf:ref}}`{rule.label}`). {rule.statement}" for rule in proof.RULES
    )
    return [*sections, f"## Why they hold\n\nThe checker takes these rules on trust.\n\n{rules}"]
