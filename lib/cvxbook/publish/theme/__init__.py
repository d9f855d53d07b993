"""The look of the site: a Sphinx extension on top of sphinx-book-theme."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from cvxbook.publish.theme import _buttons, _figures, _formulas, _punctuation

__all__ = ["setup"]

_STATIC = Path(__file__).parent / "static"
_OPTIONS = {
    "navbar_persistent": [],  # otherwise a second, hidden menu button takes the phone's taps
    "back_to_top_button": False,  # it covers the text on a phone
    "use_fullscreen_button": False,
    "footer_content_items": ["extra-footer.html"],
    "pygments_light_style": "a11y-high-contrast-light",
    "pygments_dark_style": "github-dark",
    "search_bar_text": "Search the book",
}


def _configure(app: Sphinx, config: Config) -> None:
    config.html_static_path = [*config.html_static_path, str(_STATIC)]
    config.html_logo = config.html_logo or str(_STATIC / "logo.svg")
    config.html_favicon = config.html_favicon or str(_STATIC / "logo.svg")
    config.html_theme_options.update(_OPTIONS)
    config.html_theme_options.setdefault("logo", {"text": config.html_title, "alt_text": ""})
    config.nb_code_prompt_show, config.nb_code_prompt_hide = "Show the {type}", "Hide the {type}"
    # Excerpts would show raw TeX, and fetching them fails when the site is opened from disk.
    config.html_show_search_summary = False
    config.html_context.setdefault("default_mode", "auto")


def _drop_unused_assets(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Leave out Thebe, which the book does not use and whose script throws an error."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            asset
            for asset in context[kind]
            if "thebe" not in f"{asset.filename} {asset.attributes.get('body', '')}".lower()
        ]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the theme with Sphinx."""
    app.connect("config-inited", _configure)
    app.connect("config-inited", _buttons.configure)
    app.connect("html-page-context", _buttons.open_study_notebook, priority=600)
    app.connect("html-page-context", _drop_unused_assets, priority=900)
    _formulas.setup(app)
    app.add_transform(_figures.Captions)
    app.add_post_transform(_figures.Panels)
    app.add_post_transform(_punctuation.KeepPunctuation)
    for sheet in ("fonts.css", "math.css", "page.css", "boxes.css", "cells.css", "previews.css"):
        app.add_css_file(sheet, priority=900)
    app.add_js_file("code.js", loading_method="defer")
    app.add_js_file("early.js")
    app.add_js_file("previews.js", loading_method="defer")
    app.add_js_file("book.js", loading_method="defer")
    return {"parallel_read_safe": True, "parallel_write_safe": True}
