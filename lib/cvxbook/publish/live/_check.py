"""Run a reader's cell or answer. This is what the Web Worker calls."""

import ast
import builtins
import io
import json
import linecache
import sys
import traceback
import warnings
from contextlib import redirect_stderr, redirect_stdout
from types import ModuleType
from typing import Any

from cvxbook import proof
from cvxbook.exercises import Unanswered, WrongAnswer
from cvxbook.exercises._labels import find
from cvxbook.proof.kernel.nodes import Op
from cvxbook.publish import _records
from cvxbook.publish.course._start import fingerprint
from cvxbook.publish.live import _shown
from cvxbook.publish.live._replay import Step, needed, steps_of
from cvxbook.publish.live._shown import MOST_TEXT, Tree

OWN = -1  # the number of the reader's cell
NO_NUMPY = "which a browser lacks. Download the notebook to use it."


def check(request: str) -> str:
    """Answer a request, in JSON, with a ``verdict``, its ``words``, and what is ``shown`` below.

    A request has the reader's ``code``, the numbered ``cells`` before it, and which of those were
    ``edited``. For a proof cell it has the fingerprints of the book's ``statements``. For an
    exercise it has the ``label``, and the ``names`` that are marked.
    """
    run = _Run(json.loads(request))
    main, module = sys.modules["__main__"], ModuleType("__main__")
    sys.modules["__main__"] = module  # a dataclass looks for its module
    _records.listeners.append(run.take)
    try:
        with redirect_stdout(run), redirect_stderr(run), warnings.catch_warnings():
            warnings.simplefilter("ignore", SyntaxWarning)  # the error that follows says more
            verdict, words = run.judge(vars(module))
    finally:
        sys.modules["__main__"] = main
        _records.listeners.pop()
    return json.dumps({"verdict": verdict, "words": words, "shown": run.shown})


def _no_input(prompt: object = "") -> str:
    raise OSError("a cell on this page cannot ask for input")


