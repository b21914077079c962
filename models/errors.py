"""The exceptions that maintplan raises. They live in the lowest layer so that every layer can use them."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where it is, what is wrong, and how to mend it."""

    place: str
    message: str
    mend: str = ""

    def __str__(self) -> str:
        text = f"{self.place}: {self.message}" if self.place else self.message
        return f"{text.rstrip('.')}. {self.mend}" if self.mend else text


class MaintplanError(Exception):
    """The base of every error that maintplan raises on purpose."""


class InputError(MaintplanError):
    """Bad input. `faults` holds everything that was found wrong."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class SolverError(MaintplanError):
    """A solver could not run, or gave a plan that the checker refused."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """The mend for an unknown name: the closest known one, or else the first few."""
    by_lower_case = {option.lower(): option for option in known}
    close = get_close_matches(name.lower(), by_lower_case, n=1)
    if close:
        return f"Did you mean '{by_lower_case[close[0]]}'?"
    options = list(by_lower_case.values())
    if not options:
        return "None is defined."
    return f"Use one of: {', '.join(options[:8])}{', ...' if len(options) > 8 else '.'}"
