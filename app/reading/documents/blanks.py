"""The marks that a new project has where only the user knows the value."""

from collections.abc import Iterator, Mapping

from maintplan.reading.documents.strict_yaml import KeyPath
from maintplan.reading.documents.table_keys import TOP_LEVEL_TABLES
from maintplan.reading.values.cells import FILL_IN
from maintplan.reading.values.limits import MAX_NESTING


def blanks_in(value: object, key: KeyPath = ()) -> Iterator[KeyPath]:
    """The keys of a config that are still to be filled in. A table names such cells of its own when it is read."""
    if isinstance(value, str):
        yield from [key] if value == FILL_IN else []
    elif isinstance(value, Mapping | list) and len(key) < MAX_NESTING and not (key and key[0] in TOP_LEVEL_TABLES):
        for step, entry in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from blanks_in(entry, (*key, step))
