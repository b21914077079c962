"""A module's public functions and classes, from their signatures and docstrings."""

import ast
import dataclasses
import inspect
import textwrap
from collections.abc import Callable, Iterator
from functools import cached_property
from importlib import import_module
from typing import Any

import docstring_parser

from tools.reference.markdown import link, page, table

_LINE_WIDTH = 100


def api_page(module_name: str, title: str) -> str:
    """The page of the names in a module's `__all__`, functions first."""
    module = import_module(module_name)
    members = {name: getattr(module, name) for name in module.__all__}
    names = sorted(members, key=lambda name: inspect.isclass(members[name]))
    headings = {name: name if inspect.isclass(members[name]) else f"{name}()" for name in names}
    # An anchor has no case, so a class is told apart from a function of the same name by a word.
    for name in names:
        if name != name.lower() and name.lower() in members:
            headings[name] = f"{name} class"

    summaries = [(link(headings[name]), _parsed(members[name]).short_description or "") for name in names]
    parts = [f"# {title}", f"The public names of `{module_name}`.", table(("Name", "Summary"), summaries)]
    for name in names:
        describe = _class if inspect.isclass(members[name]) else _function
        parts += [f"## {headings[name]}", *describe(members[name])]
    return page(parts)


def _parsed(member: object) -> docstring_parser.Docstring:
    return docstring_parser.parse(inspect.getdoc(member) or "", docstring_parser.DocstringStyle.GOOGLE)


def _function(function: Callable[..., Any]) -> Iterator[str]:
    docstring = _parsed(function)
    yield f"```python\n{_signature(function)}\n```"
    yield from _text(docstring)
    if docstring.returns:
        yield f"**Returns:** {_whole(docstring.returns)}"
    for error in docstring.raises:
        yield f"**Raises** `{error.type_name}`: {error.description}"
    yield from _examples(docstring)


def _examples(docstring: docstring_parser.Docstring) -> Iterator[str]:
    for example in docstring.examples:
        text = example.description or ""
        yield f"```pycon\n{text}\n```" if text.startswith(">>>") else text


def _whole(returns: docstring_parser.DocstringReturns) -> str:
    """The parser takes the words before a colon for a type, which our docstrings never state."""
    return ": ".join(filter(None, (returns.type_name, returns.description)))


def _text(docstring: docstring_parser.Docstring) -> Iterator[str]:
    yield docstring.short_description or ""
    yield docstring.long_description or ""
    for section, header in (("param", "Argument"), ("attribute", "Attribute")):
        entries = [entry for entry in docstring.params if entry.args[0] == section]
        yield table((header, "Meaning"), ((f"`{entry.arg_name}`", entry.description or "") for entry in entries))


def _class(kind: type) -> Iterator[str]:
    docstring = _parsed(kind)
    yield from _text(docstring)
    if dataclasses.is_dataclass(kind) and not docstring.params:
        fields = [f"`{field.name}`" for field in dataclasses.fields(kind) if not field.name.startswith("_")]
        yield f"Fields: {', '.join(fields)}."
    members: dict[str, Any] = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("maintplan"):
            members |= {name: member for name, member in vars(base).items() if not name.startswith("_")}
    properties = {name: member for name, member in members.items() if isinstance(member, property | cached_property)}
    rows = [(f"`{name}`", inspect.getdoc(member) or "") for name, member in properties.items()]
    yield table(("Property", "Meaning"), rows)
    for name, member in members.items():
        if inspect.isfunction(member):
            yield f"### {kind.__name__}.{name}()"
            yield from _function(member)
    yield from _examples(docstring)


def _signature(function: Callable[..., Any]) -> str:
    """As written in the source, which reads the same under every version of Python."""
    definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    assert isinstance(definition, ast.FunctionDef)
    for node in ast.walk(definition.args):
        if isinstance(node, ast.arg):
            node.annotation = None
    written = ast.unparse(definition.args).removeprefix("self").removeprefix(", ")
    arguments = [_with_default_value(argument, function) for argument in written.split(", ")]
    result = ast.unparse(definition.returns).replace("'", "") if definition.returns else "None"
    line = f"{definition.name}({', '.join(arguments)}) -> {result}"
    return textwrap.fill(line, _LINE_WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _with_default_value(argument: str, function: Callable[..., Any]) -> str:
    """A default that the source gives by a private name is shown by its value."""
    name = argument.partition("=")[0]
    parameter = inspect.signature(function).parameters.get(name)
    if parameter is not None and isinstance(parameter.default, int | float | str | tuple):
        return f"{name}={parameter.default!r}"
    return argument
