"""Pydantic's errors in a planner's words."""

from collections.abc import Mapping

from pydantic_core import ErrorDetails

from maintplan.models.errors import did_you_mean

_NEEDED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "string": "text",
    "bool": "true or false",
    "tuple": "a list",
    "dict": "a mapping of keys to values",
    "model": "a mapping of keys to values",
    "callable": "a Python function",
}
_BOUNDS = {
    "ge": ("too small", "Give {} or more."),
    "gt": ("too small", "Give more than {}."),
    "le": ("too large", "Give {} or less."),
    "lt": ("too large", "Give less than {}."),
}


def wording(detail: ErrorDetails) -> tuple[str, str]:
    """The message and the mend."""
    kind = detail["type"]
    shown = _shown(detail["input"])
    facts = detail.get("ctx", {})
    if kind == "missing":
        return f"the key '{detail['loc'][-1]}' is missing", "Add it."
    if kind == "value_error":
        message, _, mend = str(facts["error"]).partition(". ")
        return message, mend if mend.endswith(("?", ".")) or not mend else f"{mend}."
    if kind == "literal_error":
        options = [option.strip("'") for option in facts["expected"].replace(" or ", ", ").split(", ")]
        return f"{shown} is not allowed here", did_you_mean(shown.strip("'"), options)
    if shown == "nan":
        return "a finite number is needed here, not NaN", ""
    for bound, (problem, mend) in _BOUNDS.items():
        if bound in facts:
            negative = shown.lstrip("'").startswith("-")
            limit = facts[bound] if isinstance(facts[bound], str) else f"{facts[bound]:,}".removesuffix(".0")
            return f"{shown} is {'negative' if negative else problem}", mend.format(limit)
    if kind.endswith("too_short"):
        return "this is empty", "Fill it in."
    if kind.endswith("too_long"):
        return f"this is longer than the limit of {facts['max_length']}", "Shorten it."
    if needed := _NEEDED.get(kind.split("_")[0]):
        return f"{needed} is needed here, not {shown}", ""
    return detail["msg"], ""


def _shown(value: object) -> str:
    if value is None:
        return "an empty value"
    if isinstance(value, Mapping | list | tuple):
        return "a mapping" if isinstance(value, Mapping) else "a list"
    if isinstance(value, str):
        return f"'{value[:60]}'"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 1e300):
        return f"{value:.12g}"
    return f"this {type(value).__name__}"
