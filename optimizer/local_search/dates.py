"""Random changes to one aircraft's visit dates.

`list_dates` reads the dates from the plan into `search.dates`. `mutate_dates` shifts, drops, adds or re-spaces some of
them, or changes a visit's kind. `offer_dates` then mends any gap that is too long, and offers the dates to the items.
"""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import ModelArrays
from maintplan.optimizer.local_search.arrays import PlanArrays, SearchArrays
from maintplan.optimizer.local_search.chance import below, uniform
from maintplan.optimizer.local_search.editing import work_starts
from maintplan.optimizer.local_search.replan import withdraw_offers

# A draw below each of these, and not below the one before, picks that change. The rest re-space a run of dates.
_ADD = 0.07
_DROP = 0.14
_SHIFT_ONE = 0.55
_SHIFT_MANY = 0.75

_CHANGE_KIND = 0.2  # the chance of changing a visit's kind instead, where there are several
_JITTER = 0.4  # of their spacing: how far re-spaced dates may lie from even


@kernel
def list_dates(model: ModelArrays, plan: PlanArrays, search: SearchArrays, aircraft: int) -> int:
    """Fill `search.dates` and `search.date_kinds` from the aircraft's visits, and return their number."""
    count = 0
    for position in range(plan.visit_count[aircraft]):
        visit = plan.visits[aircraft, position]
        is_misfit = visit.choice == model.kind_count
        for period in range(visit.start, visit.last + 1):
            if work_starts(plan, aircraft, period):
                search.dates[count] = period
                search.date_kinds[count] = below(search, model.kind_count) if is_misfit else visit.choice
                count += 1
    return count


@kernel
def _random_shift(search: SearchArrays, most: float) -> int:
    """A number of periods, earlier or later: mostly small, but at times as large as `most`."""
    size = int((1.0 + max(most, 1.0)) ** (uniform(search) * uniform(search)))
    return size if uniform(search) < 0.5 else -size


@kernel
def _respace(model: ModelArrays, search: SearchArrays, count: int, first: int, stop: int, new_count: int) -> int:
    """Replace the dates from `first` to before `stop` with `new_count` about evenly spaced ones. Returns the count."""
    dates = search.dates
    kinds = search.date_kinds
    mean_gap = model.periods / (count + 1)
    before = dates[first - 1] if first else -uniform(search) * mean_gap
    after = dates[stop] if stop < count else model.periods + (uniform(search) - 0.5) * mean_gap
    kind = kinds[min(first, count - 1)] if count else 0

    growth = new_count - (stop - first)
    for step in range(count - stop):
        source = count - 1 - step if growth > 0 else stop + step
        dates[source + growth] = dates[source]
        kinds[source + growth] = kinds[source]

    spacing = (after - before) / (new_count + 1)
    jitter = uniform(search) * (spacing if new_count == 1 else _JITTER * spacing)
    for step in range(new_count):
        even = before + (step + 1) * spacing
        dates[first + step] = int(even + (uniform(search) - 0.5) * (1 + jitter) + 0.5)
        if first + step >= stop:
            kinds[first + step] = kind
    return count + growth


@kernel
def mutate_dates(model: ModelArrays, search: SearchArrays, count: int, centre: int) -> int:
    """Make one random change around the date at position `centre`. Returns the new number of dates."""
    draw = uniform(search)
    if count == 0 or draw < _ADD:
        first = below(search, count + 1)
        return _respace(model, search, count, first=first, stop=first, new_count=1)
    if model.kind_count > 1 and uniform(search) < _CHANGE_KIND:
        search.date_kinds[centre] = below(search, model.kind_count)
        return count
    if draw < _DROP:
        return _respace(model, search, count, first=centre, stop=centre + 1, new_count=0)
    length = 1 if draw < _SHIFT_ONE else min(count, 2 + int(count * uniform(search) ** 2))
    first = min(max(centre - below(search, length), 0), count - length)
    if draw < _SHIFT_MANY:
        shift = _random_shift(search, model.periods / (count + 1))
        for position in range(first, first + length):
            search.dates[position] += shift
        return count
    return _respace(model, search, count, first=first, stop=first + length, new_count=length - 1 + below(search, 3))


@kernel
def offer_dates(model: ModelArrays, search: SearchArrays, aircraft: int, count: int) -> None:
    """Offer a visit on each date, leaving no gap longer than the aircraft's tightest limit allows.

    Half of the time a long gap is closed by moving the earlier dates later. What is left is closed by moving the later
    dates earlier, and by adding dates at the end.
    """
    periods = model.periods
    dates = search.dates
    next_visit_by = model.next_visit_by[aircraft]
    for position in range(count):
        dates[position] = min(max(dates[position], 0), periods - 1)
    withdraw_offers(model, search)
    if uniform(search) < 0.5:
        for position in range(count - 1, -1, -1):
            following = dates[position + 1] if position + 1 < count else periods
            while dates[position] < periods - 1 and next_visit_by[dates[position]] < following:
                dates[position] += 1
    deadline = model.aircraft[aircraft].first_visit_by
    position = 0
    kind = 0
    while position < count or deadline < periods:
        date = deadline
        if position < count:
            date = min(dates[position], deadline)
            kind = search.date_kinds[position]
        search.offered_kinds[date] = kind
        deadline = max(next_visit_by[date], date + 1)
        position += 1
