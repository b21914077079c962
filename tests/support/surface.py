"""The public surface of whichever maintplan is installed: names, arguments, flags, config keys and routes.

Each `surface.json` in `tests/compatibility/` holds what these functions gave under an earlier release.
"""

import dataclasses
import inspect

import click

import maintplan
import maintplan.reliability
from maintplan.cli import main


def parameters(function):
    """Each as its name, its kind, and its default where it has one."""
    return [
        [each.name, each.kind.name, *([] if each.default is each.empty else [repr(each.default)])]
        for each in inspect.signature(function).parameters.values()
    ]


def python_names():
    """By name: a function's parameters, or None for anything else."""
    names = {}
    for module in (maintplan, maintplan.reliability):
        for name in module.__all__:
            value = getattr(module, name)
            path = f"{module.__name__}.{name}"
            names[path] = parameters(value) if inspect.isfunction(value) else None
            if inspect.isclass(value):
                names |= members(value, path)
    return names


def members(kind, path):
    own = [base for base in kind.__mro__ if base.__module__.startswith("maintplan")]
    found = {name: value for base in reversed(own) for name, value in vars(base).items()}
    if dataclasses.is_dataclass(kind):
        found |= dict.fromkeys(field.name for field in dataclasses.fields(kind))
    return {
        f"{path}.{name}": parameters(value) if inspect.isfunction(value) else None
        for name, value in found.items()
        if not name.startswith("_")
    }


def commands(command=main, path="maintplan"):
    """By command: its arguments in order, its flags with their choices, and the flags that must be given."""
    options = [each for each in command.params if isinstance(each, click.Option)]
    found = {
        path: {
            "arguments": [each.required for each in command.params if isinstance(each, click.Argument)],
            "flags": {
                flag: list(getattr(each.type, "choices", ()))
                for each in options
                for flag in each.opts + each.secondary_opts
            },
            "required": [each.opts[0] for each in options if each.required],
        }
    }
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= commands(command.get_command(context, name), f"{path} {name}")
    return found


def key_paths(node, root, path=""):
    """Every key that a JSON Schema allows, as in `components.actions.limit.hours`."""
    if not isinstance(node, dict):
        return set()
    if "$ref" in node:
        target = root
        for step in node["$ref"].split("/")[1:]:
            target = target[step]
        return key_paths(target, root, path)
    paths = set()
    for name, inner in node.get("properties", {}).items():
        paths |= {f"{path}{name}"} | key_paths(inner, root, f"{path}{name}.")
    choices = [*node.get("anyOf", ()), *node.get("oneOf", ()), *node.get("allOf", ())]
    for inner in (*choices, node.get("items"), node.get("additionalProperties")):
        paths |= key_paths(inner, root, path)
    return paths


def config_keys():
    schema = maintplan.json_schema()
    return sorted(key_paths(schema, schema))


def routes(openapi):
    """By method and path: the names of its parameters, and the keys of its answer."""
    found = {}
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            names = {f"{each['in']} {each['name']}" for each in operation.get("parameters", ())}
            for status, answer in operation["responses"].items():
                if status.startswith("2"):
                    schema = answer.get("content", {}).get("application/json", {}).get("schema")
                    names |= {f"answer {key}" for key in key_paths(schema, openapi)}
            found[f"{method.upper()} {path}"] = sorted(names)
    return found
