"""The projects and scenarios that release 0.2 stored open whole, and can be worked on."""

import json
import shutil
from contextlib import closing
from pathlib import Path

from support.desk import Tab, day, move
from support.service import Service

RELEASE = Path(__file__).parent / "release_0_2"


def test_every_scenario_shows_what_it_showed_and_keeps_its_history(tmp_path):
    (tmp_path / "maintplan-jobs").mkdir()
    shutil.copy(RELEASE / "desk.sqlite", tmp_path / "maintplan-jobs" / "jobs.sqlite")
    stored = json.loads((RELEASE / "desk.json").read_text())
    with closing(Service(tmp_path)) as service:
        for scenario, then in stored.items():
            tab = Tab(service, scenario)
            now = tab.seen
            assert tab.starts == then.pop("starts")
            assert (then.pop("verdict") or {}).items() <= (now["verdict"] or {}).items()
            for key, entries in then.pop("adjustments").items():
                if key != "pins":
                    assert now["adjustments"][key] == entries
                    continue
                assert all(a.items() <= b.items() for a, b in zip(entries, now["adjustments"][key], strict=True))
            assert then.items() <= now.items()
        base = Tab(service, next(iter(stored)))
        broken = base.send("POST", "history/redo").json()
        assert (broken["verdict"]["legal"], broken["lastLegalCost"]) == (False, 2100)
        assert (broken["held"]["pins"][0]["date"], broken["effect"]["visits"][0]["new"]) == (day(40), 40)
        assert base.edit(move(1, 24)).json()["verdict"]["legal"]
