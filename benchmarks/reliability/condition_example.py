"""Writes the synthetic tables of configs/condition. `maintplan predict` then gives its predictions.csv.

python -m benchmarks.reliability.condition_example
"""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.reliability.synthetic import sensor_fleet, sensor_history

FOLDER = Path(__file__).parents[2] / "configs" / "condition"

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    pd.DataFrame(sensor_fleet(rng, 36, watched=5000)).to_csv(FOLDER / "history.csv", index=False, lineterminator="\n")
    readings = []
    for number, worn in enumerate((0.93, 0.88, 0.9, 0.6, 0.45, 0.2), 1):
        history = sensor_history(rng, f"A{number}")
        readings += history[: round(worn * len(history))]
    now = pd.DataFrame(readings).drop(columns="failed")
    now.to_csv(FOLDER / "readings.csv", index=False, lineterminator="\n")
    status = now.groupby("aircraft").hours.max().rename("hours_since").reset_index()
    status.insert(1, "component", "engine")
    status.insert(2, "action", "replace")
    status.to_csv(FOLDER / "status.csv", index=False, lineterminator="\n")
