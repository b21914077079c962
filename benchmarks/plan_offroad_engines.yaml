# Counts the failures of 193 off-road engine histories (Toledo, Freitas, Colosimo and Gilardoni 2016) in bins of
# operating hours, fits a Poisson regression to them, and plans two years of overhauls for six such engines.
# The data are not in this repository. The fleet, its ages and every cost are assumed.
version: 1
horizon: {start: 2027-01-04, periods: 52, days_per_period: 14}
aircraft:
  - {id: T1, hours_per_day: 14}
  - {id: T2, hours_per_day: 14}
  - {id: T3, hours_per_day: 17}
  - {id: T4, hours_per_day: 17}
  - {id: T5, hours_per_day: 20}
  - {id: T6, hours_per_day: 20}
status:
  - {aircraft: T1, component: engine, action: overhaul, hours_since: 1000}
  - {aircraft: T2, component: engine, action: overhaul, hours_since: 12000}
  - {aircraft: T3, component: engine, action: overhaul, hours_since: 4000}
  - {aircraft: T4, component: engine, action: overhaul, hours_since: 9000}
  - {aircraft: T5, component: engine, action: overhaul, hours_since: 6500}
  - {aircraft: T6, component: engine, action: overhaul, hours_since: 15000}
visits:
  - {name: shop, cost: 2000, uses: {bay: 1}}
resources:
  bay: {capacity: 1}
components:
  - id: engine
    failure:
      data: data/offroad_engines.csv
      kind: events
      columns: {aircraft: System, age: Time, event: Type}
      model: poisson
      bin: 2000
      cost: 90000
    actions:
      - {name: overhaul, cost: 30000, restores: 1}
