"""Life fits beside those of lifelines, which the `benchmarks` extra installs. Set OMP_NUM_THREADS=1.

python -m benchmarks.reliability.beside_lifelines
"""

import time

import numpy as np

from benchmarks.reliability.synthetic import (
    best_fit,
    competing_lives,
    further_lives,
)


def _peer_cases(size):
    """For each model: lives, our options, and a function that gives the same parameters from lifelines."""
    import lifelines as peer
    import pandas as pd

    rng = np.random.default_rng(size)

    def weibull(lives):
        found = peer.WeibullFitter().fit(lives.age, lives.failed)
        return {"shape": found.rho_, "scale": found.lambda_}

    def lognormal(lives):
        found = peer.LogNormalFitter().fit(lives.age, lives.failed)
        return {"mu": found.mu_, "sigma": found.sigma_}

    def inspected(lives):
        upper = np.where(lives.failed, lives.age, np.inf)
        found = peer.WeibullFitter().fit_interval_censoring(lives.last_good.clip(1e-9), upper)
        return {"shape": found.rho_, "scale": found.lambda_}

    def regression(fitter, location):
        def parameters(lives):
            rows = pd.DataFrame({"age": lives.age, "failed": lives.failed, **lives.covariates})
            found = fitter().fit(rows, "age", "failed").params_[location]
            return {"intercept": found["Intercept"], "harsh": found["harsh"], "load": found["load"]}

        return parameters

    def modes(lives):
        return {
            f"{mode}: {name}": value
            for mode in ("wear", "defect")
            for name, value in weibull(lives.of_mode(mode)).items()
        }

    return {
        "Weibull": (further_lives(rng, size, watched=900), "weibull", weibull),
        "lognormal": (further_lives(rng, size, "lognormal", watched=1200), "lognormal", lognormal),
        "Weibull, found at inspections": (further_lives(rng, size, inspected=True, watched=1200), "weibull", inspected),
        "Weibull with covariates": (
            further_lives(rng, size, covariates=True, watched=900),
            "weibull",
            regression(peer.WeibullAFTFitter, "lambda_"),
        ),
        "lognormal with covariates": (
            further_lives(rng, size, "lognormal", covariates=True, watched=900),
            "lognormal",
            regression(peer.LogNormalAFTFitter, "mu_"),
        ),
        "two competing modes": (competing_lives(rng, size), "weibull", modes),
    }


def _timed(function, *arguments):
    """The least CPU time of two runs, and the result."""
    runs = []
    for _ in range(2):
        start = time.process_time()
        result = function(*arguments)
        runs.append(time.process_time() - start)
    return min(runs), result


def main():
    print("| Model | Lives | Ours, ms | With the bootstrapped KS test | lifelines, ms | Greatest difference |")
    print("|---|---|---|---|---|---|")
    for size in (100, 10_000):
        for name, (lives, model, by_peer) in _peer_cases(size).items():
            own_time, own = _timed(best_fit, lives, model)
            whole_time, _ = _timed(best_fit, lives, model, 499)
            peer_time, expected = _timed(by_peer, lives)
            difference = max(abs(own.parameters[key] / value - 1) for key, value in expected.items())
            times = " | ".join(f"{1e3 * seconds:.0f}" for seconds in (own_time, whole_time, peer_time))
            print(f"| {name} | {size:,} | {times} | {difference:.0e} |", flush=True)


if __name__ == "__main__":
    main()
