"""Statements, certificates and refusals as text. Nothing here can change a verdict.

A reader trusts the printing of a statement: ``names``, ``notation``, ``layout``, ``statements``
and ``parts``.
"""

from cvxbook.proof.display import advice, certificates, refusals, statements
from cvxbook.proof.display.notation import Notation
from cvxbook.proof.kernel.evidence import Evidence
from cvxbook.proof.kernel.nodes import Node
from cvxbook.proof.kernel.refusals import ProofError, written
from cvxbook.proof.kernel.statement import Statement


@written.register
def _formula(node: Node, tex: bool = False) -> str:
    text = Notation([node]).show(node)
    return f"${text.tex}$" if tex else text.plain


@written.register
def _reason(refusal: tuple, tex: bool = False) -> str:
    return refusals.reason(*refusal)


@written.register
def _refusal(error: ProofError, tex: bool = False) -> str:
    reason = refusals.reason(error._why, *error._subjects, tex=tex)
    return "\n".join([reason, *advice.lines(error, tex)])


written.register(Evidence, lambda evidence, tex=False: certificates.write(evidence, tex))
written.register(Statement, lambda statement, tex=False: statements.write(statement, tex))
