"""Self-contained HTML pages with Plotly charts, which work offline."""

import html
import json
import posixpath
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from maintplan.output.wording import counted, label, percent
from maintplan.writing.table import Cell, OutputTable
from maintplan.writing.text import format_number

Figure = Mapping[str, Any]  # Plotly's JSON form: "data" and "layout"

# Told apart with the common kinds of colour blindness.
COLOURS = ("#1f6fb2", "#e08a00", "#009e73", "#c2457f", "#56b4e9", "#7a5c2e", "#6b5fb5", "#555555")

_IMPORTED = re.compile(r'^(import |import .* from |\} from )"(\.[^"]+)";$', re.MULTILINE)
_PLAIN_IN_A_URL = " !$&'()*+,/:;=@[]^`{|}"


@dataclass(frozen=True)
class Panel:
    """A heading with a chart, a table or both."""

    title: str
    note: str = ""
    figure: Figure | None = None
    table: OutputTable | None = None
    wide: bool = False


@dataclass(frozen=True)
class Section:
    """A heading with its findings and its panels."""

    title: str
    panels: Sequence[Panel]
    findings: Sequence[str] = ()
    choice: bool = False  # of the sections so marked, the reader picks one at a time


def chart_page(title: str, figure: Figure, note: str = "", table: OutputTable | None = None) -> str:
    """Write a page with one chart.

    Args:
        title: The page's heading.
        figure: The chart.
        note: A line above it.
        table: Its figures, which go below it.

    Returns:
        The page's HTML.
    """
    return panels_page(title, [Section("", [Panel("", note, figure, table, wide=True)])])


def panels_page(
    title: str,
    sections: Sequence[Section],
    findings: Sequence[str] = (),
    subtitle: str = "",
    links: Mapping[str, str] | None = None,
) -> str:
    """Write a page of charts and tables.

    Args:
        title: The page's heading.
        sections: Its parts, in order.
        findings: Sentences that go at the top.
        subtitle: A line below the heading.
        links: The files beside this one that it points to, by the text of each link.

    Returns:
        The page's HTML. All text is escaped, except that in the figures, which needs `chart_text`.
    """
    figures = [panel.figure for section in sections for panel in section.panels if panel.figure]
    return render(
        "panels.html",
        title=title,
        subtitle=subtitle,
        links=links or {},
        findings=findings,
        sections=sections,
        data=figures,
    )


def chart_text(text: str) -> str:
    """Plotly reads tags and entities in every label, so a user's text must pass through here."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def render(template: str, **context: object) -> str:
    """Fill one of the templates with the named values, escaping their text."""
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("maintplan.output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=format_number, percent=percent, label=label, counted=counted, cell=_cell, embedded=_embedded
    )
    environment.globals.update(
        plotly=lambda: Markup(get_plotlyjs()), verbatim=_verbatim, modules=_modules, colours=COLOURS
    )
    return environment


def _verbatim(name: str) -> Markup:
    """A script or a style sheet of the templates' folder, which is not read as a template."""
    return Markup((files("maintplan.output") / "templates" / name).read_text(encoding="utf-8"))


@cache
def _modules(entry: str) -> Markup:
    """A script of the templates' folder with all that it imports, held in the page by an import map."""
    urls: dict[str, str] = {}

    def add(name: str) -> str:
        def by_its_name(match: re.Match[str]) -> str:
            return f'{match[1]}"{add(posixpath.normpath(posixpath.join(posixpath.dirname(name), match[2])))}";'

        if name not in urls:
            urls[name] = ""
            source = _IMPORTED.sub(by_its_name, str(_verbatim(name)))  # A data URL has no folder to import from.
            urls[name] = f"data:text/javascript;charset=utf-8,{quote(source, _PLAIN_IN_A_URL)}"
        return name

    add(entry)
    tags = '<script type="importmap">{}</script>\n<script type="module">import "{}";</script>'
    return Markup(tags).format(Markup(json.dumps({"imports": urls})), entry)


def _cell(value: Cell) -> str:
    return str(value) if isinstance(value, str | date) else format_number(value)


def _embedded(data: object) -> Markup:
    """JSON that cannot end its script element. Arrays become lists, dates text, and NaN null."""
    try:
        text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    except (TypeError, ValueError):
        from plotly.utils import PlotlyJSONEncoder  # slow to import, and a plan's data is plain

        text = json.dumps(data, cls=PlotlyJSONEncoder, separators=(",", ":"))
    return Markup(text.replace("&", "\\u0026").replace("<", "\\u003c").replace(">", "\\u003e"))
