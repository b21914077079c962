"""The kinds of value that config keys take."""

from datetime import date, timedelta
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, WithJsonSchema

from maintplan.reading import TABLE_SCHEMA, as_text, is_percentage, parse_date, parse_number

LARGEST = 1e15  # past this, sums of amounts lose whole units
FIRST_DAY = date(1900, 1, 1)
LAST_DAY = date(2999, 12, 31)
MAX_POSITIONS = 1000


class Spec(BaseModel):
    """The base of every section of a config: frozen, and with no unknown key, NaN or infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def _number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("a number is needed here, not true or false")
    return parse_number(value) if isinstance(value, str | timedelta) else value


def _amount(value: object) -> object:
    number = _number(value)
    if is_percentage(value):
        raise ValueError("a percentage cannot stand here. Give the amount itself")
    return number


def _day(value: object, info: ValidationInfo) -> date:
    return parse_date(value, (info.context or {}).get("date_order"))


def _positions(value: object) -> object:
    """A number of positions stands for 1, 2, ..."""
    if isinstance(value, int) and not isinstance(value, bool):
        if not 1 <= value <= MAX_POSITIONS:
            raise ValueError(f"the number of positions must be from 1 to {MAX_POSITIONS}")
        return list(range(1, value + 1))
    return _listed(value)


def _listed(value: object) -> object:
    """One value stands for a list of one."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return value if isinstance(value, list | tuple) else [value]


# These go after the bounds, or the JSON Schema loses them.
NUMBER = BeforeValidator(_amount)
NUMBER_OR_PERCENTAGE = BeforeValidator(_number)  # 20% is 0.2

Ratio = Annotated[float, Field(ge=0, le=LARGEST), NUMBER_OR_PERCENTAGE]
Amount = Annotated[float, Field(ge=0, le=LARGEST), NUMBER]
Positive = Annotated[float, Field(gt=0, le=LARGEST), NUMBER]
_SHARE_IN_JSON = {"anyOf": [{"type": "number", "minimum": 0, "maximum": 1}, {"type": "string", "pattern": "%$"}]}
Share = Annotated[float, Field(ge=0, le=1), NUMBER_OR_PERCENTAGE, WithJsonSchema(_SHARE_IN_JSON)]
Chance = Annotated[float, Field(gt=0, lt=1), NUMBER_OR_PERCENTAGE]
Count = Annotated[int, Field(ge=0, le=2**31 - 1), NUMBER]
Length = Annotated[int, Field(ge=1, le=36_600), NUMBER]
Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(as_text, json_schema_input_type=str | float)]
Text = Annotated[str, Field(max_length=2000), BeforeValidator(as_text)]
Day = Annotated[date, Field(ge=FIRST_DAY, le=LAST_DAY), BeforeValidator(_day)]

Names = Annotated[
    tuple[Name, ...], Field(min_length=1), BeforeValidator(_listed, json_schema_input_type=Name | list[Name])
]
Positions = Annotated[
    tuple[Name, ...], Field(min_length=1), BeforeValidator(_positions, json_schema_input_type=Name | list[Name])
]
Lengths = Annotated[
    tuple[Length, ...], Field(min_length=1), BeforeValidator(_listed, json_schema_input_type=Length | list[Length])
]
Amounts = Annotated[tuple[Amount, ...], Field(min_length=1), BeforeValidator(_listed)]

# A path, a list of rows or a DataFrame. The table reader checks it, and names the row of each fault.
Table = Annotated[Any, WithJsonSchema(TABLE_SCHEMA)]
