"""Turn /files/source.zip into /files/compiled.zip, which starts faster.

Compiled files suit one version of Python, so this runs in Pyodide's. They are also twice the size
of their source, so only the modules that a check loads are compiled.
"""

import ast
import marshal
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from importlib.util import MAGIC_NUMBER
from zipfile import ZipFile, ZipInfo

HEADER = MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8)  # "there is no source to compare"
LOADED = """_ast_unparse dataclasses difflib fractions hashlib json markdown_it.tree
mdit_py_plugins.dollarmath pkgutil string symtable sympy sympy.assumptions.wrapper
sympy.physics.units sympy.sets.setexpr sympy.tensor.tensor"""


def without_docstrings(name: str, source: bytes) -> ast.Module:
    """Docstrings are half of sympy. Python's own way to drop them would drop the asserts too.

    The columns go as well: only a traceback's underlining uses them, and they compress badly.
    """
    tree = ast.parse(source, name)
    for node in () if "pyodide" in name else ast.walk(tree):  # Pyodide reads its own
        if hasattr(node, "col_offset"):
            vars(node).update(col_offset=0, end_col_offset=0, end_lineno=vars(node)["lineno"])
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            match node.body:
                case [ast.Expr(ast.Constant(str()) as docstring), *_]:
                    docstring.value = ""
    return tree


def main() -> None:
    warnings.simplefilter("ignore", SyntaxWarning)
    sys.path.append("/files/source.zip")
    for module in LOADED.split():
        import_module(module)
    paths = (getattr(module, "__file__", None) or "" for module in list(sys.modules.values()))
    loaded = {path.partition(".zip/")[2] for path in paths}
    with ZipFile("/files/source.zip") as old, ZipFile("/files/compiled.zip", "w") as new:
        for name in sorted(old.namelist()):
            content = old.read(name)
            if name in loaded:
                code = compile(without_docstrings(name, content), name, "exec", dont_inherit=True)
                name, content = f"{name}c", HEADER + marshal.dumps(code)
            elif name.endswith(".py"):
                with suppress(RecursionError):  # sympy has some very long sums
                    content = ast.unparse(without_docstrings(name, content)).encode()
            new.writestr(ZipInfo(name), content)


if __name__ == "__main__":
    main()
