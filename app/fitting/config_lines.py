"""The lines of a config that plan with a fit."""

import os
from collections.abc import Mapping
from typing import Any

import yaml

from maintplan.fitting.result import FitResult
from maintplan.models.design import AGE, AIRCRAFT_AGE, COMPONENT, LAST_ACTION
from maintplan.models.fitted import BoostedModel, RegressionModel
from maintplan.records.log import ACTIONS
from maintplan.records.names import WHOLE

_MOST_COMPONENTS = 3
_NOT_OF_AIRCRAFT = (AGE, LAST_ACTION, COMPONENT)
_OF_OUTPUT_ALONE = ("within", "ahead", "sigmas", "alert", "base")  # these options change no model


def config_lines(result: FitResult, source: Mapping[str, object], component: str | None = None) -> list[str]:
    """Write the `components` of a config that use a fit.

    Args:
        result: The fit.
        source: The keys that name it: `saved`, or `data` and `kind` with the options of the fit.
        component: The one to write. By default they are the first few.

    Returns:
        Lines of YAML, with comments on what is left to fill in. There are none if no model can be planned with.
    """
    names = [component] if component else list(result.components)[:_MOST_COMPONENTS]
    keys = {key: _plain(value) for key, value in source.items() if key not in _OF_OUTPUT_ALONE}
    lines = [line for name in names for line in _component(result, name, keys)]
    predicted = ["predictions: predictions.csv  # from `maintplan predict`"] if result.conditions else []
    return [*predicted, "components:", *lines] if lines else []


def _component(result: FitResult, name: str, source: Mapping[str, object]) -> list[str]:
    analysis = result.components[name]
    model = analysis.planning
    if isinstance(model, RegressionModel | BoostedModel) and not model.per_exposure:
        return []
    covariates = {covariate.name: covariate for covariate in model.covariates}
    own_name = "part" if name == WHOLE else name
    if COMPONENT in covariates:
        own_name = covariates[COMPONENT].levels[0]
    lines = [f"  - id: {_yaml(own_name)}", "    failure:"]
    lines += [f"      {key}: {_yaml(value)}" for key, value in source.items()]
    if result.unit is None:
        lines.append("      unit: hours  # or cycles or days: the data do not say")
    if analysis.renews:
        lines.append("      behaviour: renewal  # a failed part is replaced; `minimal` if it is repaired in place")
    lines.append("      cost: 0  # fill in: the cost of one failure")
    if needed := [AGE if each == AIRCRAFT_AGE else each for each in covariates if each not in _NOT_OF_AIRCRAFT]:
        lines.append(f"      # The table of aircraft needs the columns {_yaml(needed)}.")
    lines.append("    actions:  # fill in their costs")
    if estimated := getattr(analysis, "restores", {}):
        return [
            *lines,
            *(f"      - {{name: {name}, cost: 0}}  # restores {each:.3g}" for name, each in estimated.items()),
        ]
    if LAST_ACTION in covariates:
        labels = covariates[LAST_ACTION].levels or ACTIONS
        return [*lines, *(f"      - {_yaml({'name': label, 'cost': 0})}" for label in labels)]
    return [*lines, "      - {name: replace, cost: 0, restores: 1}"]


def _plain(value: object) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _yaml(value: object) -> str:
    """One value on one line, quoted wherever YAML would read it as something else."""
    text = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=10**9)
    return text.strip()[1:-1]
