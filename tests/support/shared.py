"""Other people's data, which lives beside the checkout and never in it."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def shared(relative):
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"the reference data ../shared/{relative} is not beside this checkout")
    return path


def with_outside_data(name, folder):
    """A copy of a config in benchmarks/, which reads other people's failure data from beside the checkout."""
    text = (ROOT / "benchmarks" / name).read_text(encoding="utf-8")
    text = text.replace(" data/", f" {shared('data/failures').as_posix()}/")
    text = text.replace(" azure_machines.csv", f" {(ROOT / 'benchmarks/azure_machines.csv').as_posix()}")
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name
