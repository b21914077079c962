from contextlib import closing

import pytest

from support.service import Service


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with closing(Service(tmp_path_factory.mktemp("service"), "--solvers", "1", "--queue", "2")) as running:
        yield running
    assert "Traceback" not in running.log()
