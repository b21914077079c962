"""The keys of the `programme:` block."""

from pydantic import Field

from maintplan.config.intervals import MeaningOfHR
from maintplan.reading.fields import Name, Names, Spec, Text


class ProgrammeSpec(Spec):
    """How to read the `tasks` table, where its text alone does not tell."""

    leave_out: Names | None = Field(
        None,
        description="Tasks that are neither planned nor checked, such as those due at an engine change. Every output"
        " names them.",
    )
    checks: dict[Name, Text] = Field(
        {}, description="The interval of each letter check, as in `A: 750 FH`, for intervals such as `2A`."
    )
    hr: MeaningOfHR | None = Field(
        None,
        description="Whether the unit `HR` counts hours `flown` or hours `elapsed`. Without this key, an interval in"
        " `HR` is refused.",
    )
