"""Mark answers as a browser does: with the standard library, sympy and mpmath only.

Reads a list of jobs as JSON, each a list of pieces of code, and prints how each job ended.
"""

import contextlib
import io
import json
import sys

PRESENT = {*sys.stdlib_module_names, "cvxbook", "mpmath", "sympy"}


class NothingElse:
    def find_spec(self, name, path, target=None):
        if name.partition(".")[0] not in PRESENT:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


def ending(pieces):
    scope = {"__name__": "__main__"}
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            for piece in pieces:
                exec(piece, scope)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return "done"


if __name__ == "__main__":
    sys.meta_path.insert(0, NothingElse())
    print(json.dumps([ending(job) for job in json.load(sys.stdin)]))
