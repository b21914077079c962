# Six engines, planned from their sensors. All the data are synthetic.
version: 1
horizon: {start: 2027-01-04, periods: 26, days_per_period: 7}
aircraft:
  - {id: A1, hours_per_day: 10}
  - {id: A2, hours_per_day: 10}
  - {id: A3, hours_per_day: 10}
  - {id: A4, hours_per_day: 10}
  - {id: A5, hours_per_day: 10}
  - {id: A6, hours_per_day: 10}
status: status.csv
predictions: predictions.csv   # the installed engines, from `maintplan predict readings.csv`
resources:
  shop: {capacity: 1}
components:
  - id: engine
    # The next engine has no readings yet, so it follows the lives of the earlier ones.
    failure: {data: history.csv, kind: condition, behaviour: renewal, cost: 900000}
    actions:
      - {name: replace, cost: 100000, uses: {shop: 1}, restores: 1}
