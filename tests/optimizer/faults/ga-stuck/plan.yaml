version: 1
horizon: {"start": "2028-01-31", "periods": 39, "days_per_period": 1}
aircraft: "aircraft.csv"
visits: [{"name": "A", "cost": 1000, "ground_hours": 0, "uses": {"bay": 1}, "max_man_hours": 12}, {"name": "C", "cost": 200, "ground_hours": 0, "uses": {"dock": 1}, "duration": {"days": 5}}]
labour_rate: 0
access: "access.csv"
tasks: "tasks.csv"
components: [{"id": "K0", "actions": [{"name": "a0", "cost": 50, "ground_hours": 0, "restores": 1, "limit": {"days": 21}, "uses": {"crew": 1}}], "failure": {"model": "table", "from_age": [0, 50, 151], "rate": [0.00355, 0.0054, 0.00537], "unit": "hours", "cost": 6000, "ground_hours": 5}}]
status: "status.csv"
resources: {"bay": {"capacity": 2}, "dock": {"capacity": 1}, "crew": {"capacity": 1}}
margin: {"flying": 0.02}
objective: {"end_of_horizon": "free", "cost_weight": 1, "downtime_weight": 2}
