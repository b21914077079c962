"""What moved between two fits."""

from dataclasses import dataclass

from maintplan.fitting.saved import SavedComponent, SavedFile
from maintplan.models.errors import Fault, InputError


@dataclass(frozen=True)
class Move:
    """One figure of one component that differs between two fits."""

    component: str
    figure: str  # model, verdict, failures, or a parameter
    before: str | float | None
    now: str | float | None
    notable: bool  # a new model or verdict, or a parameter outside its earlier 95% interval


def moves(earlier: SavedFile, later: SavedFile) -> tuple[Move, ...]:
    """Compare two model files.

    Args:
        earlier: The older fit.
        later: The newer one.

    Returns:
        What differs, with the components that have a notable move first.

    Raises:
        InputError: If the two count different units.
    """
    if earlier.unit != later.unit:
        message = f"the earlier model counts {earlier.unit or 'no stated unit'}, and this one {later.unit or 'none'}"
        raise InputError(Fault(earlier.data, message, "Compare fits in one unit."))
    found = []
    for name in {**later.components, **earlier.components}:
        before = earlier.components.get(name)
        now = later.components.get(name)
        if before and now:
            found.append(_of_one(name, before, now))
        else:
            old = before.model if before else None
            new = now.model if now else None
            found.append([Move(component=name, figure="model", before=old, now=new, notable=True)])
    found.sort(key=lambda own: not any(move.notable for move in own))
    return tuple(move for own in found for move in own)


def _of_one(name: str, before: SavedComponent, now: SavedComponent) -> list[Move]:
    found = [
        Move(component=name, figure="failures", before=before.failures, now=now.failures, notable=False),
        Move(component=name, figure="model", before=before.model, now=now.model, notable=True),
        Move(component=name, figure="verdict", before=before.verdict, now=now.verdict, notable=True),
    ]
    for figure in {**before.parameters, **now.parameters}:
        old = before.parameters.get(figure)
        new = now.parameters.get(figure)
        low, high = before.intervals.get(figure, (None, None))
        outside = new is not None and ((low is not None and new < low) or (high is not None and new > high))
        found.append(Move(component=name, figure=figure, before=old, now=new, notable=outside))
    return [move for move in found if move.before != move.now]
