# Fits the lives of 1,703 jet-engine bearing cages (Abernethy et al. 1983) and plans eight such engines for a year.
# The data are not in this repository. The fleet, its ages and every cost are assumed.
version: 1
horizon: {start: 2027-01-04, periods: 52, days_per_period: 7}
aircraft:
  - {id: E1, hours_per_day: 3}
  - {id: E2, hours_per_day: 3}
  - {id: E3, hours_per_day: 4}
  - {id: E4, hours_per_day: 4}
  - {id: E5, hours_per_day: 5}
  - {id: E6, hours_per_day: 5}
  - {id: E7, hours_per_day: 6}
  - {id: E8, hours_per_day: 6}
status:
  - {aircraft: E1, component: bearing_cage, action: replace, hours_since: 50}
  - {aircraft: E2, component: bearing_cage, action: replace, hours_since: 2050}
  - {aircraft: E3, component: bearing_cage, action: replace, hours_since: 450}
  - {aircraft: E4, component: bearing_cage, action: replace, hours_since: 1650}
  - {aircraft: E5, component: bearing_cage, action: replace, hours_since: 850}
  - {aircraft: E6, component: bearing_cage, action: replace, hours_since: 1250}
  - {aircraft: E7, component: bearing_cage, action: replace, hours_since: 250}
  - {aircraft: E8, component: bearing_cage, action: replace, hours_since: 1850}
visits:
  - {name: shop, cost: 4000, uses: {stand: 1}}
resources:
  stand: {capacity: 1}
components:
  - id: bearing_cage
    failure:
      data: data/bearing_cage.csv
      kind: lives
      columns: {age: hours, failed: event}
      model: weibull   # six failures leave AIC a tie, which the exponential would win
      behaviour: renewal
      cost: 600000
    actions:
      - {name: replace, cost: 6000, restores: 1}
