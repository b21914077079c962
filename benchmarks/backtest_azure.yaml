# The back-test on Microsoft's predictive-maintenance sample (microsoft/sqlworkshops, MIT). The data are simulated, and
# are not in this repository. They hold no prices, so every cost below is assumed.
version: 1
horizon: {start: 2015-07-06, periods: 25, days_per_period: 7}
aircraft: azure_machines.csv
status: log
visits:
  - {name: stop, cost: 200, ground_hours: 1}
components:
  - id: comp1
    failure: &failure
      data: data/azure_simulated/PdM_failures.csv
      replacements: data/azure_simulated/PdM_maint.csv
      kind: events
      columns: {aircraft: machineID, component: failure}
      behaviour: renewal
      cost: 8000
      ground_hours: 8
    actions: &actions
      - {name: replace, cost: 1000, ground_hours: 1, restores: 1}
  - {id: comp2, failure: *failure, actions: *actions}
  - {id: comp3, failure: *failure, actions: *actions}
  - {id: comp4, failure: *failure, actions: *actions}
