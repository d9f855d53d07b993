"""Find the earlier lines of a page that a cell rests on, and whether a browser can run them."""

import ast
import copy
import symtable
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

_PACKAGES = {"sympy", "mpmath", *sys.stdlib_module_names}
_LIBRARY = tuple(
    f"cvxbook.{part}" for part in ("exercises", "methods", "proof", "publish", "rates")
)
_CHANGING = {"add", "append", "extend", "insert", "pop", "remove", "setdefault", "update"}


@dataclass(eq=False)
class Step:
    """One statement at the top level of a cell. ``reads`` has the names that it takes from before.

    Its functions may read names later, when they are called. Those are in ``awaits`` as well.
    """

    cell: int
    node: ast.stmt
    binds: set[str] = field(default_factory=set)
    reads: set[str] = field(default_factory=set)
    awaits: set[str] = field(default_factory=set)

    @property
    def module(self) -> str:
        """What it imports, if it is an import."""
        if isinstance(self.node, ast.ImportFrom):
            return f"{self.node.module}.{self.node.names[0].name}"
        return self.node.names[0].name if isinstance(self.node, ast.Import) else ""

    @property
    def needs_numpy(self) -> bool:
        """Whether it imports numpy or its kin, or a part of the library that does."""
        name = self.module
        return bool(name) and name.split(".")[0] not in _PACKAGES and not name.startswith(_LIBRARY)


def steps_of(cells: Iterable[tuple[int, str]]) -> list[Step]:
    """Return the steps of some numbered cells. An import of several names is several steps."""
    steps = []
    for place, text in cells:
        for node in ast.parse(text, f"<cell {place}>").body:
            for single in _one_name_each(node):
                steps.append(Step(place, single))
                _note_names(single, steps[-1])
    return steps


def _one_name_each(node: ast.stmt) -> Iterator[ast.stmt]:
    if not isinstance(node, ast.Import | ast.ImportFrom):
        yield node
        return
    for name in node.names:
        single = copy.copy(node)
        single.names = [name]
        yield single


def _note_names(node: ast.AST, step: Step) -> None:
    """Go through a statement in the order in which it runs."""
    if isinstance(node, ast.For):
        _note_names(ast.Assign([node.target], node.iter, lineno=0), step)
        parts: Iterable[ast.AST] = [*node.body, *node.orelse]
    elif isinstance(node, ast.While | ast.If | ast.Try | ast.With | ast.ExceptHandler):
        step.binds |= {getattr(node, "name", None) or ""} - {""}
        parts = ast.iter_child_nodes(node)
    elif isinstance(node, ast.withitem):
        targets = [node.optional_vars or ast.Name("_")]
        parts = [ast.Assign(targets, node.context_expr, lineno=0)]
    else:
        parts = ()
        top = symtable.symtable(ast.unparse(node), "<cell>", "exec")
        symbols, inner, changed = top.get_symbols(), _globals_within(top), _changed_in(node)
        read = {symbol.get_name() for symbol in symbols if symbol.is_referenced()}
        step.reads |= (read | inner | changed) - step.binds
        step.awaits |= inner
        step.binds |= changed | {
            s.get_name() for s in symbols if s.is_assigned() or s.is_imported()
        }
    for part in parts:
        _note_names(part, step)


def _globals_within(table: symtable.SymbolTable) -> set[str]:
    names = set()
    for child in table.get_children():
        names |= {symbol.get_name() for symbol in child.get_symbols() if symbol.is_global()}
        names |= _globals_within(child)
    return names


def _changed_in(node: ast.AST) -> set[str]:
    """The names whose objects a statement changes, as in ``facts.append(fact)``."""
    match node:
        case ast.AugAssign(target=target) | ast.Assign(
            [ast.Subscript() | ast.Attribute() as target]
        ):
            while isinstance(target, ast.Subscript | ast.Attribute):
                target = target.value  # type: ignore[assignment]
            return {target.id} if isinstance(target, ast.Name) else set()
        case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), method))) if method in _CHANGING:
            return {name}
    return set()


def needed(earlier: list[Step], own: list[Step]) -> list[Step]:
    """Return those of the earlier steps that some steps of one's own rest on, in order.

    >>> earlier = steps_of([(0, "a = 1"), (1, "b = 2; a = b"), (2, "b = 3")])
    >>> [ast.unparse(step.node) for step in needed(earlier, steps_of([(3, "print(a)")]))]
    ['b = 2', 'a = b']
    """
    steps, found, asked = [*earlier, *own], set(), set()
    waiting = [(i, name) for i in range(len(earlier), len(steps)) for name in steps[i].reads]
    while waiting:
        here, name = question = waiting.pop()
        there = next((i for i in reversed(range(here)) if name in steps[i].binds), None)
        if there is not None and question not in asked:
            asked.add(question)
            found.add(there)
            waiting += [(there, read) for read in steps[there].reads]
            waiting += [(here, read) for read in steps[there].awaits]
    return [step for i, step in enumerate(earlier) if i in found]
