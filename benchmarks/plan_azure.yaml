# From the logs of Microsoft's predictive-maintenance sample (microsoft/sqlworkshops, MIT) to a plan: the fleet, its
# status and the failure models all come from the three files as they are. The data are simulated, and are not in this
# repository. They hold no prices, so every cost is assumed.
version: 1
horizon: {start: 2016-01-04, periods: 26, days_per_period: 7}
aircraft: data/azure_simulated/PdM_machines.csv
status: log
visits:
  - {name: stop, cost: 300, uses: {crew: 1}}
resources:
  crew: {capacity: 20}
components:
  - id: comp1
    failure: &failure
      data: data/azure_simulated/PdM_failures.csv
      replacements: data/azure_simulated/PdM_maint.csv
      kind: events
      columns: {aircraft: machineID, component: failure}
      behaviour: renewal
      cost: 8000
    actions: &actions
      - {name: replace, cost: 1000, restores: 1}
  - {id: comp2, failure: *failure, actions: *actions}
  - {id: comp3, failure: *failure, actions: *actions}
  - {id: comp4, failure: *failure, actions: *actions}
