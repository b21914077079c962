"""Amounts of usage, written as a programme writes its intervals, so that they can be read back."""

import math
from collections.abc import Sequence

_SHORT = {"hours": "FH", "cycles": "FC", "days": "DY", "apu_hours": "APU H", "apu_cycles": "APU C"}


def amounts_text(
    counters: Sequence[str], usage: Sequence[float], months: int | None = None, *, later: bool = False
) -> str:
    """Text such as "3000 FH, 12 MO". An amount that is zero or infinite is left out."""
    parts = [
        f"{number_text(amount)} {_SHORT.get(counter, counter)}"
        for counter, amount in zip(counters, usage, strict=False)
        if 0 < amount < math.inf
    ]
    parts += [f"{months} MO"] if months else []
    return f"{' or '.join(parts)}, whichever is later" if later and len(parts) > 1 else ", ".join(parts)


def number_text(value: float) -> str:
    """A number with no exponent. Three decimals get a fourth, since 1.125 may be read as a thousand and more."""
    text = f"{value:.6f}".rstrip("0").rstrip(".")
    return f"{text}0" if len(text.partition(".")[2]) == 3 else text
