"""A synthetic fleet that is too big for brute force, and quick to plan."""

import random

from maintplan.config.load import load_problem


def weekly_fleet(aircraft=5, seed=0, periods=40, days_per_period=7):
    rng = random.Random(seed)

    def component(number):
        return {
            "id": f"part{number}",
            "failure": {
                "model": "weibull",
                "shape": 2.5,
                "scale": rng.randint(1500, 4000),
                "unit": "hours",
                "cost": 2e4,
            },
            "actions": [
                {
                    "name": "inspect",
                    "cost": 150,
                    "uses": {"labour": 2},
                    "restores": 0.2,
                    "limit": {"days": 70 + 20 * number},
                },
                {"name": "replace", "cost": rng.randint(2000, 6000), "uses": {"labour": 8}, "restores": 1},
            ],
        }

    return load_problem(
        {
            "version": 1,
            "horizon": {"start": "2027-01-04", "periods": periods, "days_per_period": days_per_period},
            "aircraft": [{"id": f"A{n}", "hours_per_day": rng.uniform(7, 12)} for n in range(aircraft)],
            "status": "new",
            "visits": [{"name": "hangar", "cost": 4000, "uses": {"hangar": 1}}],
            "resources": {"hangar": {"capacity": 1}, "labour": {"capacity": 30}},
            "components": [component(number) for number in range(6)],
        }
    )
