"""The settings that trade the analyses' accuracy against their time and memory."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SimulationTuning:
    """How finely a plan's risk is worked out.

    Attributes:
        flying_levels: For drawing failures, the runs are sorted into so many levels of flying. Overflights use each
            run's exact flying.
        flying_levels_with_parameters: The same where the fitted parameters are drawn too, which multiplies the cases.
        grid_bits: A cumulative intensity is tabulated at 2 to this power ages, so that it can be inverted.
        normal_from: A Poisson count with a greater mean is drawn as normal.
        poisson_reach: The standard deviations on either side of its mean within which a Poisson count is looked for.
        most_draws: The most failures of one mode, over all runs, that are followed one by one.
        values_at_once: The runs are taken in batches whose arrays have about so many entries.
        quadrature_points: For the integral over the whole fleet's flying.
        pool_runs: The runs from which the worth of one more unit in a pool is estimated.
    """

    flying_levels: int = 32
    flying_levels_with_parameters: int = 8
    grid_bits: int = 12
    normal_from: float = 1e4
    poisson_reach: float = 9.0
    most_draws: int = 30_000_000
    values_at_once: int = 4_000_000
    quadrature_points: int = 60
    pool_runs: int = 10_000


@dataclass(frozen=True)
class ReplanTuning:
    """How the replans tell a change from the luck of the search.

    Attributes:
        controls: The replans that change nothing but the seed.
        noise_ranges: A difference is noise up to so many times the range of the controls. Three values understate
            their own spread, so this is more than 1.
        least_noise: As a part of the objective. Controls that all stall on one plan have no range at all.
        most_resources: How many of the fullest resources are tried with one more unit.
        nearly_full: The part of its capacity from which a resource counts as full.
        checks_in_a_replan: What a replan takes beyond its time limit, as a multiple of one check of a plan.
    """

    controls: int = 3
    noise_ranges: float = 2.0
    least_noise: float = 1e-4
    most_resources: int = 6
    nearly_full: float = 0.99
    checks_in_a_replan: float = 2.0


SIMULATION = SimulationTuning()
REPLANS = ReplanTuning()
