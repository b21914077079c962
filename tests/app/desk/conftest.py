from contextlib import closing

import pytest

from support.desk import FILES
from support.service import Service


@pytest.fixture(scope="session")
def ui(tmp_path_factory):
    """`maintplan ui` on a config."""
    folder = tmp_path_factory.mktemp("ui")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    with closing(Service(folder, "plan.yaml", "--no-browser", command="ui")) as running:
        yield running
    assert "Traceback" not in running.log()
