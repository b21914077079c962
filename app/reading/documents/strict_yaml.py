"""YAML without its traps: IDs stay text, `no` is not false, 1e-4 is a number, and a repeated key is an error."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import yaml

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.cells import WrittenNumber, quoted, tidy
from maintplan.reading.values.limits import MAX_CONFIG_VALUES, MAX_NESTING

KeyPath = tuple[str | int, ...]

_LOADER: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_LARGE = 20_000  # values, after which the rest are counted before they are built
_TOO_DEEP = f"the nesting is over the limit of {MAX_NESTING} levels", "Check the brackets."
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DECIMAL = re.compile(r"[-+]?(?:(?:0|[1-9][0-9]*(?:_[0-9]{3})*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_WORDS: dict[str, object] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}


@dataclass(frozen=True)
class Document:
    """A config as plain values, and where each of them was written."""

    name: str
    data: Any
    origins: dict[KeyPath, str] = field(default_factory=dict)  # such as "line 12"
    warnings: tuple[str, ...] = ()

    def place(self, path: Sequence[str | int] = ()) -> str:
        """The file, the nearest known line, and the key: `plan.yaml, line 12, components[0].id`."""
        prefixes = (tuple(path[:length]) for length in range(len(path), 0, -1))
        origin = next((self.origins[prefix] for prefix in prefixes if prefix in self.origins), "")
        key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).removeprefix(".")
        return ", ".join(filter(None, (self.name, origin, key)))


def plain_value(text: str) -> object:
    """What unquoted text stands for."""
    if text in _WORDS:
        return _WORDS[text]
    if _INTEGER.fullmatch(text):
        return int(text)
    return WrittenNumber.of(float(text), text) if len(text) < 80 and _DECIMAL.fullmatch(text) else text


def parse_yaml(text: str, name: str) -> Document:
    """Read YAML, or JSON, from text."""
    # Text pasted from a web page or a word processor is often indented with no-break spaces.
    text = text.replace("\u00a0", " ").encode("utf-8", "replace").decode()
    builder = _Builder(text, name)
    try:
        data = builder.document()
    except yaml.YAMLError as error:
        raise InputError(*builder.faults, _syntax_fault(error, text, name)) from None
    if builder.faults:
        raise InputError(*builder.faults)
    return Document(name, data, builder.origins)


def _syntax_fault(error: yaml.YAMLError, text: str, name: str) -> Fault:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        control = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        return Fault(f"{name}, line {line}", "YAML does not allow a control character", "Remove it.")
    line = error.problem_mark.line
    if "nesting depth" in str(error.problem):  # The parser looks ahead, and can meet a limit of its own first.
        return Fault(f"{name}, line {line + 1}", *_TOO_DEEP)
    mend = "Check the indentation and brackets, and put quotes around text that holds ': ' or starts with a sign."
    if "\t" in "".join(text.split("\n")[line : line + 1]):
        mend = "Indent with spaces, not tabs."
    elif "escape" in str(error.problem) or "hexdecimal" in str(error.problem):
        mend = "Write a Windows path without double quotes, or with forward slashes."
    start = error.context_mark.line if error.context_mark else line
    context = f" ({error.context} from line {start + 1})" if start != line else ""
    return Fault(f"{name}, line {line + 1}", f"this is not valid YAML: {error.problem}{context}", mend)


class _Builder:
    """Builds values from the parser's events, so that limits hold before anything large exists."""

    def __init__(self, text: str, name: str) -> None:
        self.faults: list[Fault] = []
        self.origins: dict[KeyPath, str] = {}
        self._text = text
        self._name = name
        self._events: Iterator[Any] = yaml.parse(text, _LOADER)
        self._anchors: dict[str, tuple[object, int, int]] = {}  # the value, its size and its depth
        self._size = self._deepest = 0
        self._written: int | None = None  # the size of the whole text, with its aliases as they stand

    def document(self) -> object:
        data = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), ())
                if data is not None and value is not None:
                    raise self._refusal(event, "a second document starts here", "Remove the '---'.")
                data = value if data is None else data
        return data

    def _fault(self, event: Any, message: str, mend: str) -> Fault:
        return Fault(f"{self._name}, line {event.start_mark.line + 1}", message, mend)

    def _refusal(self, event: Any, message: str, mend: str) -> InputError:
        return InputError(*self.faults, self._fault(event, message, mend))

    def _count(self, event: Any, size: int, depth: int) -> None:
        self._size += size
        self._deepest = max(self._deepest, depth)
        if depth > MAX_NESTING:
            raise self._refusal(event, *_TOO_DEEP)
        if self._size > _LARGE and self._written is None:
            loader = _LOADER(self._text)
            # The compiled parser can count its events ten times as fast as they can be built. Four frame the document.
            self._written = loader.raw_parse() - 4 if hasattr(loader, "raw_parse") else 0
        if max(self._size, self._written or 0) > MAX_CONFIG_VALUES:
            message = f"with its aliases written out, the config is over the limit of {MAX_CONFIG_VALUES:,} values"
            raise InputError(*self.faults, Fault(self._name, message, "Move long tables into CSV files."))

    def _value(self, event: Any, path: KeyPath) -> object:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                message = f"the alias *{event.anchor} refers to nothing that is complete by this line"
                raise self._refusal(event, message, f"Define &{event.anchor} earlier, or put the text in quotes.")
            value, size, depth = self._anchors[str(event.anchor)]
            self._count(event, size, len(path) + depth)
            return value
        if event.tag and event.tag != "tag:yaml.org,2002:str":
            raise self._refusal(
                event, f"the tag {quoted(event.tag)} is not supported", "Remove it, or put the text in quotes."
            )
        size_before = self._size
        deepest_before = self._deepest
        self._deepest = 0
        self._count(event, 1 if isinstance(event, yaml.ScalarEvent) else 2, len(path))
        if isinstance(event, yaml.ScalarEvent):
            self._size += len(event.value) // 100  # An alias of a long text multiplies it too.
            value = event.value if event.style or event.tag else plain_value(event.value)
        else:
            value = self._list(path) if isinstance(event, yaml.SequenceStartEvent) else self._mapping(path)
        if event.anchor:
            self._anchors[event.anchor] = value, self._size - size_before, self._deepest - len(path)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _list(self, path: KeyPath) -> list[object]:
        values: list[object] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            self.origins[(*path, len(values))] = f"line {event.start_mark.line + 1}"
            values.append(self._value(event, (*path, len(values))))
        return values

    def _mapping(self, path: KeyPath) -> dict[str, object]:
        values: dict[str, object] = {}
        merged: dict[str, object] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._refusal(event, "a key must be plain text", "Check the brackets and colons.")
            self._count(event, 1, len(path))
            key = tidy(event.value)
            first_origin = self.origins.get((*path, tidy(event.value)))
            self.origins[(*path, key)] = f"line {event.start_mark.line + 1}"  # type: ignore[union-attr]
            value = self._value(next(self._events), (*path, key))
            if key == "<<" and not event.style:
                for other in value if isinstance(value, list) else [value]:
                    if not isinstance(other, dict):
                        raise self._refusal(event, "'<<' can only merge mappings", "Give it an alias of one.")
                    merged = other | merged
                continue
            if key in values and len(self.faults) < 50:
                self.faults.append(
                    self._fault(event, f"the key {quoted(key)} is repeated from {first_origin}", "Keep one.")
                )
            values[key] = value
        return merged | values
