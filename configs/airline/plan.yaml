# A- and C-checks of ten narrow-body aircraft, by the day, for eighteen months. Every number here is synthetic.
#
#   maintplan plan configs/airline/plan.yaml
version: 1
name: Synthetic narrow-body fleet
horizon: {start: 2027-01-04, periods: 546, days_per_period: 1}

aircraft: aircraft.csv         # with each aircraft's hours and cycles since new; N09 retires, and N10 joins
utilisation: utilisation.csv   # the summer months, in which the fleet flies more
status: status.csv             # as planners keep it: the date, hours and cycles at which each check was last done

calendar:
  working_days: [mon, tue, wed, thu, fri]
  holidays: [2027-03-26, 2027-03-29, 2027-12-24, 2027-12-27, 2027-12-31, 2028-04-14, 2028-04-17]

resources:
  a_slot: {capacity: 1}
  c_slot:
    capacity: 1
    extra_cost: 4000           # a day in a rented hangar
    max_extra: 1
    calendar:                  # no heavy work in the summer peak, and a second line in winter
      - {from: 2027-06-15, to: 2027-09-15, capacity: 0}
      - {from: 2027-11-01, to: 2028-02-29, capacity: 2}

min_available: 7

components:
  - id: checks
    actions:
      - name: A
        cost: 9000
        duration: {working_days: 1}
        uses: {a_slot: 1}
        limit: {hours: 750, cycles: 750, days: 120}
        tolerance: {hours: 40, cost: 5000}   # an overrun is paid back from the next interval
      - name: C                # it includes an A-check
        cost: 240000
        duration: {working_days: 12}
        uses: {c_slot: 1}
        min_days_between_starts: 3
        limit: {hours: 7500, cycles: 5000, days: 730}

overrides:                     # the oldest aircraft's next C-check is a heavy one
  - {aircraft: N01, component: checks, action: C, cost: 410000, duration: {working_days: [22, 12]}}

solver: {time_limit: 10}
