"""What the bounds are tuned by. It sets how fast and how far a bound rises, and never whether it is valid."""

from dataclasses import dataclass

from maintplan.optimizer.runtime.params import Params


@dataclass(frozen=True)
class AircraftBoundParams(Params):
    """The bound that branches on each aircraft's checks."""

    # Which entries are checks: the cheapest that costs so many times the one before and is seldom needed, and all above
    check_price_ratio: float = 2.0
    few_checks: int = 4  # what seldom is, if any entry is needed no more often
    most_checks: int = 12  # Plans with more get only the first bound.

    # The tree
    vague_window: float = 0.2  # of the horizon. Wider windows are split before kinds and stations are.
    wide_window: float = 0.03  # likewise, before lengths and counts of visits are
    first_branches: int = 6  # that are made even with no time
    most_branches: int = 20_000
    hopeless: float = 0.02  # A branch that is this part above the least gets no more steps for now.
    wide_hopeless: float = 0.003  # instead, while a window is wide, since a split then gains more than steps do
    retries: int = 2  # of a branch that cannot be split
    spare_visits: int = 4  # times the visits that the deadlines need: higher counts are not told apart

    # The steps of the caps' prices. A stride is the gain that a step aims at, as a part of the bound.
    root_stride: float = 0.03
    stride: float = 0.002
    faster: float = 1.3  # multiplies the stride after a gain
    slower: float = 0.6  # and after a setback
    root_setbacks: int = 30
    setbacks: int = 8
    wide_setbacks: int = 2  # instead, while a window is wide
    most_steps: int = 100
    longest_step: float = 0.3  # of the dearest price of a man-hour

    # Lost yield
    tracked: tuple[int, ...] = (3, 5, 7, 9, 12, 16)  # the numbers of groups that are tried in turn
    alike_intervals: float = 1.03  # A group's intervals are within this ratio,
    alike_first_due: float = 0.1  # and it is first due within this part of an interval.
    steady_interval: float = 1.06  # the most by which a tracked interval may vary over the horizon
    frequent_access: float = 2.5  # times the shortest interval: an access that is needed sooner can be tracked
    visit_worths: tuple[float, ...] = (0.09, 0.17, 0.27, 0.38, 0.55, 0.8, 1.6)  # of the man-hours in a typical visit
    fewest_labels: int = 20_000
    labels_a_second: float = 5e4  # more, for each second that the aircraft is given
    most_labels: int = 1_500_000
    label_growth: float = 4.0  # that is expected from one number of groups to the next

    # The prices of a man-hour at which wear is tabulated, as parts of its price in a full visit. The first is 0.
    wear_prices: tuple[float, ...] = (0.0, 0.6, 1.0)

    # Time
    quick_round: float = 0.15  # the part that a first, quick round over the fleet may take
    least_use: float = 0.5  # Turns are lengthened for the time that earlier ones left unused, down to this part.
    longer_turn: float = 1.5  # An aircraft starts again only if it can have so many times as long.


@dataclass(frozen=True)
class PricingParams(Params):
    """The Lagrangian bound, which prices the items one by one."""

    # How much work
    rounds: int = 3000
    brief_rounds: int = 150
    branches: int = 2000  # of each aircraft
    cells_a_second: float = 50_000  # items × periods, up to which it runs although it leaves out caps or access
    steps_a_second: float = 1e9  # of the item solver
    label_steps_a_second: float = 3e6  # for all the items that need labels, in each round
    enough_rounds: int = 25  # With time for fewer, the levels of slow items are priced apart.
    slow_stride: int = 3  # from which an item is slow
    enough_consensus_rounds: int = 10
    most_consensus_rounds: int = 1000
    rounds_before_branching: int = 1000  # With time for fewer, more rounds gain more than branches do.
    most_arc_bytes: float = 6e8
    most_branch_bytes: float = 3e8

    # Parts of the time that is left
    aircraft_part: float = 0.5  # for the bound by aircraft, where this one follows
    brief_part: float = 0.2  # of that, in a brief run
    free_visits_part: float = 0.1
    consensus_part: float = 0.4  # where branching follows
    climbing_part: float = 0.55  # where branching or a dive follows
    diving_part: float = 0.85

    # The buckets' prices. A memory is the newest slope's weight in a running average.
    price_step: float = 0.12
    highest_price: float = 1e6  # times a bucket's typical penalty
    fresh: float = 0.1  # the newest slope's weight in a step, beside that average
    memory: float = 20.0  # over the number of rounds
    memories: tuple[float, float] = (0.06, 0.2)  # the least and the most
    last_pace: float = 6.0  # over the number of rounds
    most_last_pace: float = 0.08
    first_gain: float = 0.2  # In few rounds each bucket has a step of its own: so many times the usual one.
    gains: tuple[float, float] = (0.05, 10.0)  # the least and the most
    faster: float = 1.3
    slower: float = 0.6
    last_adapted_pace: float = 0.2

    # The items' weights in a visit
    weight_step: float = 3.0
    premium_step: float = 1.0
    steepest: float = 5.0  # slope, in visit prices
    least_weight: float = 5e-4  # of an even one, so that a weight that has died out can grow again
    tilt: float = 2.0  # The nth tightest item starts with n to the minus this power.
    tilt_of_long_visits: float = 8.0

    # The items' charges for an arc
    charge_step: float = 1.5  # of the difference in min-marginals, spread over the arcs of a path
    last_charge_pace: float = 0.4
    most_momentum: float = 0.85
    momentum_lag: float = 4.0  # the rounds after which the momentum is a half
    highest_marginal: float = 10.0  # in visit prices

    # Branching
    branch_steps: int = 15
    branch_paces: tuple[float, float] = (0.6, 0.1)  # the first and the last
    branch_memory: float = 0.1
    retries: int = 6  # for a branch that has nothing left to decide, each with smaller steps
    retry_pace: float = 0.7
    best_chance: float = 0.6  # of a visit to branch on. Leaving out a likely one gains more than forcing an unlikely.
    least_doubt: float = 0.02  # A chance nearer than this to 0 or 1 is not worth a branch.
    least_work_doubt: float = 0.002  # likewise, times the scarce resource's weight in the visit
    deposit: float = 10.0  # in visit prices

    # Partial pricing and the dive
    full_round_every: int = 25
    recent_rounds: int = 90
    sample: float = 0.03  # of the dates that an item has not lately chosen
    dive_sample: float = 0.003
    surcharges: tuple[float, float] = (0.02, 1.0)  # the first and the last, times a bucket's typical penalty
    dive_pace: float = 0.15
    dive_memory: float = 0.5


PRICING = PricingParams()
