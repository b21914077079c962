"""What the bounds are tuned by. None of it can make a bound invalid: it only sets how fast and how far one rises."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AircraftBoundParams:
    """The branch and bound of one aircraft's checks.

    Attributes:
        check_price_ratio: A kind of visit can count as a check if it costs this many times the next cheaper kind.
        few_checks: The cheapest such kind that is needed no more often than this is branched on, with all dearer ones.
        most_checks: Failing that, one that is needed up to this often. Plans with more get only the first bound.
        wide_window: Windows wider than this part of the horizon are split before lengths and counts of visits are.
        first_branches: The branches of the quick first round over the fleet.
        most_branches: The branches after which a tree stops growing, however much time is left.
        root_steps: The steps of the prices at a root.
        steps: The same at any other branch, which starts from its parent's prices.
        root_stride: The gain that a root's first step aims at, as a part of the bound.
        stride: The same for any other branch.
        hopeless: A branch that is this part above the least open one gets no more steps for now.
        tracked: The numbers of frequent classes whose lost yield is worked out together, in the order of trying.
        alike_intervals: Classes are tracked as one if their intervals are within this ratio,
        alike_first_due: and they are first due within this part of an interval.
        visit_worths: The man-hours that a routine visit is traded for, as parts of those of all tracked classes.
        labels_a_second: The labels that lost yield may take, for each second that the aircraft is given.
        most_labels: The same in all, which bounds the memory.
        label_growth: How many times the labels the next number of tracked classes is expected to need.
        wear_prices: The prices of a man-hour at which wear is tabulated, as parts of the price in a full visit.
    """

    check_price_ratio: float = 2.0
    few_checks: int = 4
    most_checks: int = 12
    wide_window: float = 0.03
    first_branches: int = 20
    most_branches: int = 20_000
    root_setbacks: int = 30
    setbacks: int = 8
    most_steps: int = 100
    faster: float = 1.3
    slower: float = 0.6
    root_stride: float = 0.03
    stride: float = 0.002
    hopeless: float = 0.02
    tracked: tuple[int, ...] = (3, 5, 7, 9, 11, 13)
    alike_intervals: float = 1.03
    alike_first_due: float = 0.1
    visit_worths: tuple[float, ...] = (0.12, 0.22, 0.35, 0.5, 0.7, 1.0, 2.0)
    labels_a_second: float = 3e5
    most_labels: int = 1_500_000
    label_growth: float = 4.0
    wear_prices: tuple[float, ...] = (0.0, 0.6, 1.0)
    fewest_labels: int = 20_000
    steady_interval: float = 1.06
    spare_visits: int = 4
    retries: int = 2
    longest_step: float = 0.3
    longer_turn: float = 1.5


@dataclass(frozen=True)
class PricingParams:
    premium_step: float = 1.0
    least_weight: float = 5e-4
    label_steps_a_second: float = 3e6


PRICING = PricingParams()
