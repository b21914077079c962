# A synthetic network: six aircraft, three stations and a pool of engines, planned by the day for two years.
# docs/stations.md explains each key.
version: 1
name: Synthetic network
horizon: {start: 2027-01-04, periods: 728}

aircraft: aircraft.csv     # N6 goes back to its lessor in October 2028
utilisation: seasons.csv   # ground time is dear in summer and cheap in winter
tasks: tasks.csv
status: status.csv

labour_rate: 90
stations:
  - {name: home, staff: {structures: structures}}
  - {name: outstation, labour_rate: 110}
  - {name: abroad, labour_rate: 50}
visits:
  - {name: A, station: home, cost: 5000, ground_hours: 12, max_man_hours: 120, uses: {hangar: 1}}
  - {name: A, station: outstation, cost: 8000, ground_hours: 14, max_man_hours: 120, uses: {outstation_bay: 1}}
  - name: C
    station: home
    cost: 45000
    ground_hours_per_day: 24
    duration: {days: 2, man_hours_per_day: 220}
    findings: {ratio: 0.1, per_year: 0.04}
    max_man_hours: 3600
    uses: {hangar: 1}
  - name: C
    station: abroad
    cost: 52000            # with the ferry flights
    ground_hours: 20
    ground_hours_per_day: 24
    duration: {days: 2, man_hours_per_day: 220}
    findings: {ratio: 0.1, per_year: 0.04}
    max_man_hours: 3600
    uses: {abroad_slot: 1}
resources:
  hangar: {capacity: 1}
  outstation_bay: {capacity: 1}
  abroad_slot: {capacity: 1}
  structures: {capacity: 110}   # man-hours a day

spares:
  engine: {stock: 1, turnaround_days: 90, lease_per_day: 3000}
components:
  - id: engine
    positions: 2
    failure: {model: weibull, shape: 4, scale: 16000, unit: cycles, cost: 900000, ground_hours: 48, behaviour: renewal}
    actions:
      - {name: change, cost: 400000, man_hours: 40, skill: mechanical, stations: home, spares: {engine: 1}, restores: 1, limit: {cycles: 8000}}

returns:
  - {aircraft: N6, task: 53-100, remaining: 18 MO}
budgets:
  - {year: 2027, amount: 2400000}
  - {year: 2028, amount: 2400000}

solver: {time_limit: 20}
