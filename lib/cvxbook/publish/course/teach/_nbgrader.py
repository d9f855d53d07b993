"""What the pack's ``nbgrader_config.py`` adds to nbgrader."""

from typing import Any

from nbgrader.preprocessors import NbGraderPreprocessor


class KeepLastCopy(NbGraderPreprocessor):
    """Make all but the last copy of a cell ordinary cells.

    nbgrader's own step leaves their metadata empty, takes that for an old format, and stops.
    """

    def preprocess(self, nb: Any, resources: Any) -> tuple[Any, Any]:
        seen = {None}
        for cell in reversed(nb.cells):
            role = cell.metadata.get("nbgrader", {})
            if role.get("grade_id") in seen:
                cell.metadata.pop("nbgrader", None)
            else:
                seen.add(role["grade_id"])
                role["schema_version"] = 3
        return nb, resources
