# Nested maintenance forms at 500, 1,000 and 3,000 flight hours, over two years. The intervals are those of the
# Tu-154M in Pisarenko (2014). The fleet, the costs and the failure model are synthetic.
#
#   maintplan plan configs/nested-forms/plan.yaml
version: 1
name: Synthetic Tu-154M fleet
horizon: {start: 2027-01-04, periods: 104, days_per_period: 7}

aircraft:                      # about 1,800 flight hours a year
  - {id: T1, hours_per_day: 4.9, downtime_cost_per_hour: 150}
  - {id: T2, hours_per_day: 5.2, downtime_cost_per_hour: 150}
  - {id: T3, hours_per_day: 4.6, downtime_cost_per_hour: 150}
  - {id: T4, hours_per_day: 5.0, downtime_cost_per_hour: 150}

status:
  - {aircraft: T1, component: airframe, action: form_1, hours_since: 120}
  - {aircraft: T1, component: airframe, action: form_2, hours_since: 610}
  - {aircraft: T1, component: airframe, action: form_3, hours_since: 2580}
  - {aircraft: T2, component: airframe, action: form_1, hours_since: 390}
  - {aircraft: T2, component: airframe, action: form_2, hours_since: 390}
  - {aircraft: T2, component: airframe, action: form_3, hours_since: 1370}
  - {aircraft: T3, component: airframe, action: form_1, hours_since: 260}
  - {aircraft: T3, component: airframe, action: form_2, hours_since: 750}
  - {aircraft: T3, component: airframe, action: form_3, hours_since: 750}
  - {aircraft: T4, component: airframe, state: new}

resources:
  dock: {capacity: 1}

components:
  - id: airframe
    # Defects come faster as the forms age. Where they cost enough, the plan does a form before its limit.
    failure: {model: weibull, shape: 1.8, scale: 190, unit: hours, cost: 900, ground_hours: 12}
    actions:                   # each form includes the lighter ones, and is charged alone
      - {name: form_1, cost: 4000, ground_hours: 54, uses: {dock: 1}, restores: 0.7, limit: {hours: 500}}
      - {name: form_2, cost: 9000, ground_hours: 80, uses: {dock: 1}, restores: 0.9, limit: {hours: 1000}}
      - {name: form_3, cost: 30000, ground_hours: 160, uses: {dock: 1}, restores: 1, limit: {hours: 3000}}

solver: {time_limit: 10}
