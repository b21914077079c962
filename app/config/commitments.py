"""Work that is settled beforehand: blackouts, pins, forbidden work and the last schedule."""

from dataclasses import replace
from datetime import date
from typing import Literal

from maintplan.config.context import Context, RepeatedRows
from maintplan.config.schedule import Directory, plan_from, schedule_options, schedule_table
from maintplan.config.schema.config import Config
from maintplan.constraints.problem import Ban, Booking, Pin, Problem, Replan
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.timeline.findings import with_article
from maintplan.reading import Table

_WORK = ("component", "action", "visit", "reference")


def with_commitments(context: Context, config: Config, problem: Problem, *, complete: bool, dated: bool) -> Problem:
    """Add the blackouts, forbidden work, pins and last schedule to a problem.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        problem: The problem without them.
        complete: False where aircraft or items were lost to another fault.
        dated: Whether the status says that it is that of the first day.

    Returns:
        The problem with them.
    """
    directory = Directory(context, problem, complete=complete)

    def table_of_work(key: str, required: tuple[str, ...], optional: tuple[str, ...]) -> Table | None:
        source = getattr(config, key)
        aliases = directory.headers if "component" in optional else None
        return context.table(
            source, (key,), required, directory.roles(*optional), aliases=aliases, lookalikes=directory.lookalikes
        )

    blackouts = table_of_work("blackouts", ("aircraft", "from", "to"), ("visit", "station", "reference"))
    forbidden = table_of_work("forbid", ("aircraft",), ("date", "from", "to", *_WORK, "station"))
    bans = _bans(context, directory, blackouts, "blackout") + _bans(context, directory, forbidden, "forbid")
    pins, bookings = _pins(
        context, directory, table_of_work("pins", ("aircraft", "date"), (*_WORK, "station", "end_date"))
    )
    directory.problem = replace(problem, pins=pins, bookings=bookings, bans=problem.bans + bans)
    return replace(directory.problem, replan=_replan(context, config, directory, dated=dated))


def _bans(
    context: Context, directory: Directory, table: Table | None, kind: Literal["blackout", "forbid"]
) -> tuple[Ban, ...]:
    if table is None:
        return ()
    nothing: list[None] = [None] * len(table)
    days = context.days(table, "date") if kind == "forbid" else nothing
    components, actions = (table.texts(role) if kind == "forbid" else nothing for role in _WORK[:2])
    ids, visits, references = map(table.texts, ("aircraft", "visit", "reference"))
    stations = directory.stations_in(table)
    bans: list[Ban] = []
    rows = RepeatedRows(context, table)
    for row, first, last in context.spans(table):
        component = components[row]
        action = actions[row]
        if days[row] and (first or last):
            table.complain(row, None, "the row has both a date and a span", "Keep date, or from and to.")
        if action and not component:
            table.complain(row, None, f"the action '{action}' has no component", "Name its component.")
        names_visits = bool(visits[row] or stations[row])
        if component and names_visits:
            mend = "Forbid one of them; an action's `visits` and `stations` keys keep it to certain visits."
            table.complain(row, None, "the row names both a component and a kind of visit or a station", mend)
        first = first or days[row]
        last = last or days[row]
        rows.is_first(row, (ids[row], first, last, component, action, visits[row], stations[row]), "rule")
        aircraft = directory.aircraft.find_cell(ids[row], table, row, "aircraft")
        entries = directory.offers.all_in_row(visits[row], stations[row], table, row) if names_visits else (None,)
        periods = _touched(directory.problem.horizon, first, last)
        for item in directory.items(aircraft, component, table, row) if component else (None,):
            index = directory.action(item, action, table, row)
            if aircraft is not None and periods:
                bans.extend(
                    Ban(
                        aircraft=aircraft,
                        first=periods[0],
                        last=periods[-1],
                        item=item,
                        action=index,
                        visit=visit,
                        kind=kind,
                        reference=references[row] or "",
                    )
                    for visit in entries
                )
    if len(table) and not bans:
        context.warn_of_no_effect(table.name, "none of its rows is for a day of the horizon")
    return tuple(bans)


def _touched(horizon: Horizon, first: date | None, last: date | None) -> range:
    start = max(0, horizon.period_of(first)) if first else 0
    return range(start, min(horizon.periods, horizon.period_of(last) + 1) if last else horizon.periods)


