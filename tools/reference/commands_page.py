"""The commands and their flags, from their help."""

import inspect
from collections.abc import Iterator

import click

from maintplan.cli import main
from tools.reference.markdown import link, page, table

_INTRODUCTION = """\
Every command and flag, as `--help` gives them. [Commands](../commands.md) has the exit statuses, and what happens when
a run is stopped."""
_SUMMARY_WIDTH = 200


def commands_page() -> str:
    """The page: a list of the commands, then a section for each."""
    commands = list(_commands(click.Context(main, info_name="maintplan")))
    summaries = [(link(each.command_path), each.command.get_short_help_str(_SUMMARY_WIDTH)) for each in commands]
    parts = ["# Commands and flags", _INTRODUCTION, table(("Command", "Does"), summaries)]
    for context in commands:
        command = context.command
        usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
        parts += [f"## {context.command_path}", f"```text\n{usage}\n```", *_paragraphs(command), _flags(context)]
    return page(parts)


def _commands(parent: click.Context) -> Iterator[click.Context]:
    group = parent.command
    if isinstance(group, click.Group):
        for name in group.list_commands(parent):
            command = group.get_command(parent, name)
            assert command is not None
            context = click.Context(command, parent=parent, info_name=name)
            yield context
            yield from _commands(context)


def _paragraphs(command: click.Command) -> Iterator[str]:
    """Click marks a paragraph whose lines must stay as they are with a backspace character."""
    text = "\n\n".join(inspect.cleandoc(part) for part in (command.help, command.epilog) if part)
    for paragraph in text.split("\n\n"):
        if paragraph.startswith("\b"):
            yield "```text" + paragraph.removeprefix("\b") + "\n```"
        else:
            yield paragraph


def _flags(context: click.Context) -> str:
    records = (each.get_help_record(context) for each in context.command.params if isinstance(each, click.Option))
    return table(("Flag", "Meaning"), ((f"`{flag}`", meaning) for flag, meaning in filter(None, records)))
