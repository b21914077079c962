"""Makes the manual's reference pages from the config's schema, the commands' help and the docstrings."""

import json

import maintplan
from tools.reference.api_page import api_page
from tools.reference.commands_page import commands_page
from tools.reference.config_page import config_page

NOTICE = "<!-- Made from the source by `python3 dev.py reference`. Edit the source, not this page. -->\n\n"


def generated_files() -> dict[str, str]:
    """The text of each generated file, by its path within `docs`."""
    return {
        "config.schema.json": json.dumps(maintplan.json_schema(), indent=2) + "\n",
        "reference/config.md": NOTICE + config_page(),
        "reference/commands.md": NOTICE + commands_page(),
        "reference/api.md": NOTICE + api_page("maintplan", "Python API"),
        "reference/reliability.md": NOTICE + api_page("maintplan.reliability", "Reliability API"),
    }
