"""From plain values to a `Config`, with every breach of the schema worded for a planner.

What breaks the schema is dropped and the rest is kept, so that the builder can look for its own kind of fault in the
same run.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from maintplan.config.context import Context, Key
from maintplan.config.schema.config import Config
from maintplan.config.schema.counters import declared_counters
from maintplan.config.schema.failures import FORMS
from maintplan.config.schema.limits import UsageSpec
from maintplan.config.schema.wording import wording
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading import ReadingOptions
from maintplan.reading.documents.blanks import blanks_in
from maintplan.reading.values.cells import FILL_IN

_LISTS = ("components", "stations", "visits", "overrides", "directives", "counters")
_STAND_INS: dict[str, object] = {"horizon": {"start": "2000-01-01", "periods": 1}, "aircraft": []}


@dataclass(frozen=True)
class _Breach:
    detail: ErrorDetails
    key: Key  # the part of its location that is in the data, without pydantic's own steps
    holder: Key  # the deepest part of that which can be dropped

    @property
    def unknown(self) -> bool:
        return self.detail["type"] in ("extra_forbidden", "invalid_key")

    @property
    def missing(self) -> Key | None:
        return (*self.key, self.detail["loc"][-1]) if self.detail["type"] == "missing" else None


def validated(context: Context, reading: ReadingOptions | None) -> Config:
    """The config without whatever broke the schema. The faults go to the context."""
    data = context.document.data
    if not isinstance(data, Mapping):
        message = "the config is empty" if data is None else "the config must be a mapping of keys to values"
        context.stop((), message, "Run `maintplan init` for an example.")
    if blanks := [
        Fault(context.place(key), f"{FILL_IN} still stands here", "Put your own value there.")
        for key in blanks_in(data)
    ]:
        raise InputError(*blanks)
    # A section with every line commented out is no section.
    data = {key: value for key, value in data.items() if value is not None or key not in Config.model_fields}
    order = data["reading"].get("date_order") if isinstance(data.get("reading"), Mapping) else None
    order = (reading and reading.date_order) or order
    settings: dict[str, object] = {
        "date_order": order if isinstance(order, str) and order in ("dmy", "mdy", "ymd") else None
    }
    settings["counters"] = declared_counters(data)
    first_pass = True
    while True:
        try:
            return Config.model_validate(data, context=settings)
        except ValidationError as error:
            breaches = _breaches(data, error)
        except UnicodeEncodeError:  # pydantic cannot quote half a surrogate pair, which JSON allows
            raise InputError(Fault(context.place(()), "some text is not valid Unicode", "Type it again.")) from None
        if first_pass:
            _report(context, breaches)
            first_pass = False
        if not any(breach.holder for breach in breaches) and data.keys() >= _STAND_INS.keys():
            context.raise_faults()  # dropping nothing would give the same breaches for ever
        data = _without(context, data, breaches)


def _breaches(data: object, error: ValidationError) -> list[_Breach]:
    details = error.errors(include_url=False)
    # A list whose entries are all bad is also called too short, which would only mislead.
    parents = {detail["loc"][:length] for detail in details for length in range(len(detail["loc"]))}
    return [_locate(data, detail) for detail in details if detail["loc"] not in parents]


def _locate(data: object, detail: ErrorDetails) -> _Breach:
    key: Key = ()
    holder: Key = ()
    for step in detail["loc"]:
        if isinstance(data, Mapping):
            # Pydantic spells out a key that is neither text nor a whole number.
            matches = [step] if step in data else [name for name in data if step in (str(name), repr(name))]
            if matches:
                data = data[matches[0]]
                key = (*key, matches[0])
                holder = key
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            data = data[step]
            key = (*key, step)
            if len(key) == 2 and key[0] in _LISTS:  # an inner list goes whole, so that its order holds
                holder = key
    return _Breach(detail, key, holder)


def _report(context: Context, breaches: list[_Breach]) -> None:
    meant: set[Key] = set()
    mends = {}
    for key, location in ((breach.key, breach.detail["loc"]) for breach in breaches if breach.unknown):
        known = list(_model_at(location[:-1]).model_fields)
        mends[key] = did_you_mean(str(key[-1])[:100], known)
        if key[-1] == "tolerance" and (key[0] == "directives" or "life_limit" in key):
            mends[key] = "A life limit or a directive may never be overrun: remove it."
        elif (
            issubclass(_model_at(location[:-1]), UsageSpec)
            and not mends[key].startswith("Did")
            and str(key[-1]).isidentifier()
        ):
            mends[key] += " If it is a counter, name it under `counters`."
        elif str(key[-1]).replace(".", "").isdigit():
            mends[key] = "Within braces a comma starts a new key: write 8000 for 8,000, and 1.5 for 1,5."
        meant.update((*key[:-1], name) for name in known if mends[key] == f"Did you mean '{name}'?")
    reported: set[Key] = set(mends)  # the value of an unknown key is no further fault
    for breach in breaches:
        if breach.unknown:
            context.fault(breach.key, f"unknown key '{breach.key[-1]}'", mends[breach.key], alike="keys are unknown")
        elif breach.missing not in meant and (breach.missing or breach.key) not in reported:
            reported.add(breach.missing or breach.key)
            message, mend = wording(breach.detail)
            context.fault(breach.key, message, _choices(breach.detail) or mend)
    context.drop(meant)  # a misspelt key is as absent as a dropped one


def _choices(detail: ErrorDetails) -> str:
    """The keys of a mapping that was not given as one, or the values that a missing key can take."""
    location = detail["loc"]
    if detail["type"] == "model_type":
        return f"Write it as {{key: value}}, with the keys {', '.join(_model_at(location).model_fields)}."
    field = _model_at(location[:-1]).model_fields.get(str(location[-1])) if detail["type"] == "missing" else None
    if field and get_origin(field.annotation) is Literal:
        return f"Add it, as one of: {', '.join(get_args(field.annotation))}."
    return ""


def _model_at(location: Key) -> type[BaseModel]:
    model: type[BaseModel] = Config
    for step in map(str, location):
        if step in FORMS:
            model = FORMS[step]
        elif step in model.model_fields:
            model = next(_models_in(model.model_fields[step].annotation), model)
    return model


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _without(context: Context, data: dict[Any, Any], breaches: list[_Breach]) -> dict[Any, Any]:
    """A copy without the keys at fault. Where a needed key is missing, what holds it goes too."""
    doomed = {breach.holder for breach in breaches if breach.holder}
    context.drop([*doomed, *(breach.missing for breach in breaches if breach.missing)])
    for section in _LISTS:
        if isinstance(entries := data.get(section), list | tuple):
            indices = context.kept_entries.get(section, range(len(entries)))
            context.kept_entries[section] = [index for now, index in enumerate(indices) if (section, now) not in doomed]
    parents = {key[:length] for key in doomed for length in range(len(key))}
    left: dict[Any, Any] = _pruned(data, (), doomed, parents)
    return _STAND_INS | left


def _pruned(value: Any, key: Key, doomed: set[Key], parents: set[Key]) -> Any:
    if key not in parents:
        return value
    entries = value.items() if isinstance(value, Mapping) else enumerate(value)
    left = {
        step: _pruned(entry, (*key, step), doomed, parents) for step, entry in entries if (*key, step) not in doomed
    }
    return left if isinstance(value, Mapping) else list(left.values())
