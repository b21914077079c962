"""Sphinx settings for the manual. `python3 dev.py docs` builds it, with no network."""

from importlib.metadata import version as installed_version

project = "maintplan"
release = installed_version("maintplan")
extensions = ["myst_parser"]
myst_heading_anchors = 4
html_theme = "furo"
html_title = "maintplan"
html_show_copyright = False
highlight_language = "text"
