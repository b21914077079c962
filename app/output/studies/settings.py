"""The values of the covariates at which a model's curves are drawn."""

from collections.abc import Sequence

from maintplan.models.design import AGE, LAST_ACTION, Covariate
from maintplan.writing.text import format_number

Values = dict[str, float | str]

_MOST_CURVES = 8


def varied(covariates: Sequence[Covariate]) -> Covariate | None:
    """The covariate whose effect is drawn: the first of the aircraft's own labels, else the first of any kind."""
    others = [covariate for covariate in covariates if covariate.name != AGE]
    return min(others, key=lambda each: (each.name == LAST_ACTION, not each.levels), default=None)


def settings_of(covariates: Sequence[Covariate]) -> dict[str, Values]:
    """Choose the curves to draw.

    Args:
        covariates: Those of a model.

    Returns:
        By the curve's name, a value for each covariate but the age. One covariate runs through its labels, or its two
        ends, and the rest stay at their reference. A model without covariates has one curve, whose name is empty.
    """
    reference: Values = {
        each.name: each.levels[0] if each.levels else each.low for each in covariates if each.name != AGE
    }
    covariate = varied(covariates)
    if covariate is None:
        return {"": reference}
    if covariate.levels:
        return {level: reference | {covariate.name: level} for level in covariate.levels[:_MOST_CURVES]}
    ends = (covariate.low, covariate.high)
    return {f"{covariate.name} {format_number(end)}": reference | {covariate.name: end} for end in ends}
