"""The tuning of the local search. The defaults were chosen on the cases of docs/benchmarks.md."""

from dataclasses import dataclass, fields

from maintplan.optimizer.kernels.bundle import REAL, record
from maintplan.optimizer.runtime.params import Params


@dataclass(frozen=True)
class MoveParams(Params):
    """Which moves are made, and how. Kernels read these as a record, so a change needs no compilation."""

    # The weights by which a change to the visits is drawn. They add up to 1.
    shift_one: float = 0.36
    shift_several: float = 0.20
    respace: float = 0.16
    drop: float = 0.08
    add: float = 0.08
    change_entry: float = 0.07
    swap: float = 0.05

    # Chances
    heavy: float = 0.15  # that a heavy visit is changed instead, however few they are
    resize: float = 0.08  # that a visit's length is changed instead, where it follows the work
    for_need: float = 0.2  # that a visit is added instead for an item that is late, while one is
    second_change: float = 0.25  # of another change close to the first
    far_shift: float = 0.15  # that a visit may go anywhere, and not only about as far as the next
    pull_back: float = 0.6  # that a visit which comes too late is brought forward, if it is close
    upgrade: float = 0.3  # that the last lighter visit is made heavier, where a heavier one is missing
    odd_entry: float = 0.1  # that a missing visit is not of the cheapest kind that will do
    other_station: float = 0.4  # that it is not at the cheapest station
    refit: float = 0.6  # that the visits which a move has changed then get the length that their work needs
    long_shot: float = 0.02  # that a proposal is tried although its visits alone cost far too much
    trust: float = 0.9  # that an earlier trial of the same visits is believed
    open_visits: float = 0.05  # that a component which has no legal work on the proposed visits may open its own
    regroup: float = 0.3  # that a task is moved together with those that share its access
    anywhere: float = 0.03  # that a component is replanned off its aircraft's visits
    anywhere_if_crowded: float = 0.3
    rebuild: float = 0.024  # that all the components of an aircraft are planned afresh, divided by their number
    sparing: float = 0.1  # that a move sees the stocks as used up over some span
    sample_nearby: float = 0.3  # that a sample of periods includes those around a component's present work
    sample_widely: float = 0.1  # that it includes evenly spaced periods over the whole horizon
    thoroughness: float = 0.005  # that every period is offered instead of a sample

    # Sizes
    burst: float = 300  # the work on one aircraft before the next has its turn, for each unit of its size
    longest_run: float = 8  # of visits that are shifted or spaced out together
    near_search: float = 10  # the periods on either side in which a free start is looked for
    heavy_cost: float = 4  # A heavy visit costs more than so many usual ones.
    neighbours: float = 2  # the visits on either side whose tasks are offered a new one
    neighbours_of_large: float = 6  # instead, where the new one is much larger than they are
    much_larger: float = 4  # as a ratio of caps
    relief_tries: float = 12  # the tasks of an overfull visit that are routed again in each of three rounds
    chain_length: float = 4  # the most components that are replanned to make room for one
    fewest_in_focus: float = 4  # visits
    most_in_focus: float = 10
    most_stride: float = 10  # A component that is sampled more thinly than this is never offered every period.
    quick_label_steps: float = 1500
    thorough_label_steps: float = 100_000

    daring_gap: float = 12  # in periods between visits: beyond it, moves are less daring
    kick: float = 5  # the most that a kick may lose, in typical visits
    kick_tries: float = 30

    # When a move is given up early
    repacking_hope: float = 0.3  # the most that routing the tasks again may gain, in typical visits
    routing_hope: float = 0.3  # likewise, for those that are still to be routed
    relief_hope: float = 0.6  # the most of its crowding and overload that relieving its visits may remove
    least_sample: float = 4  # the components to replan before guessing at the rest
    doubt: float = 1.3  # the standard errors by which that guess is lowered
    doubt_for_new_date: float = 0.15  # and further, for each component that a new date may help

    # The shape of the penalties
    overload_step: float = 0.1  # of a typical use: added to any overload of a bucket
    overfull_step: float = 0.002  # of a visit's cap, likewise
    steepness: float = 3.0  # At a steady price for each man-hour, it would pay to overfill one check and save the next.
    least_penalty: float = 0.003  # as multiples of a bucket's first penalty
    most_penalty: float = 3e5  # Much more would round the true costs away.
    least_price_step: float = 0.018  # It lets a price leave 0.
    urgency_step: float = 1.3  # by which penalties rise faster after each stage without a legal plan
    most_urgency: float = 8


MOVE_PARAMS = record(**{field.name: REAL for field in fields(MoveParams)})


@dataclass(frozen=True)
class CoolingParams(Params):
    """How a cooling goes. A pair gives the values at the hottest and at the coldest; see `arrays.STAGE`."""

    temperature: tuple[float, float] = (0.13, 0.004)
    pressure: tuple[float, float] = (0.8, 3.0)
    softness: tuple[float, float] = (0.10, 0.02)
    noise: tuple[float, float] = (0.12, 0.025)
    lone_fleet_pressure: tuple[float, float] = (0.5, 5.0)  # on one aircraft among others that keep their plans
    packing: float = 0.1
    daring: float = 0.3
    lone_daring: float = 0.1
    relieving: float = 0.1
    focusing: float = 0.9
    kicking: float = 0.15

    # Parts of the whole cooling
    explore_until: float = 0.6
    prices_until: float = 0.8
    mending: float = 0.3  # at most, on top
    overtime: float = 1.25  # the multiple of its time by which mending and quenching must end
    quench: float = 0.03

    # How the buckets learn
    lenience: float = (
        0.02  # Fresh penalties start low, since one that is too high freezes the plan and is slow to fall.
    )
    steps: float = 6000
    rise: float = 0.02
    ease: tuple[float, float] = (0.012, 0.0012)  # at the start and at the end of exploring
    settling_ease: float = 0.0006
    fall: float = 0.05
    steer: float = 0.1

    # Work, for each unit of an aircraft's size
    sweep: float = 2e3  # the shortest search that is worth running
    most_mending_sweeps: float = 10
    shortest_turn: float = 1e3
    longest_turn: float = 1e4
    turn_heat: tuple[float, float] = (0.5, 1.2)  # as parts of the run's

    slice: float = 1e7  # the work between two looks at the clock
    most_notes: float = 120  # the times that a cooling notes the aircraft's plans for the gene pool
    notes_per_sweep: float = 3
    notes_from: float = 0.2  # Before this part of the cooling, the plans are too poor.


@dataclass(frozen=True)
class SearchParams:
    """All the tuning of the local search."""

    moves: MoveParams = MoveParams()
    cooling: CoolingParams = CoolingParams()
