version: 1
horizon: {"start": "2027-01-29", "periods": 35, "days_per_period": 1}
aircraft: "aircraft.csv"
utilisation: [{"aircraft": "A0", "month": 1, "hours_per_day": 0, "cycles_per_day": 1}, {"aircraft": "A0", "month": 2, "hours_per_day": 0, "cycles_per_day": 4}, {"aircraft": "A0", "month": 3, "hours_per_day": 11, "cycles_per_day": 1}, {"aircraft": "A0", "month": 4, "hours_per_day": 11, "cycles_per_day": 1}, {"aircraft": "A0", "month": 5, "hours_per_day": 0, "cycles_per_day": 1}, {"aircraft": "A0", "month": 6, "hours_per_day": 11, "cycles_per_day": 4}, {"aircraft": "A0", "month": 7, "hours_per_day": 11, "cycles_per_day": 4}, {"aircraft": "A0", "month": 8, "hours_per_day": 0, "cycles_per_day": 1}, {"aircraft": "A0", "month": 9, "hours_per_day": 4, "cycles_per_day": 4}, {"aircraft": "A0", "month": 10, "hours_per_day": 4, "cycles_per_day": 4}, {"aircraft": "A0", "month": 11, "hours_per_day": 11, "cycles_per_day": 4}, {"aircraft": "A0", "month": 12, "hours_per_day": 0, "cycles_per_day": 1}]
visits: [{"name": "A", "cost": 1000, "ground_hours": 0, "uses": {"bay": 1}}, {"name": "C", "cost": 200, "ground_hours": 0, "uses": {"bay": 1}, "duration": {"days": 6}}]
labour_rate: 0
access: "access.csv"
tasks: "tasks.csv"
components: [{"id": "K0", "actions": [{"name": "a0", "cost": 200, "ground_hours": 0, "restores": 0.3, "limit": {"months": 1, "cycles": 36}, "tolerance": {"percent": 20, "cost": 300}, "visits": ["C"], "uses": {"crew": 1}}], "failure": {"model": "weibull", "shape": 2.5, "scale": 268, "unit": "hours", "cost": 6000, "ground_hours": 0}}, {"id": "K1", "actions": [{"name": "a0", "cost": 200, "ground_hours": 1, "limit": {"hours": 117, "days": 13}, "visits": ["C"]}, {"name": "a1", "cost": 100, "ground_hours": 0, "limit": {"months": 1}, "visits": ["C"]}]}]
status: "status.csv"
resources: {"bay": {"capacity": 1}, "crew": {"capacity": 1}}
blackouts: [{"aircraft": "A1", "from": "2027-02-11", "to": "2027-02-15"}]
margin: {"flying": 0.02}
objective: {"end_of_horizon": "value", "cost_weight": 1, "downtime_weight": 0}
