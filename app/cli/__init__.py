"""The command line."""

from maintplan.cli.group import main

__all__ = ["main"]
