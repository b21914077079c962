"""Keys that a config file names and leaves blank."""

from collections.abc import Iterator

from maintplan.config.context import Context, Key
from maintplan.config.schema.components import OverrideSpec
from maintplan.config.schema.config import Config
from maintplan.config.schema.solver import SolverSpec
from maintplan.reading.fields import Spec


def warn_of_blanks(context: Context, config: Config) -> None:
    """A value that was never filled in, as in `limit: {hours: , days: 120}`, would drop a rule without a word."""
    for key in _blanks(config, ()):
        if key in context.document.origins:  # in a program, None is the usual way to leave a key out
            text = f"{context.place(key)}: this has no value, so it is left out. Fill it in, or remove it."
            context.warn(text, alike="keys have no value")


def _blanks(value: object, key: Key) -> Iterator[Key]:
    if isinstance(value, Spec) and not isinstance(value, SolverSpec):
        for name in sorted(value.model_fields_set):
            if (inner := getattr(value, name)) is None and not isinstance(value, OverrideSpec):
                yield (*key, name)
            yield from _blanks(inner, (*key, name))
    elif isinstance(value, tuple | dict):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _blanks(inner, (*key, step))
