"""The config's keys, from its JSON Schema: one section for each kind of mapping."""

import json
import re
from typing import Any

import maintplan
from tools.reference.markdown import link, page, table

Schema = dict[str, Any]

_TYPE_NAMES = {"string": "text", "number": "number", "integer": "whole number", "boolean": "true or false"}
_INTRODUCTION = """\
Every key of a config. [Writing a config](../config.md) and [Programmes](../programmes.md) show them in use. An unknown
key is an error, and paths are relative to the config file."""
_TABLE = """\
The path of a CSV or Excel file, a list of rows, or a mapping with the keys below. [Files](../files.md) says how a table
is read."""


def config_page() -> str:
    """The page, with its sections in the order in which the keys first refer to them."""
    schema = maintplan.json_schema()
    definitions = dict(schema["$defs"])
    mapping_form = next(form for form in definitions["Table"]["anyOf"] if "properties" in form)
    definitions["Table"] = mapping_form | {"description": _TABLE}

    parts = ["# Config keys", _INTRODUCTION, "## Top level", _keys(schema, definitions)]
    for name in _referred_to(schema["properties"], definitions, []):
        definition = definitions[name]
        parts += [f"## {_heading(name)}", definition.get("description", ""), _keys(definition, definitions)]
    return page(parts)


def _referred_to(node: Schema, definitions: dict[str, Schema], found: list[str]) -> list[str]:
    for name in re.findall(r"#/\$defs/(\w+)", json.dumps(node)):
        if name not in found:
            found.append(name)
            _referred_to(definitions[name], definitions, found)
    return found


def _heading(name: str) -> str:
    """`LifeLimitSpec` becomes "Life limit"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.removesuffix("Spec")).capitalize()


def _keys(definition: Schema, definitions: dict[str, Schema]) -> str:
    rows = []
    for key, value in definition.get("properties", {}).items():
        default = "required" if key in definition.get("required", ()) else _default(value.get("default"))
        rows.append((f"`{key}`", _value(value), default, _meaning(value, definitions)))
    return table(("Key", "Value", "Default", "Meaning"), rows)


def _meaning(value: Schema, definitions: dict[str, Schema]) -> str:
    """A key's own description, or else the first paragraph of that of the mapping that it takes."""
    described = [value, *(definitions[name] for name in re.findall(r"#/\$defs/(\w+)", json.dumps(value)))]
    return next((str(each["description"]).partition("\n\n")[0] for each in described if "description" in each), "")


def _default(value: object) -> str:
    return "" if value in (None, [], {}, "") else _literal(value)


def _literal(value: object) -> str:
    return "`" + json.dumps(value).replace('"', "") + "`"


def _value(schema: Schema) -> str:
    """What a key takes, in words."""
    if "$ref" in schema:
        return link(_heading(schema["$ref"].rpartition("/")[2]))
    if "const" in schema:
        return _literal(schema["const"])
    if "enum" in schema:
        return ", ".join(map(_literal, schema["enum"]))
    if forms := schema.get("anyOf") or schema.get("oneOf"):
        words = dict.fromkeys(_value(form) for form in forms if form.get("type") != "null")
        if "text" in words:
            words.pop("number", None)  # a name may be written as a number
        return " or ".join(words)
    kind = schema.get("type")
    if kind == "array":
        return f"list of {_value(schema['items'])}" if schema.get("items") else "list"
    if kind == "object":
        values = schema.get("additionalProperties")
        return f"names, each with {_value(values)}" if isinstance(values, dict) else "mapping"
    return "date" if schema.get("format") == "date" else _TYPE_NAMES.get(str(kind), "any")
