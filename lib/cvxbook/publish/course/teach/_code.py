"""Read a cell as Python statements, each with the names that it sets and needs."""

import ast
import re
import symtable
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

MOST_CHARACTERS = 500_000  # in a cell of code
_AROUND_PYTHON = re.compile(r"\A\s*%%(time|capture|prun)\b.*|(?<![^\n])( *)%time +")
_BLANK = re.compile(
    r'(\w+ = )+\.\.\.|(def .*:\n( +""".*"""\n)? +)?raise NotImplementedError(\(\))?'
)
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_IMPORTS = (ast.Import, ast.ImportFrom)


@dataclass(frozen=True)
class Statement:
    """A statement at the top level of a cell. One that Python cannot read has no ``node``."""

    text: str  # of the whole cell, without magics
    index: int  # within the cell
    node: ast.stmt | None
    plain: str  # the same however it is laid out
    sets: frozenset[str]
    changes: frozenset[str] = frozenset()  # as in `x[0] = 1`, `x += 1` and `x.append(1)`
    needs: frozenset[str] = frozenset()

    @property
    def is_import(self) -> bool:
        return isinstance(self.node, _IMPORTS)

    @property
    def is_definition(self) -> bool:
        return isinstance(self.node, _DEFINITIONS)

    @property
    def is_certain(self) -> bool:
        """Whether it sets its names whatever happens, as a loop or an ``if`` may not."""
        return self.is_definition or self.is_import or isinstance(self.node, ast.Assign)

    @property
    def is_blank(self) -> bool:
        """Whether it is a blank that was left as it came."""
        return bool(_BLANK.fullmatch(self.plain))

    def calls(self, *functions: str) -> Iterator[list[ast.expr]]:
        """Yield the arguments of each call to one of the functions, however it was imported."""
        if self.node and any(f"{function}(" in self.plain for function in functions):
            for node in ast.walk(self.node):
                if isinstance(node, ast.Call):
                    name = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
                    if name in functions and (node.args or node.keywords):
                        yield [*node.args, *(keyword.value for keyword in node.keywords)]


@lru_cache(maxsize=4096)  # the notebooks of a class share most of their cells
def statements(text: str) -> tuple[Statement, ...]:
    """Return a cell's statements. Magics and shell lines become calls that do nothing.

    >>> [sorted(each.needs) for each in statements("%%time\\nx = 1\\ny = [x * i for i in z]")]
    [[], ['x', 'z']]
    """
    if len(text) > MOST_CHARACTERS:
        return (_unreadable(text, "raise ValueError('the cell is too long to be read')"),)
    text = _AROUND_PYTHON.sub(lambda magic: magic[2] or "", text)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for form in (str, _without_magics):
            try:
                python = form(text)
                nodes = ast.parse(python).body
                return tuple(_statement(python, index, node) for index, node in enumerate(nodes))
            except Exception:  # a SyntaxError as a rule, but deep nesting gives others
                continue
    return (_unreadable(text, text),)


def _without_magics(text: str) -> str:
    from IPython.core.inputtransformer2 import TransformerManager

    return TransformerManager().transform_cell(text)


def _unreadable(text: str, instead: str) -> Statement:
    """Guess what the cell was meant to set, so that its error reaches the right exercise."""
    heads = re.findall(r"^(?:def +(\w+)|([\w, ]{1,200})=)", text[:MOST_CHARACTERS], re.M)
    names = frozenset(re.findall(r"\w+", " ".join(map("".join, heads))))
    return Statement(instead, 0, None, "", names)


def _statement(text: str, index: int, node: ast.stmt) -> Statement:
    plain = ast.unparse(node)
    table = symtable.symtable(plain, "cell", "exec")
    sets = {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}
    needs = {s.get_name() for s in table.get_symbols() if s.is_referenced()}
    needs = {name for name in needs if name not in sets or _is_read_first(name, node)}
    needs |= set(_globals_within(table)) - (sets - needs)
    changes = set() if isinstance(node, _DEFINITIONS) else set(_changed(node))
    if re.match(r"from \S+ import \*", plain):
        sets = {"*"}
    return Statement(
        text, index, node, plain, frozenset(sets), frozenset(changes), frozenset(needs | changes)
    )


def _is_read_first(name: str, node: ast.stmt) -> bool:
    uses = [use for use in ast.walk(node) if isinstance(use, ast.Name) and use.id == name]
    stored = [use.lineno for use in uses if isinstance(use.ctx, ast.Store)]
    first = min(stored, default=node.lineno)
    return isinstance(node, ast.Assign) or any(
        isinstance(use.ctx, ast.Load) and use.lineno <= first for use in uses
    )


def _globals_within(table: symtable.SymbolTable) -> Iterator[str]:
    for inner in table.get_children():
        yield from (symbol.get_name() for symbol in inner.get_symbols() if symbol.is_global())
        yield from _globals_within(inner)


def _changed(statement: ast.stmt) -> Iterator[str]:
    for node in ast.walk(statement):
        target: ast.AST
        if isinstance(node, ast.AugAssign):
            target = node.target
        elif isinstance(node, ast.Subscript | ast.Attribute) and not isinstance(node.ctx, ast.Load):
            target = node
        elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
            target = node.value.func if isinstance(node.value.func, ast.Attribute) else node
        else:
            continue
        while isinstance(target, ast.Subscript | ast.Attribute):
            target = target.value
        if isinstance(target, ast.Name):
            yield target.id
