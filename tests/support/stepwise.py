"""The rules of stations, due lists, pools and predictions, stepped through one day at a time from their definitions.

It calls nothing of the checker, and none of the problem's helpers for these rules. It takes no long actions, and only
plans that state their kinds of visit.
"""

import math
import random
from collections import Counter, defaultdict
from datetime import timedelta

import numpy as np

from maintplan.constraints.problem.calendar import add_months
from maintplan.constraints.problem.plan import Work

DAYS = 2
HAIR = 1e-6


def visit_facts(problem, aircraft, first_day, works):
    """A visit's man-hours by skill with and without findings, and its least and its real length."""
    kind = problem.visits[works[0].visit]
    actions = [problem.items[work.item].actions[work.action] for work in works]
    routine = Counter()
    for source in [*actions, *(problem.access[n] for n in set().union(*(action.access for action in actions)))]:
        routine.update(source.labour)
    built = problem.aircraft[aircraft].built
    age = ((problem.horizon.start - built).days + first_day) / 365.25 if built else 0
    labour = {
        skill: hours * (1 + kind.findings_ratio + kind.findings_per_year * age) for skill, hours in routine.items()
    }
    least = 1
    if kind.duration:
        least = kind.duration.lengths[0]
        while least < 1 or (
            kind.man_hours_per_day < math.inf
            and (least - kind.duration.lengths[0]) * kind.man_hours_per_day < sum(labour.values()) - HAIR
        ):
            least += 1
    return labour, routine, least, max(least, works[0].days or 1)


def random_visits(problem, seed):
    """Visits of any kind and length that do not overlap, each with some work that allows its kind."""
    rng = random.Random(seed)
    length = problem.horizon.days_per_period
    plan = []
    for aircraft in range(len(problem.aircraft)):
        free_from = 0
        for period in problem.aircraft[aircraft].work_periods(problem.horizon):
            kind, days = rng.randrange(len(problem.visits)), rng.choice((None, None, None, 1, 2, 3))
            works = [
                Work(period, index, number, kind, days)
                for index, item in enumerate(problem.items)
                if item.aircraft == aircraft and rng.random() < 0.6
                if kind in (item.actions[number := rng.randrange(len(item.actions))].visits or [kind])
            ]
            if works and period * length >= free_from and rng.random() < 0.7:
                plan += works
                free_from = period * length + visit_facts(problem, aircraft, period * length, works)[-1]
    return plan


