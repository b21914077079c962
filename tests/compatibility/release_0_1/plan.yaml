# yaml-language-server: $schema=plan.schema.json
#
# A starter project. Every number in it is synthetic: put your own in their place, then run
#
#   maintplan plan plan.yaml
#
# Paths are relative to this file. A table may be a CSV file, an Excel file or a list of rows.
# A line that starts with "#-" shows one more rule: remove those two characters to switch it on.
version: 1

# Work starts on the first day of a period. Use days_per_period: 1 to plan by the day.
horizon: {start: 2027-01-04, periods: 26, days_per_period: 7}

# One row for each aircraft: its daily hours and cycles, and the price of an hour on the ground.
aircraft: aircraft.csv

# The usage since each action was last done, as of the first day. For a new fleet write: status: new
# Its as_of column must match the start, which guards against planning from an old table.
status: status.csv

# All of an aircraft's work in one period is one visit. It is charged once, so grouping work saves money.
visits:
  - {name: hangar, cost: 2000, ground_hours: 4, uses: {hangar: 1}}

# What there is of each thing in a period. The names are yours.
resources:
  hangar: {capacity: 1}
  labour: {capacity: 30, extra_cost: 80}   # hours; overtime is allowed at this price

components:
  - id: fuel_pump
    # Fitted to your records in the same run. Each row of the file is one pump's life, failed or still running.
    failure:
      data: pump_lives.csv
      kind: lives
      unit: hours
      behaviour: renewal   # a failed pump is replaced; with minimal it is patched up and keeps its age
      cost: 16000          # of one failure
      ground_hours: 8
    reliability_floor: {reliability: 0.7}   # the least chance of no failure between services
    # Lightest first. A heavier action gives credit for the lighter ones.
    # `restores` is the part of the wear that an action undoes. A limit holds for whichever unit comes first.
    actions:
      - {name: inspect, cost: 120, ground_hours: 0.5, uses: {labour: 1}, limit: {hours: 750, days: 120}}
      - {name: replace, cost: 3800, ground_hours: 2, uses: {labour: 8}, restores: 1}

  - id: wheel
    positions: [left, right]   # two items on each aircraft: wheel:left and wheel:right
    failure: {model: weibull, shape: 3.5, scale: 1300, unit: cycles, cost: 6000, ground_hours: 3}
    life_limit: {cycles: 1100}   # only the heaviest action resets it
    actions:
      - {name: inspect, cost: 40, uses: {labour: 0.5}, limit: {cycles: 450}}
      - {name: replace, cost: 1100, ground_hours: 1, uses: {labour: 3}, restores: 1}

# Days on which an aircraft cannot come in, and work that is already agreed.
blackouts:
  - {aircraft: A2, from: 2027-04-05, to: 2027-04-18, reference: Charter}
pins:
  - {aircraft: A1, date: 2027-02-01, component: fuel_pump, action: inspect}

# A directive that is due once, by a date.
directives:
  - {id: AD-1, component: fuel_pump, action: [inspect, replace], due: {date: 2027-03-31}}

# The objective is the weighted sum of cost and priced downtime, plus the value of the life used up by the end.
objective: {cost_weight: 1, downtime_weight: 1}

solver: {method: auto, time_limit: 10}
