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


def action_spend(timeline: Timeline) -> Spend:
    """By item. An action's ground hours take the price of its first day."""
    problem, rows, columns = timeline.problem, timeline.rows, timeline.columns
    hours = columns.actions.ground_hours[rows.definition]
    aircraft = columns.aircraft[rows.item]
    prices = np.array([each.downtime_cost_per_hour for each in problem.aircraft], dtype=np.float64)[aircraft]
    for index, each in enumerate(problem.aircraft):
        if each.has_seasonal_price and (own := (aircraft == index) & (hours != 0)).any():
            prices[own] = each.downtime_costs(problem.horizon, problem.horizon.days)[rows.starts[own]]
    amounts = (columns.actions.cost[rows.definition], hours, hours * prices)
    return Spend(*(np.bincount(rows.item, amount, len(problem.items)).astype(np.float64) for amount in amounts))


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


def failure_spend(timeline: Timeline, failures: Floats, undetected: Floats) -> Spend:
    """By item, given each item's expected failures and their undetected time."""
    problem = timeline.problem
    cost, hours, hour_price, undetected_cost = np.zeros((4, len(failures)))
    for index in timeline.columns.failing:
        item = problem.items[index]
        assert item.failure is not None
        cost[index] = item.failure.cost
        hours[index] = item.failure.ground_hours
        hour_price[index] = problem.aircraft[item.aircraft].downtime_cost_per_hour
        undetected_cost[index] = item.failure.undetected_cost
    return Spend(cost * failures, hours * failures, hour_price * hours * failures + undetected_cost * undetected)
