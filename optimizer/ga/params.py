"""The tuning of the genetic algorithm. `Settings` can override the rates, the tournament and the population."""

from dataclasses import dataclass

from maintplan.optimizer.runtime.params import Params


@dataclass(frozen=True)
class GeneticParams(Params):
    """The operators, the population and the pace. Work is in sweeps of the local search, unless stated."""

    crossover_rate: float = 0.8
    mutation_rate: float = 0.9
    tournament_size: int = 2
    time_crossovers: float = 0.5  # the part of the crossovers that are in time, divided by the number of aircraft
    choosing: float = 0.3  # the most of a child's work for choosing the cheapest plans of its aircraft
    polishing_heat: float = 0.1  # of a child that is not mutated
    reheat: tuple[float, float] = (0.1, 0.8)
    rebuilt: tuple[float, float] = (0.05, 0.3)  # the part of the fleet that `rebuild` plans afresh

    loose_gap: float = 20  # the mean periods between visits beyond which aircraft are improved one at a time

    population: tuple[int, int] = (4, 16)  # the least and the most
    counted_population: int = 6  # instead, under a count of generations
    fresh_one_in: int = 4  # of a generation's children, where there is time for fresh ones
    pool_plans: int = 6000  # for the whole fleet
    pool_plans_each: int = 400

    growth: float = 4.0  # of the work from one quick generation to the next
    quick_time: float = 0.05  # of the time that is left, for one quick generation
    most_quick_sweeps: float = 64
    slow_time: float = 0.55
    loose_slow_time: float = 0.7  # instead, where aircraft are improved one at a time
    most_slow_sweeps: float = 2000
    generations: int = 6  # that the third part of a run should have, at least
    loose_generations: int = 12
    most_sweeps: float = 300  # for one of its children
    counted_sweeps: float = 16  # instead, under a count of generations, which then says how long the run is
    sweeps_wanted: float = 200  # for one child, before the population grows
    first_rate: float = 3e8  # work in a second, until it is measured


@dataclass(frozen=True)
class AssignmentParams(Params):
    """The annealing that chooses a plan for each aircraft. Money is in typical differences between its offers."""

    stages: int = 30
    temperature: tuple[float, float] = (0.15, 0.01)
    first_penalty: float = 1.0  # for an overload by a typical load
    penalty_range: tuple[float, float] = (1e-4, 1e9)  # as multiples of the first
    rise: float = 1.15  # of an overloaded bucket's penalty, after each sweep over the aircraft
    fall: float = 0.99  # of the other penalties
    fall_if_legal: float = 0.85
    pair: float = 0.6  # the chance that a move takes out a second aircraft
    most_sweeps_per_offer: float = 20  # With few offers there is little to find.
