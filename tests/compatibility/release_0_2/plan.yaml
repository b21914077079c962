# yaml-language-server: $schema=plan.schema.json
#
# A starter maintenance programme. Every number in it is synthetic: put your own in their place, then run
#
#   maintplan plan plan.yaml
#
# Paths are relative to this file. A table may be a CSV file, an Excel file or a list of rows.
# A line that starts with "#-" shows one more rule: remove those two characters to switch it on.
version: 1

horizon: {start: 2027-01-04, periods: 150, days_per_period: 1}

# One row for each aircraft: its daily flying, its hours and cycles on the first day, and the price of a ground hour.
aircraft: aircraft.csv

# One row for each task. An interval is due at whichever of its values comes first.
# If your list has other headers, name them:  tasks: {file: mpd.xlsx, columns: {task: TASK NO, interval_hours: FH}}
tasks: tasks.csv

# The man-hours of opening each panel or zone. They are paid once in a visit, however many tasks need it.
access: access.csv

# When each task was last done. For a task that was never done, the point that its threshold counts from.
status: status.csv

programme:
  checks: {A: "750 FH, 4 MO"}   # what 1A and 2A mean in the task list
  leave_out: [34-410]         # tasks that you track elsewhere; every output names them

labour_rate: 85   # for one man-hour

# The kinds of visit. The plan chooses their days, and which tasks go into each.
visits:
  - {name: line, cost: 400, ground_hours: 2, max_man_hours: 12, grounds: false}
  - {name: A, cost: 3500, ground_hours: 10, max_man_hours: 60, uses: {hangar: 1}}
  - {name: C, cost: 30000, ground_hours: 144, max_man_hours: 400, duration: {days: 6}, uses: {hangar: 1}}

resources:
  hangar: {capacity: 1}
  ndt: {capacity: 8}   # named after a skill, so this is man-hours a day

# A part that wears out. It is changed when that pays, in a visit that the programme calls for anyway.
components:
  - id: fuel_pump
    failure: {model: weibull, shape: 3, scale: 5200, unit: hours, cost: 18000, ground_hours: 8}
    actions:
      - {name: inspect, man_hours: 1, skill: mechanical, limit: {hours: 1500}}
      - {name: replace, cost: 3800, man_hours: 6, skill: mechanical, access: 571, visits: [A, C], restores: 1}

# Keep the plan legal if the fleet flies up to 3% more than stated.
margin: {flying: 3%}

# Do no work at weekends or on holidays.
calendar: {working_days: mon-fri, holidays: [2027-05-03], working_days_only: true}

# Days on which an aircraft cannot come in, and a visit that is already booked.
blackouts:
  - {aircraft: S2, from: 2027-04-05, to: 2027-04-11, reference: Charter}
pins:
  - {aircraft: S1, date: 2027-02-08, visit: A}

solver: {method: auto, time_limit: 10}
