# Regulatory rules, spares and two kinds of visit, replanned after an aircraft is lost to a charter.
# Every number, directive and reference here is synthetic.
#
#   maintplan plan configs/regulated/plan.yaml
#
# last_schedule.csv was planned before the charter was known. The results' changes.csv lists what had to move.
version: 1
name: Synthetic regulated fleet
horizon: {start: 2027-01-04, periods: 39, days_per_period: 7}

aircraft:
  - {id: J1, type: jet, hours_per_day: 9, cycles_per_day: 4, downtime_cost_per_hour: 600}
  - {id: J2, type: jet, hours_per_day: 8, cycles_per_day: 4, downtime_cost_per_hour: 600}
  - {id: P1, type: turboprop, hours_per_day: 6, cycles_per_day: 7, downtime_cost_per_hour: 250}
  - {id: P2, type: turboprop, hours_per_day: 6, cycles_per_day: 6, downtime_cost_per_hour: 250, joins: 2027-03-01}

status: status.csv             # with rows for the life limits and the directives

visits:
  - {name: line, cost: 300, ground_hours: 1, grounds: false}
  - {name: hangar, cost: 3000, ground_hours: 6, uses: {bay: 1}}

resources:
  bay: {capacity: 1}
  mechanics: {capacity: 40, extra_cost: 85, max_extra: 20}

spares:
  turbine_disc:
    stock: 1
    deliveries: [{date: 2027-05-03, quantity: 2}]

min_available: 2
max_actions_per_period: 6
budget: 400000
reliability_floor: {reliability: 0.9, reference: Reliability programme 4.2}   # for critical components

components:
  - id: engine
    types: [jet]
    positions: 2
    life_limit: {cycles: 15000, reference: Engine manual 05-10}
    actions:
      - name: borescope
        cost: 900
        ground_hours: 2
        uses: {mechanics: 6}
        first_limit: {cycles: 1500}        # on a new engine
        limit: {cycles: 500}
        min_spacing: {days: 28}
      - {name: change_disc, cost: 70000, ground_hours: 30, uses: {mechanics: 44}, spares: {turbine_disc: 1}, visits: hangar}

  - id: fuel_valve
    critical: true
    failure: {model: weibull, shape: 2.4, scale: 5200, cost: 12000, ground_hours: 6, behaviour: renewal}
    actions:
      - {name: inspect, cost: 200, ground_hours: 1, uses: {mechanics: 2}}
      - {name: replace, cost: 2600, ground_hours: 2, uses: {mechanics: 6}, restores: 1}
      - {name: modify, cost: 4800, ground_hours: 4, uses: {mechanics: 14}, restores: 1, visits: hangar}

  - id: standby_pump
    types: [turboprop]
    # Nobody notices that it has failed until it is tested, and every hour flown without it has a price.
    failure: {model: exponential, rate: 0.0002, cost: 3000, behaviour: hidden, undetected_cost: 40}
    actions:
      - {name: test, cost: 150, ground_hours: 0.5, uses: {mechanics: 1}, limit: {days: 180}}

directives:
  - id: AD-2026-11
    reference: Cracked valve housings
    component: fuel_valve
    types: [jet]
    action: [inspect, replace]
    due: {date: 2027-02-28, hours: 600}    # whichever comes first
    repeat: {hours: 800}
    terminated_by: modify

pins:
  - {aircraft: P1, date: 2027-03-15, visit: hangar, reference: Repainting}
forbid:
  - {aircraft: J2, to: 2027-02-28, component: fuel_valve, action: modify, reference: Kit not yet approved}
blackouts:
  - {aircraft: J2, from: 2027-03-20, to: 2027-03-28, reference: Charter}

replan:
  previous: last_schedule.csv
  frozen_days: 28              # the next four weeks are already with the hangar
  move_cost: 1500              # later work moves only where it must, or where that saves more

solver: {time_limit: 10}
