"""Calendar months in compiled code, which has no `datetime`. Dates are ordinals, as `date.toordinal` gives them."""

from maintplan.optimizer.kernels.jit import kernel

_DAYS_IN_400_YEARS = 146_097
_MONTHS_IN_400_YEARS = 4800
_FIRST_MARCH = -305  # the ordinal of 1 March in the year 0


@kernel
def _first_of_month(month: int) -> int:
    """The first day of a month, counted from March of the year 0. Years that start in March end with the leap day."""
    year = month // 12
    leap_days = year // 4 - year // 100 + year // 400
    days_since_march = (153 * (month % 12) + 2) // 5  # From March on, every five months have 153 days.
    return _FIRST_MARCH + 365 * year + leap_days + days_since_march


@kernel
def months_later(day: int, months: int, to_month_end: int) -> int:
    """The same day of a later month, or that month's last day if it is shorter or `to_month_end` is set."""
    month = (day - _FIRST_MARCH) * _MONTHS_IN_400_YEARS // _DAYS_IN_400_YEARS + 1  # never too early
    while _first_of_month(month) > day:
        month -= 1
    last_day = _first_of_month(month + months + 1) - 1
    if to_month_end:
        return last_day
    return min(_first_of_month(month + months) + day - _first_of_month(month), last_day)