def _pins(context: Context, directory: Directory, table: Table | None) -> tuple[tuple[Pin, ...], tuple[Booking, ...]]:
    if table is None:
        return (), ()
    pins: list[Pin] = []
    bookings: dict[tuple[int, int, int], Booking] = {}
    horizon = directory.problem.horizon
    rows = RepeatedRows(context, table)
    ids, components, actions, visits, references = map(table.texts, ("aircraft", *_WORK))
    stations = directory.stations_in(table)
    ends = context.days(table, "end_date")
    for row, day in enumerate(context.days(table, "date")):
        if day and not 0 <= horizon.period_of(day) < horizon.periods:
            text = f"{table.place(row)}: the pin on {day} is outside the horizon, and is left out."
            context.warn(text, alike="pins are outside the horizon")
        period = directory.period(day, table, row, "skip")
        reference = references[row] or ""
        aircraft = directory.aircraft.find_cell(ids[row], table, row, "aircraft")
        item = directory.item(aircraft, components[row], table, row)
        action = directory.action(item, actions[row], table, row)
        if (actions[row] and not components[row]) or (item is not None and action is None and not actions[row]):
            mend = "Name both to pin an action, or neither to pin a visit."
            table.complain(row, None, "a component and an action go together", mend)
        visit = directory.offers.one_in_row(visits[row], stations[row], table, row)
        rows.is_first(row, (day, ids[row], components[row], actions[row], visits[row], stations[row]), "pin")
        end = ends[row]
        books_a_visit = components[row] is None or visit is not None or end is not None
        if books_a_visit and not (visits[row] or stations[row]) and len(directory.problem.visits) > 1:
            kinds = ", ".join(directory.offers.kinds.names)
            table.complain(row, None, "a pinned visit must name its kind", f"Give `visit`, one of: {kinds}.")
        if day and end and end < day:
            table.complain(row, "end_date", f"the visit ends on {end}, before it starts on {day}", "Check both dates.")
            continue
        if day is None or period is None or aircraft is None:
            continue
        if item is not None and action is not None:
            pins.append(Pin(item, action, period, reference))
        if books_a_visit:
            booking = Booking(aircraft, period, visit or 0, reference, (end - day).days + 1 if end else None)
            kind = directory.problem.visits[booking.visit]
            least = kind.calendar_days(horizon, period, kind.least_length(0.0))
            if booking.days and booking.days < least and (visit is not None or len(directory.problem.visits) == 1):
                mend = f"Give {horizon.date_of(period * horizon.days_per_period + least - 1)} or later, or no end_date."
                table.complain(row, "end_date", f"{with_article(kind.name)} visit lasts at least {least} days", mend)
            earlier = bookings.setdefault((aircraft, period, visit or 0), booking)
            if booking.days and earlier.days not in (None, booking.days):
                table.complain(row, "end_date", "an earlier pin gives this visit another end", "Give it one end_date.")
            elif booking.days:
                bookings[aircraft, period, visit or 0] = replace(earlier, days=booking.days)
    return tuple(dict.fromkeys(pins)), tuple(bookings.values())


def _replan(context: Context, config: Config, directory: Directory, *, dated: bool) -> Replan | None:
    spec = config.replan
    horizon = directory.problem.horizon
    if spec is None:
        return None
    if spec.previous is None:
        context.fault(("replan", "previous"), "this is empty", "Name the last schedule.")
    context.options = schedule_options(context.options)  # no other table is read after this one
    table = schedule_table(context, directory, spec.previous, ("replan", "previous"))
    previous = plan_from(context, directory, table, "skip")
    # Earlier work shows that the start has moved, and the clocks of the old start would be too young.
    if table and not dated and any(day and day < horizon.start for day in context.days(table, "date")):
        context.warn(
            f"{context.place(('status',))}: the last schedule has work before {horizon.start}, and nothing shows that"
            " the status was brought up to that day. An old status hides the flying since. Run `maintplan roll` on the"
            f" old config, or if the clocks are current, give them as_of {horizon.start}."
        )
    if table and not previous:
        context.warn_of_no_effect(table.name, "none of its work is within the horizon")
    frozen_periods = min(horizon.periods, -(-spec.frozen_days // horizon.days_per_period))
    return Replan(previous, frozen_periods, spec.move_cost)
