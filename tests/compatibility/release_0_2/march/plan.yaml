version: 1
horizon: {start: 2027-03-01, periods: 150, days_per_period: 1}
aircraft: aircraft.csv
tasks: tasks.csv
access: access.csv
status: status.csv
programme: {checks: {A: "750 FH, 4 MO"}, leave_out: [34-410]}
labour_rate: 85
visits:
  - {name: line, cost: 400, ground_hours: 2, max_man_hours: 12, grounds: false}
  - {name: A, cost: 3500, ground_hours: 10, max_man_hours: 60, uses: {hangar: 1}}
  - {name: C, cost: 30000, ground_hours: 144, max_man_hours: 400, duration: {days: 6}, uses: {hangar: 1}}
resources: {hangar: {capacity: 1}, ndt: {capacity: 8}}
components:
  - id: fuel_pump
    failure: {model: weibull, shape: 3, scale: 5200, unit: hours, cost: 18000, ground_hours: 8}
    actions:
      - {name: inspect, man_hours: 1, skill: mechanical, limit: {hours: 1500}}
      - {name: replace, cost: 3800, man_hours: 6, skill: mechanical, access: 571, visits: [A, C], restores: 1}
margin: {flying: "3%"}
calendar: {working_days: mon-fri, holidays: [2027-05-03], working_days_only: true}
blackouts: [{aircraft: S2, from: 2027-04-05, to: 2027-04-11, reference: Charter}]
pins: null
solver: {method: auto, time_limit: 10}
replan: {previous: last_plan.csv, move_cost: 21}
