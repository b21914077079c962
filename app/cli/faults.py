"""Errors in the words of the command line."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import click

from maintplan.models.errors import InputError


@contextmanager
def faults_as_flags() -> Iterator[None]:
    """The user typed a flag, not the argument's name."""
    try:
        yield
    except InputError as error:
        parameters = click.get_current_context().command.params
        flags = {each.name: each.opts[0] for each in parameters if isinstance(each, click.Option)}
        raise InputError(*(replace(f, place=flags.get(f.place, f.place)) for f in error.faults)) from None
