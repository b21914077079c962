"""The keys of `counters`: what an aircraft counts beside its flight hours and cycles."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, field_validator, model_validator

from maintplan.reading.fields import Name, Names, Spec

BUILT_IN_COUNTERS = ("apu_hours", "apu_cycles")
MAX_COUNTERS = 16

# A counter's name becomes a key of limits and a part of headers, where these mean something else.
_TAKEN = frozenset(("hours", "cycles", "days", "weeks", "months", "years", "date", "calendar", "unit", "percent"))
_TAKEN |= frozenset(("cost", "reference", "month_end", "reset_by", "whichever", "man_hours", "ground_hours"))


def counter_name(written: str) -> str:
    """The name as keys and headers spell it: "Engine cycles" is engine_cycles."""
    return "_".join(re.findall(r"[^\W_]+", written.lower()))


class CounterSpec(Spec):
    """Usage that is counted as hours and cycles are. For `miles`, the tables take `miles_per_day`, `total_miles`,
    `miles_since`, `last_done_miles`, `next_due_miles` and `remaining_miles`, and a limit takes `miles`.
    """

    name: Name = Field(description="Its name in keys and headers, such as `miles` or `engine_cycles`.")
    spellings: Names | None = Field(None, description="Its short forms in intervals and headers, such as `MI`.")

    @model_validator(mode="before")
    @classmethod
    def _takes_a_name_alone(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @field_validator("name")
    @classmethod
    def _is_free(cls, written: str) -> str:
        name = counter_name(written)
        if not name[:1].isalpha():
            raise ValueError("a counter's name starts with a letter. Choose one such as miles")
        if name in _TAKEN:
            raise ValueError(f"the name {name} is taken. Choose another, such as engine_{name}")
        return name


Counters = Annotated[tuple[CounterSpec, ...], Field(max_length=MAX_COUNTERS)]


def declared_counters(config: Mapping[Any, Any]) -> tuple[str, ...]:
    """The counters that the limits of a config may name, read from its plain values before they are checked."""
    entries = config.get("counters")
    listed = entries if isinstance(entries, list | tuple) else ()
    names = (entry.get("name") if isinstance(entry, Mapping) else entry for entry in listed)
    return (*BUILT_IN_COUNTERS, *(counter_name(name) for name in names if isinstance(name, str)))
