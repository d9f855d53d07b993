"""The theme on a book of one notebook, with a still and a slider among its stored outputs."""

import subprocess
import sys
from types import SimpleNamespace

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from sphinx.errors import ConfigError

from cvxbook.experiments.figures import figure, show, slider
from cvxbook.publish.theme import _buttons

ALT = 'Two "empty" <i>panels</i>'


def build(root, url):
    pictures = [
        show(figure(2)[0], caption="If $a<b$, <b> is text.", alt=ALT),
        slider(figure()[0], str, [0, 1], label="Value", start=0, caption="Moves.", alt="Axes."),
    ]
    outputs = [
        nbformat.v4.new_output("display_data", data, metadata=metadata)
        for picture in pictures
        for data, metadata in picture.outputs()
    ]
    cells = [
        nbformat.v4.new_markdown_cell("# Page"),
        nbformat.v4.new_code_cell("draw()", outputs=outputs),
    ]
    metadata = {"language_info": {"name": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), root / "page.ipynb")
    config = {
        "execute": {"execute_notebooks": "off"},
        "repository": {"url": url, "branch": "main"},
        "sphinx": {
            "extra_extensions": ["cvxbook.publish.theme"],
            "config": {"nb_render_markdown_format": "myst"},
        },
    }
    (root / "_config.yml").write_text(yaml.safe_dump(config))
    (root / "_toc.yml").write_text("format: jb-book\nroot: page\n")
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    subprocess.run([*command, "build", "-W", root], check=True, capture_output=True, text=True)
    return BeautifulSoup((root / "_build/html/page.html").read_text("utf-8"), "html.parser")


def buttons(page):
    links = (link["href"] for link in page.select(".article-header-buttons a"))
    return {link for link in links if link.startswith("http")}


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return build(tmp_path_factory.mktemp("book"), "")


def test_pictures_become_numbered_figures(page):
    captions = [" ".join(c.get_text().strip("\n#").split()) for c in page.select("figcaption")]
    assert captions == ["Fig. 1 If a<b, <b> is text.", "Fig. 2 Moves."]
    still, moving = page.select("figure")
    assert [image["alt"] for image in still("img")] == [ALT, "Panel 2 of the same figure."]
    assert moving.select_one(".cvx-slider img")["alt"] == "Axes."


def test_there_are_no_buttons_without_a_repository(page):
    assert buttons(page) == set()


def test_one_setting_gives_all_three_buttons(tmp_path):
    assert buttons(build(tmp_path, "https://github.com/OWNER/NAME.git")) == {
        "https://github.com/OWNER/NAME",
        "https://mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/page.ipynb",
        "https://colab.research.google.com/github/OWNER/NAME/blob/notebooks/page.ipynb",
    }


def test_a_malformed_repository_is_refused_by_name():
    config = SimpleNamespace(html_theme_options={"repository_url": "OWNER/NAME"})
    with pytest.raises(ConfigError, match="repository.url"):
        _buttons.configure(None, config)
