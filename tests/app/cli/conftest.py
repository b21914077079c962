import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from maintplan.cli import main
from support.configs import config


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command line in an empty working directory."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def save(run):
    """Saves the small config, with some keys replaced, as plan.yaml."""
    return lambda **keys: Path("plan.yaml").write_text(json.dumps(config(**keys)))
