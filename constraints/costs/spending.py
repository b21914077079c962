"""The money and the ground time of a plan's actions, visits, failures and waiting."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maintplan.constraints.problem import Problem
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
    """By item, given the price of a ground hour by aircraft and day."""
    items = timeline.problem.items
    cost = [0.0] * len(items)
    hours = [0.0] * len(items)
    downtime = [0.0] * len(items)
    for done in timeline.work:
        item = items[done.item]
        action = item.actions[done.action]
        cost[done.item] += action.cost
        if action.ground_hours:
            hours[done.item] += action.ground_hours
            downtime[done.item] += action.ground_hours * hour_price[item.aircraft, done.starts]
    return Spend(np.array(cost), np.array(hours), np.array(downtime))


def visit_spend(timeline: Timeline) -> Spend:
    """By aircraft, access and findings included."""
    spend = Spend(*np.zeros((3, len(timeline.problem.aircraft))))
    for visit in timeline.visits:
        spend.cost[visit.aircraft] += visit.cost(timeline.problem)
        spend.hours[visit.aircraft] += visit.ground_hours
        spend.downtime[visit.aircraft] += visit.downtime
    return spend


def waiting_spend(problem: Problem, waits: Sequence[Wait]) -> Spend:
    """By aircraft."""
    spend = Spend(*np.zeros((3, len(problem.aircraft))))
    for wait in waits:
        aircraft = problem.aircraft[wait.aircraft]
        first_day = aircraft.first_day(problem.horizon)
        prices = problem.objective.wait_costs(aircraft, problem.horizon)
        spend.hours[wait.aircraft] = HOURS_PER_DAY * wait.days
        spend.downtime[wait.aircraft] = HOURS_PER_DAY * prices[first_day : first_day + wait.days].sum()
    return spend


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
