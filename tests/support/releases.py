"""For comparing what a command gives now with what an earlier release gave."""

import json

from click.testing import CliRunner

from maintplan.cli import main


def printed(*arguments):
    return json.loads(CliRunner().invoke(main, [*map(str, arguments), "--json"], catch_exceptions=False).stdout)


def keys_of(value, path=""):
    if isinstance(value, dict):
        return {key for name, inner in value.items() for key in {path + name} | keys_of(inner, f"{path}{name}.")}
    return set()
