# The main study on a synthetic fleet:  maintplan study configs/study/plan.yaml
# Twelve aircraft fly in normal, harsh or extreme conditions. log.csv has six years of their failures and work.
# The five years before the horizon are fitted. The sixth is planned, and set beside the work that the log shows in it.
version: 1
name: Synthetic study fleet
horizon: {start: 2025-12-29, periods: 51, days_per_period: 7}
aircraft: aircraft.csv
status: log
visits:
  - {name: hangar, cost: 500, ground_hours: 1, uses: {hangar: 1}}
resources:
  hangar: {capacity: 3}
solver: {method: ga, time_limit: 5, target_gap: 0.005}
components:
  - id: fuel pump
    failure: &failure
      data: log.csv
      kind: events
      model: poisson            # the best of the constant, linear and polynomial models
      bin: 200
      fleet: conditions.csv
      flying: flying.csv
      since: 2021-01-04
      failure_renews: false     # a failure is repaired in place
      cost: 5000
      ground_hours: 5
    actions:
      - {name: inspect, cost: 900, ground_hours: 0.5, limit: {hours: 1600}}
      - {name: repair, cost: 1500, ground_hours: 1}
      - {name: replace, cost: 2600, ground_hours: 1}
  - id: brake unit
    failure: *failure
    actions:
      - {name: inspect, cost: 800, ground_hours: 0.5, limit: {hours: 1200}}
      - {name: repair, cost: 1400, ground_hours: 1}
      - {name: replace, cost: 2400, ground_hours: 1}
  - id: air filter
    failure: *failure
    actions:
      - {name: inspect, cost: 700, ground_hours: 0.5, limit: {hours: 1450}}
      - {name: repair, cost: 1300, ground_hours: 0.5}
      - {name: replace, cost: 2000, ground_hours: 1}
