"""The settings that settle what a file itself leaves open."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from maintplan.models.errors import Fault, InputError

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]


class ReadingOptions(BaseModel):
    """How to read tables. Whatever is left out is worked out from each file."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    encoding: str | None = Field(default=None, description="The text encoding, such as utf-8 or windows-1251.")
    separator: str | None = Field(default=None, description="The character between cells, or the word tab.")
    decimal: DecimalMark | None = Field(default=None, description="The decimal mark.")
    date_order: DateOrder | None = Field(default=None, description="The order of day, month and year in dates.")
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")
    ignore_columns: tuple[str, ...] | None = Field(
        default=None, description="The headers of columns to pass over without a warning."
    )
    ignore_sheets: tuple[str, ...] | None = Field(
        default=None, description="The sheets of a workbook to pass over without a warning."
    )
    strict: bool | None = Field(
        default=None, description="Whether a column that is neither read nor ignored is an error, and not a warning."
    )

    @field_validator("ignore_columns", "ignore_sheets", mode="before", json_schema_input_type=str | list[str] | None)
    @classmethod
    def _one_stands_for_a_list(cls, names: object) -> object:
        return [names] if isinstance(names, str | int | float) else names

    def overlaid(self, others: "ReadingOptions | None") -> "ReadingOptions":
        """These options, with those that `others` states in their place. The lists of what to ignore add up."""
        if others is None:
            return self
        changes = others.model_dump(exclude_none=True)
        for key in ("ignore_columns", "ignore_sheets"):
            if key in changes:
                changes[key] = (*(getattr(self, key) or ()), *changes[key])
        return self.model_copy(update=changes)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None and not _is_file_encoding(name):
            raise ValueError(f"'{name}' is not a known encoding. Try utf-8, utf-16, windows-1251 or windows-1252")
        return name

    @field_validator("separator")
    @classmethod
    def _one_character(cls, separator: str | None) -> str | None:
        if separator in ("tab", "\\t"):
            return "\t"
        if separator is not None and (len(separator) != 1 or separator in '"\r\n\0'):
            raise ValueError("the separator must be one character, such as ';', or the word tab")
        return separator


AUTOMATIC = ReadingOptions()
# As the Python API takes it: the keys of a config's `reading`.
Reading = Mapping[str, str | bool | Sequence[str]] | ReadingOptions | None


def _is_file_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return not any(word in name.lower() for word in ("puny", "idna", "escape"))


def checked_options(values: dict[str, Any], prefix: str) -> ReadingOptions:
    """The options, or an `InputError` whose places are the keys after `prefix`."""
    try:
        return ReadingOptions(**values)
    except ValidationError as error:
        faults = (Fault(f"{prefix}{bad['loc'][0]}", bad["msg"].removeprefix("Value error, ")) for bad in error.errors())
        raise InputError(*faults) from None


def reading_options(given: Reading) -> ReadingOptions:
    """The options that a caller gave, checked. Raises an `InputError` if one is wrong."""
    if isinstance(given, ReadingOptions):
        return given
    if not isinstance(given, Mapping | None):
        raise InputError(Fault("reading", "a mapping is needed here", "For example: {'decimal': ','}."))
    return checked_options({str(key): value for key, value in (given or {}).items()}, "reading.")


def setting(key: str, *values: str) -> str:
    """How to state an option, for the mend of a message."""
    flag = "--" + key.replace("_", "-")
    return f"Set {key} to {' or '.join(values)}, under 'reading:' in the config or with {flag}."
