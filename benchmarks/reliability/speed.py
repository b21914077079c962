"""The CPU time of the whole `fit` command on synthetic logs. Set OMP_NUM_THREADS=1.

python -m benchmarks.reliability.speed
"""

import csv
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.reliability.synthetic import (
    AIRCRAFT,
    DAYS,
    category_rates,
    defect_log,
)


def main():
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for rows in (13_000, 130_000):
            rng = np.random.default_rng(1)
            path = Path(folder, "log.csv")
            rates = category_rates(rng, 1, 450)
            counts = 1 + rng.multinomial(rows - len(rates), np.array(list(rates.values())) * AIRCRAFT * DAYS)
            log = defect_log(rng, dict(zip(rates, counts, strict=True)))
            with path.open("w", newline="") as file:
                writer = csv.DictWriter(file, log[0])
                writer.writeheader()
                writer.writerows(log)
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            command = [sys.executable, "-c", "from maintplan.cli import main; main()", "fit", path, "--kind", "events"]
            subprocess.run([*command, "--save", Path(folder, f"{rows}.json")], check=True, capture_output=True)
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            seconds.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
            print(f"{rows:,} rows, 450 categories: {seconds[-1]:.1f} s for the whole command")
    print(f"ten times the rows take {seconds[1] / seconds[0]:.1f} times as long")


if __name__ == "__main__":
    main()
