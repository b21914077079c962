"""Finding a component by its name, however that is spelt."""

from collections.abc import Collection, Mapping

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.models.events.cleaning import ata_category, name_key

WHOLE = "all"  # the one component of data that name none


def find_name(wanted: str, known: Collection[str]) -> str | None:
    """The known name that is spelt like this one, or is the same ATA category."""
    if wanted in known:
        return wanted
    key = name_key(wanted)
    category = ata_category(wanted)
    return next((name for name in known if name_key(name) == key or name == category), None)


def pick_component(wanted: str, fitted: Collection[str], failed: Mapping[str, str], place: str) -> str:
    """Find a component among those that were fitted. Data that name no component serve any.

    Args:
        wanted: The name that the user gave.
        fitted: The components with a model.
        failed: Those without, and why.
        place: Where the name was given.

    Returns:
        The component's name in the data.

    Raises:
        InputError: If there is no such component, or it has no model.
    """
    name = WHOLE if list(fitted) == [WHOLE] else find_name(wanted, [*fitted, *failed])
    if name is None:
        raise InputError(Fault(place, f"the data have no component '{wanted}'", did_you_mean(wanted, fitted)))
    if name in failed:
        raise InputError(Fault(place, f"'{name}' has no model: {failed[name]}"))
    return name
