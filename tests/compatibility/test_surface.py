"""Every name, argument, flag, key and route that an earlier release offered is still there."""

import json
from pathlib import Path

import pytest

from maintplan.server.application import create_app
from maintplan.server.common.settings import ServiceSettings
from support import surface

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=["release_0_1", "release_0_2"])
def offered(request):
    return json.loads((Path(__file__).with_name(request.param) / "surface.json").read_text("utf-8"))


def test_every_python_name_takes_the_calls_that_it_took(offered):
    now = surface.python_names()
    for name, before in offered["python"].items():
        assert name in now
        if before is None:
            continue
        positional = [each for each in before if each[1] in POSITIONAL]
        assert [each[:2] for each in now[name][: len(positional)]] == [each[:2] for each in positional], name
        by_name = {each[0]: each for each in now[name]}
        for argument, _, *default in before:
            assert default in ([], by_name.pop(argument)[2:]), (name, argument)
        assert all(len(each) == 3 or each[1].startswith("VAR") for each in by_name.values()), name


def test_every_command_takes_the_arguments_and_flags_that_it_took(offered):
    now = surface.commands()
    for command, before in offered["commands"].items():
        assert len(now[command]["arguments"]) >= len(before["arguments"]), command
        assert sum(now[command]["arguments"]) <= sum(before["arguments"]), command
        assert set(now[command]["required"]) <= set(before["required"]), command
        for flag, choices in before["flags"].items():
            assert set(choices) <= set(now[command]["flags"][flag] or choices), (command, flag)


def test_every_config_key_is_still_there(offered):
    assert set(offered["config"]) - set(surface.config_keys()) == set()


def test_every_route_takes_and_answers_what_it_did(offered, tmp_path):
    now = surface.routes(create_app(ServiceSettings(folder=tmp_path)).openapi())
    for route, names in offered["routes"].items():
        assert set(names) <= set(now[route]), route
