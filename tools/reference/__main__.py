"""Writes the reference pages into `docs`."""

from pathlib import Path

from tools.reference import generated_files

DOCS = Path(__file__).resolve().parents[2] / "docs"

for name, text in generated_files().items():
    (DOCS / name).write_text(text, encoding="utf-8", newline="\n")
