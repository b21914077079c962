"""The money and the ground time of a plan's actions, visits, failures and waiting."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem.calendar import HOURS_PER_DAY
from maintplan.constraints.timeline.assessment import Wait
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Floats


class Spend(NamedTuple):
    """Unweighted amounts, by item or by aircraft."""

    cost: Floats
    hours: Floats  # on the ground
    downtime: Floats  # the price of those hours, and of undetected time


def action_spend(timeline: Timeline, hour_price: Floats) -> Spend:
    """By item, given the price of a ground hour for each item."""
    items = timeline.problem.items
    cost = [0.0] * len(items)
    hours = [0.0] * len(items)
    for done in timeline.work:
        action = items[done.item].actions[done.action]
        cost[done.item] += action.cost
        hours[done.item] += action.ground_hours
    return Spend(np.array(cost), np.array(hours), hour_price * hours)


def visit_spend(timeline: Timeline, hour_price: Floats) -> Spend:
    """By aircraft, access included, given the price of a ground hour for each aircraft."""
    cost = np.zeros(len(hour_price))
    hours = np.zeros(len(hour_price))
    for visit in timeline.visits:
        cost[visit.aircraft] += visit.cost(timeline.problem)
        hours[visit.aircraft] += timeline.problem.visits[visit.kind].ground_hours
    return Spend(cost, hours, hour_price * hours)


def waiting_spend(waits: Sequence[Wait], hour_price: Floats) -> Spend:
    """By aircraft, given the price of a ground hour for each aircraft."""
    hours = np.zeros(len(hour_price))
    for wait in waits:
        hours[wait.aircraft] = HOURS_PER_DAY * wait.days
    return Spend(np.zeros(len(hour_price)), hours, hour_price * hours)


def failure_spend(timeline: Timeline, failures: Floats, undetected: Floats, hour_price: Floats) -> Spend:
    """By item, given each item's expected failures, their undetected time and the price of a ground hour."""
    cost = np.zeros(len(failures))
    hours = np.zeros(len(failures))
    undetected_cost = np.zeros(len(failures))
    for index, item in enumerate(timeline.problem.items):
        if item.failure:
            cost[index] = item.failure.cost
            hours[index] = item.failure.ground_hours
            undetected_cost[index] = item.failure.undetected_cost
    return Spend(cost * failures, hours * failures, hour_price * hours * failures + undetected_cost * undetected)