class _Run(io.TextIOBase):
    """One press of Check. It stands in for the screen, too."""

    def __init__(self, request: dict[str, Any]) -> None:
        self.request = request
        self.shown: list[Any] = []
        self.room = MOST_TEXT
        self.proved = False  # whether a certificate is shown
        self.stated: set[str] = set()  # the labels of the statements that the cell printed
        self.checked: dict[str, str] = {}  # by label: "checked" or "key-steps"
        self.lacking: set[str] = set()  # the earlier names that need numpy

    def write(self, text: str) -> int:
        if text and self.room > 0:
            if not self.shown or self.shown[-1][0] != "pre":
                self.shown.append(["pre", ""])
            self.shown[-1][1] += text[: self.room] + "\n[cut short]" * (len(text) >= self.room)
            self.room -= len(text)
        return len(text)

    def take(self, record: _records.Record) -> None:
        label = record["label"]
        if record["type"] == "certificate":
            self.proved, self.checked[label] = True, record["status"]
            self.shown += _shown.markdown(record["body"])
            return
        self.checked.pop(label, None)
        self.stated.add(label)
        if fingerprint(record) not in self.request.get("statements", []):
            statement = _shown.markdown(f"**Your statement.**\n\n{record['body']}")
            self.shown.append(["blockquote", *statement])

    def judge(self, scope: dict[str, Any]) -> tuple[str, list[Tree]]:
        scope["__builtins__"] = vars(builtins) | {"input": _no_input, "display": self.display}
        try:
            edited = self.replay(scope)
            self.run(scope)
            verdict, lead, rest = self.mark(scope) if "label" in self.request else self.sum_up()
            rest += [["p", "This used your edit of an earlier cell."]] * edited
        except (Unanswered, NotImplementedError) as error:
            verdict, lead, rest = "neutral", str(error) or "Not answered yet.", []
        except WrongAnswer as error:
            verdict, lead, rest = "wrong", "Not right yet.", _shown.message(error)
        except proof.ProofError as error:
            verdict, lead, rest = "wrong", f"Refused{_where(error)}.", _shown.message(error)
        except BaseException as error:
            lead = f"{type(error).__name__}{_where(error)}."
            verdict, rest = "wrong", self.explain(error)
        return verdict, [["strong", lead], " ", *rest]

    def replay(self, scope: dict[str, Any]) -> bool:
        """Run the earlier lines that the code rests on. Returns whether the reader edited any."""
        code = self.request["code"]
        compile(code, f"<cell {OWN}>", "exec")
        own = steps_of([(OWN, code), (OWN, ", ".join(self.request.get("names", [])))])
        steps = needed(steps_of(self.request["cells"]), own)
        for step in steps:
            if step.needs_numpy or step.reads & self.lacking:
                self.lacking |= step.binds
                for name in step.binds:
                    scope.pop(name, None)
            else:
                self.lacking -= step.binds
                _execute(step, scope)
        self.shown = [tree for tree in self.shown if tree[0] == "blockquote"]
        self.proved, self.stated, self.checked, self.room = False, set(), {}, MOST_TEXT
        return any(step.cell in self.request.get("edited", []) for step in steps)

    def run(self, scope: dict[str, Any]) -> None:
        code, name = self.request["code"], f"<cell {OWN}>"
        linecache.cache[name] = (len(code), None, code.splitlines(True), name)
        body = ast.parse(code, name).body
        last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
        exec(compile(ast.Module(body, []), name, "exec"), scope)
        if isinstance(last, ast.Expr):
            self.display(eval(compile(ast.Expression(last.value), name, "eval"), scope))

    def display(self, *things: Any) -> None:
        for thing in (thing for thing in things if thing is not None and thing is not ...):
            if isinstance(thing, proof.Evidence) and thing.op is not Op.FACT:
                self.proved = True
            elif self.proved:
                self.shown.append(["p", ["strong", "Also shown, but not checked:"]])
            self.shown += _shown.value(thing)

    def sum_up(self) -> tuple[str, str, list[Tree]]:
        if self.stated - self.checked.keys():
            advice: list[Tree] = ["Give its proofs to its ", ["code", "check"], "."]
            return "neutral", "The statement is not checked.", advice
        if not self.proved:
            return "neutral", "The cell ran.", ["It gave no certificate."]
        if "checked" not in self.checked.values():
            return "right", "Accepted.", ["The checker proved what is claimed below, and no more."]
        note = "This is about your statement. The badge above is about the book's."
        return "right", "Accepted.", [note] * any(tree[0] == "blockquote" for tree in self.shown)

    def mark(self, scope: dict[str, Any]) -> tuple[str, str, list[Tree]]:
        names = self.request["names"]
        if missing := [name for name in names if name not in scope]:
            raise Unanswered(f"Not answered yet: give a value to {' and '.join(missing)}.")
        answer = [scope[name] for name in names]
        remark = find(self.request["label"]).mark(*answer)
        if not self.proved:
            self.display(*(part for part in answer if isinstance(part, proof.Evidence)))
        return "right", "Correct.", [remark or ""]

    def explain(self, error: BaseException) -> list[Tree]:
        name = getattr(error, "name", None)
        if isinstance(error, SyntaxError):
            return [["p", f"{error.msg}. {_remedy(error)}"], ["pre", (error.text or "")[:200]]]
        if isinstance(error, TypeError) and "for ^:" in str(error):
            return [
                ["p", "In Python a power is ", ["code", "x**2"], ", not ", ["code", "x^2"], "."]
            ]
        if isinstance(error, TypeError) and str(error).endswith("object is not callable"):
            return [["p", f"{error}. For a product write ", ["code", "2 * (t + 1)"], "."]]
        if isinstance(error, ModuleNotFoundError) and name:
            return [["p", "This needs ", ["code", name.split(".")[0]], f", {NO_NUMPY}"]]
        if isinstance(error, NameError) and name in self.lacking:
            return [["p", ["code", name], f" needs numpy, {NO_NUMPY}"]]
        if isinstance(error, NameError) and name in proof.__all__:
            return [["p", "Import it first: ", ["code", f"from cvxbook.proof import {name}"]]]
        return _shown.message(error)


def _execute(step: Step, scope: dict[str, Any]) -> None:
    exec(compile(ast.Module([step.node], []), f"<cell {step.cell}>", "exec"), scope)


def _remedy(error: SyntaxError) -> str:
    """What to do about the slips of phones, of pasting, and of habits from notebooks."""
    if "U+00A0" in error.msg:
        return (
            "That is a space of another kind: delete the spaces of this line, and type them again."
        )
    if "U+" in error.msg:
        return """Use the plain signs " ' - * <= and >=, and on a phone no smart punctuation."""
    if error.msg == "unexpected indent":
        return "Remove the spaces at the start of the line."
    if (error.text or "").lstrip().startswith(("%", "!")):
        return "Lines that start with % or ! work only in a notebook."
    return ""


def _where(error: BaseException) -> str:
    """The last line of the page's code that the error passed."""
    places = [(frame.f_code.co_filename, n) for frame, n in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno or 1))
    if own := [line for file, line in places if file == f"<cell {OWN}>"]:
        return f" in line {own[-1]}"
    return " in an earlier cell" * any(file.startswith("<cell ") for file, _ in places)
