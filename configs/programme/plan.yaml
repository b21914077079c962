# A synthetic maintenance programme: six aircraft, 40 tasks and a part that wears out, planned by the day for two years.
# docs/programmes.md explains each key.
version: 1
name: Synthetic programme
horizon: {start: 2027-01-04, periods: 730, days_per_period: 1}

aircraft: aircraft.csv
utilisation: utilisation.csv   # a summer peak for the fleet, and one spell in storage
tasks: tasks.csv
access: access.csv
status: status.csv

programme:
  checks: {A: "750 FH, 4 MO"}
  leave_out: [71-110]   # due at an engine change, which no date can be planned for

labour_rate: 85
visits:
  - {name: line, cost: 400, ground_hours: 2, max_man_hours: 12, grounds: false}
  - {name: A, cost: 3500, ground_hours: 10, max_man_hours: 60, uses: {hangar: 1}}
  - {name: C, cost: 30000, ground_hours: 144, max_man_hours: 400, duration: {days: 6}, uses: {hangar: 1}}
resources:
  hangar: {capacity: 1}
  ndt: {capacity: 8}          # man-hours a day
  structures: {capacity: 20}

components:
  - id: fuel_pump
    failure: {model: weibull, shape: 3, scale: 5200, unit: hours, cost: 18000, ground_hours: 8}
    actions:
      - {name: inspect, man_hours: 1, skill: mechanical, limit: {hours: 1500}}
      - {name: replace, cost: 3800, man_hours: 6, skill: mechanical, access: 571, visits: [A, C], restores: 1}

directives:
  - {id: AD-2026-14, component: 53-310, due: {months: 24}, reference: Synthetic directive on lap joints}

solver: {time_limit: 20}
