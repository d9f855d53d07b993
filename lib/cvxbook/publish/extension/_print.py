"""The edition to print: no certificates, folded code or manual, and the solutions at the back."""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import ENUM
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx_exercise.nodes import is_exercise_node, solution_node

from cvxbook.publish.extension._boxes import certificate


def setup(app: Sphinx) -> None:
    app.add_config_value("pdf_edition", "print", "", ENUM("print", "complete"))
    app.add_config_value("also_in_print", [], "")
    for transform in (LeaveOutChecks, Unlink, SolutionsAtTheBack):
        app.add_post_transform(transform)


def in_edition(env: BuildEnvironment, docname: str) -> bool:
    """Print has the numbered chapters, and the pages that the setting ``also_in_print`` names."""
    is_chosen = env.config.pdf_edition == "complete" or docname in env.config.also_in_print
    return is_chosen or bool(_number(env, docname))


def _number(env: BuildEnvironment, docname: str) -> str:
    return "".join(map(str, env.toc_secnumbers.get(docname, {}).get("", ())))


def _tex(code: str) -> nodes.raw:
    return nodes.raw("", code, format="latex")


class _ForPrint(SphinxPostTransform):
    default_priority = 802  # after the chapters are laid out and numbered
    formats = ("latex",)

    def is_supported(self) -> bool:
        return super().is_supported() and self.config.pdf_edition == "print"

    def chapters(self) -> list[addnodes.start_of_file]:
        return list(self.document.findall(addnodes.start_of_file))


class LeaveOutChecks(_ForPrint):
    """Drop what the site folds, and the cells that mark a solution.

    A certificate stays outside the numbered chapters, where the text teaches how to read one.
    """

    def run(self, **kwargs: Any) -> None:
        for chapter in self.chapters():
            if _number(self.env, chapter["docname"]):
                for node in list(chapter.findall(certificate)):
                    node.parent.remove(node)
        for part in list(self.document.findall(nodes.container)):
            kind = part.get("nb_element")
            if kind == "cell_code_source" and "exercises.verify(" in part.astext():
                part.parent.parent.remove(part.parent)
            elif kind in ("cell_code_source", "cell_code_output"):
                hidden, side = part.parent.get("hide_mode", ""), kind.endswith("source")
                if hidden == "all" or ("input" if side else "output") in hidden:
                    part.parent.remove(part)


class Unlink(_ForPrint):
    """Turn a link to a page that is left out into words."""

    def run(self, **kwargs: Any) -> None:
        for link in list(self.document.findall(nodes.reference)):
            address = link.get("refuri", "")
            if address.startswith("%") and not in_edition(self.env, address[1:].split("#")[0]):
                words = nodes.inline("", "", *link.children)
                if "status-badge" in link["classes"]:
                    words["classes"] = link["classes"]
                elif "certificate-rules" not in link.parent["classes"]:
                    words += nodes.Text(" (on the site)")
                link.parent.replace(link, words)


class SolutionsAtTheBack(_ForPrint):
    """Gather the solutions in a last chapter. Each names its exercise's page, and the reverse."""

    def run(self, **kwargs: Any) -> None:
        back = nodes.section("", nodes.title(text="Solutions"))
        chapters = self.chapters()
        for chapter in chapters:
            if solutions := list(chapter.findall(solution_node)):
                docname = chapter["docname"]
                exercises = {node["label"]: node for node in chapter.findall(is_exercise_node)}
                for solution in solutions:
                    solution.parent.remove(solution)
                    self.link(exercises[solution["target_label"]], solution)
                title = self.env.titles[docname].deepcopy()
                if number := _number(self.env, docname):
                    title.insert(0, nodes.Text(f"Chapter {number}: "))
                # The labels in a solution are named after the file that it stands in.
                moved = addnodes.start_of_file("", *solutions, docname=docname)
                back += nodes.section("", title, moved)
        if len(back) > 1:
            chapters[-1].parent.extend([_tex(r"\bookback"), back])

    def link(self, exercise: nodes.Element, solution: nodes.Element) -> None:
        there, here = (f"{end}:{exercise['label']}" for end in ("question", "answer"))
        name = exercise.next_node(nodes.title).deepcopy().children
        solution.next_node(nodes.title)[:] = [
            nodes.Text("Solution to "),
            *name,
            _tex(rf"\bookturn{{{here}}}{{{there}}}{{Exercise}}"),
        ]
        exercise.next_node(nodes.title).append(_tex(rf"\bookturn{{{there}}}{{{here}}}{{Solution}}"))