class Stepped:
    """A plan's `broken` rules, as (rule, aircraft, component), and its `objective`."""

    def __init__(self, problem, plan):
        self.problem, self.plan = problem, plan
        self.horizon = problem.horizon
        self.broken = set()
        self.cost = self.downtime = 0.0
        self.spent = Counter()  # by day
        self.load = defaultdict(Counter)  # by resource and day
        self.last_day = {}  # by work
        visits = defaultdict(list)
        for work in plan:
            visits[problem.items[work.item].aircraft, work.period * self.horizon.days_per_period].append(work)
        for (aircraft, first_day), works in visits.items():
            self.visit(aircraft, first_day, works)
        for index, item in enumerate(problem.items):
            for limit in item.limits:
                self.limit(index, limit)
            if item.failure:
                self.failures(index)
        self.resources()
        self.spares()
        for budget in problem.budgets:
            within = sum(cost for day, cost in self.spent.items() if budget.first <= self.date(day) <= budget.last)
            if within > budget.amount + HAIR:
                self.broken.add(("budget", "", ""))
        weights = problem.objective
        self.objective = (
            weights.cost_weight * (self.cost + self.spent.total()) + weights.downtime_weight * self.downtime
        )
        for old in problem.replan.previous if problem.replan else ():
            if not any(work[:3] == old[:3] and old.visit in (None, work.visit) for work in plan):
                self.objective += problem.replan.move_cost

    def date(self, day):
        return self.horizon.start + timedelta(days=day)

    def day(self, date):
        return (date - self.horizon.start).days

    def hour_price(self, aircraft, day):
        if aircraft.daily_downtime_cost is not None and day < len(aircraft.daily_downtime_cost):
            return aircraft.daily_downtime_cost[day]
        if aircraft.monthly_downtime_cost:
            return aircraft.monthly_downtime_cost[self.date(day).month - 1]
        return aircraft.downtime_cost_per_hour

    def visit(self, index, first_day, works):
        problem = self.problem
        aircraft, kind = problem.aircraft[index], problem.visits[works[0].visit]
        labour, routine, least, days = visit_facts(problem, index, first_day, works)
        if (works[0].days or least) < least:
            self.broken.add(("visit_length", aircraft.id, ""))
        if sum(labour.values()) > kind.max_man_hours + HAIR:
            self.broken.add(("max_man_hours", aircraft.id, ""))
        station = None if kind.station is None else problem.stations[kind.station]
        self.spent[first_day] += kind.cost + sum(labour.values()) * (station or problem).labour_rate
        for day in range(first_day, first_day + days):
            self.downtime += (kind.ground_hours / days + kind.ground_hours_per_day) * self.hour_price(aircraft, day)
            for skill in routine:
                staff = station.staff.get(skill) if station else problem.skills[skill].resource
                self.load[staff][day] += labour[skill] / days
        for work in works:
            action = problem.items[work.item].actions[work.action]
            self.spent[first_day] += action.cost - action.man_hours * problem.labour_rate
            self.downtime += action.ground_hours * self.hour_price(aircraft, first_day)
            self.last_day[work] = first_day + days - 1

    def resources(self):
        for index, resource in enumerate(self.problem.resources):
            for day in range(self.horizon.days):
                extra = self.load[index][day] - resource.capacity[day // self.horizon.days_per_period]
                if extra > HAIR and resource.extra_cost is None:
                    self.broken.add(("capacity", "", ""))
                self.cost += max(extra, 0) * (resource.extra_cost or 0)

    def spares(self):
        length = self.horizon.days_per_period
        for part, spare in enumerate(self.problem.spares):
            for day in range(self.horizon.days):
                out = sum(
                    self.problem.items[work.item].actions[work.action].spares.get(part, 0)
                    for work in self.plan
                    if 0 <= day - work.period * length < (spare.turnaround_days or math.inf)
                )
                short = max(0, out - spare.supply[day // length])
                if short and spare.lease_per_day is None:
                    self.broken.add(("spares", "", ""))
                self.cost += short * (spare.lease_per_day or 0)

    def limit(self, index, limit):
        """Days are followed by the calendar, and every other counter by its clock."""
        problem = self.problem
        item = problem.items[index]
        aircraft = problem.aircraft[item.aircraft]
        leaves = min(self.horizon.days, self.day(aircraft.retires)) if aircraft.retires else self.horizon.days
        resets, ends = {}, set()
        for work in self.plan:
            other = problem.items[work.item]
            named = other.aircraft == item.aircraft and item.component in other.satisfies + other.terminates
            if named or (work.item == index and work.action in limit.reset_by):
                resets[day := work.period * self.horizon.days_per_period] = self.last_day[work]
                ends |= {day} if named and item.component in other.terminates else set()

        if limit.handback and any(last_day >= self.day(aircraft.retires) for last_day in resets.values()):
            self.broken.add(("return", aircraft.id, item.component))
        span = _Span(self, limit, np.array(limit.since), 0, first=True)
        overdue = span.passes(0)
        for day, usage in enumerate(aircraft.usage_by_day(self.horizon).T[:leaves]):
            if day in resets:
                self.cost += limit.tolerance_cost * span.tolerance_share(day)
                if day in ends:
                    return
                span = _Span(self, limit, span.owed(day), resets[day], first=False)
            elif overdue and day == 0:
                self.broken.add((limit.kind, aircraft.id, item.component))
            if day >= span.runs_from:
                span.clock += usage
                if span.passes(day + 1):
                    self.broken.add((limit.kind, aircraft.id, item.component))
        self.cost += limit.tolerance_cost * span.tolerance_share(max(leaves, span.runs_from))
        if limit.handback:
            asked = np.array(limit.handback.remaining)
            asked[DAYS] = max(asked[DAYS], self.day(add_months(aircraft.retires, limit.handback.months or 0)) - leaves)
            left = -span.excess(leaves)
            left[DAYS] = min(left[DAYS], span.due_date - leaves)
            if ((asked > 0) & (left < asked - HAIR)).any():
                self.broken.add(("return", aircraft.id, item.component))

    def failures(self, index):
        """Under minimal repair."""
        item = self.problem.items[index]
        failure, aircraft = item.failure, self.problem.aircraft[item.aircraft]
        done = {work.period * self.horizon.days_per_period: work for work in self.plan if work.item == index}
        restores = np.cumsum([action.share for action in item.actions])
        ages = [mode.age for mode in item.modes]
        held_to = [0] * len(ages)
        flown, predicted, expected = 0.0, failure.prediction is not None, 0.0
        for day, usage in enumerate(aircraft.usage_by_day(self.horizon)[failure.unit]):
            if work := done.get(day):
                predicted &= restores[work.action] < 1 - HAIR
                for k, mode in enumerate(item.modes):
                    if work.action >= mode.renewed_from:
                        ages[k], held_to[k] = 0.0, self.last_day[work]
            for k, mode in enumerate(item.modes):
                step = usage if day >= held_to[k] else 0.0
                expected += (
                    0 if predicted else mode.share * np.diff(failure.curves[0].cumulative([ages[k], ages[k] + step]))[0]
                )
                ages[k] += step
            expected += np.diff(failure.prediction.cumulative([flown, flown + usage]))[0] if predicted else 0
            flown += usage
        self.cost += expected * failure.cost
        self.downtime += expected * failure.ground_hours * aircraft.downtime_cost_per_hour


class _Span:
    """A limit from one reset, or from the first day, to the next."""

    def __init__(self, stepped, limit, clock, runs_from, *, first):
        self.clock, self.runs_from = clock, runs_from
        self.value = np.array(limit.first if first else limit.repeat)
        self.later = limit.first_later if first and limit.first_later is not None else limit.later
        due_days = [runs_from + self.value[DAYS] - clock[DAYS]] if self.value[DAYS] < math.inf else []
        if months := limit.first_months if first else limit.repeat_months:
            signed_off = stepped.date(runs_from - math.ceil(clock[DAYS] - HAIR))
            due_days.append(stepped.day(add_months(signed_off, months, to_month_end=limit.to_month_end)))
        self.due_day = (max if self.later else min)(due_days, default=math.inf)
        self.due_date = stepped.day(limit.due_date) if first and limit.due_date else math.inf
        self.extension = np.zeros(len(clock))
        self.date_extension = 0
        if first and limit.extension:
            self.extension += limit.extension.amount

            def days_in_months(day):
                if day == math.inf:
                    return 0
                return stepped.day(
                    add_months(stepped.date(math.floor(day + HAIR)), limit.extension.months)
                ) - math.floor(day + HAIR)

            self.date_extension = self.extension[DAYS] + days_in_months(self.due_date)
            self.extension[DAYS] += days_in_months(self.due_day)
        self.allowance = np.maximum(limit.tolerance, self.extension)

    def excess(self, morning):
        excess = self.clock - self.value
        excess[DAYS] = morning - self.due_day
        return excess

    def _beyond(self, morning, allowance):
        beyond = (self.excess(morning) > allowance + HAIR)[self.excess(morning) > -math.inf]
        return len(beyond) > 0 and (beyond.all() if self.later else beyond.any())

    def passes(self, morning):
        return self._beyond(morning, self.allowance) or morning > self.due_date + self.date_extension

    def _overrun(self, morning):
        return self.excess(morning).clip(0, self.allowance) * self._beyond(morning, 0)

    def owed(self, morning):
        owed = self._overrun(morning)
        owed[DAYS] = max(owed[DAYS], min(morning - self.due_date, self.date_extension))
        return owed

    def tolerance_share(self, morning):
        return max((self._overrun(morning) - self.extension).clip(0) / self.allowance.clip(HAIR))
