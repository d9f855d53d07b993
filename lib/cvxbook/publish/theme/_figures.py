"""Turn the outputs of a `Picture`, an image and then a caption, into a numbered figure."""

import re
from typing import Any

from docutils import nodes
from sphinx.transforms import SphinxTransform
from sphinx.transforms.post_transforms import SphinxPostTransform

_PICTURE = re.compile(r"<Figure, (\d) panels?: (.+)>")


def _forms(output: nodes.Node | None) -> dict[str, Any]:
    """Return the renderings of a cell's output, by MIME type."""
    if not isinstance(output, nodes.container) or output.get("nb_element") != "mime_bundle":
        return {}
    return {form["mime_type"]: form for form in output.children if isinstance(form, nodes.Element)}


class Captions(SphinxTransform):
    """Join each picture to its caption, and give it its alt text."""

    default_priority = 200  # before figures are numbered

    def apply(self, **kwargs: Any) -> None:
        for output in list(self.document.findall(nodes.container)):
            forms = _forms(output)
            if not {"image/png", "text/plain"} <= forms.keys():
                continue
            picture = _PICTURE.fullmatch(forms["text/plain"].astext().strip())
            following = output.next_node(descend=False, siblings=True)
            markdown = _forms(following).get("text/markdown")
            if not picture or not markdown:
                continue
            # The caption opens with "**Figure.** ", which the number replaces.
            lead = markdown.next_node(nodes.strong)
            words = lead.parent.children[lead.parent.index(lead) + 1 :]
            image = forms["image/png"].next_node(nodes.image)
            image["alt"], image["panels"] = picture[2], int(picture[1])
            figure = nodes.figure(classes=["cvx-figure"])
            if "text/html" in forms and self.app.builder.format == "latex":
                words = [*words, nodes.Text(" On the site, this figure has a slider.")]
            output.parent.remove(following)
            output.parent.replace(output, figure)
            figure += [output, nodes.caption("", "", *words)]


class Panels(SphinxPostTransform):
    """Size each picture: for the web as one window per panel, so that panels can wrap."""

    default_priority = 10  # after the builder's MIME type is chosen

    def run(self, **kwargs: Any) -> None:
        for image in list(self.document.findall(nodes.image)):
            panels = image.attributes.pop("panels", None)
            if panels is None:
                continue
            width = int(image.attributes.pop("width"))
            if self.app.builder.format != "html":
                continue  # LaTeX takes the size from the file, and shrinks it to fit the line
            row = nodes.container(classes=["cvx-panels"])
            for i in range(panels):
                panel = image.deepcopy()
                if i:
                    panel["alt"] = f"Panel {i + 1} of the same figure."
                style = f"--panels:{panels};--panel:{i};width:{width // panels}px"
                row += nodes.raw("", f'<div class="cvx-panel" style="{style}">', format="html")
                row += [panel, nodes.raw("", "</div>", format="html")]
            image.parent.replace(image, row)
