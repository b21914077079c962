"""The `maintplan` command: finds each subcommand when it is asked for, and turns errors into exit statuses."""

import atexit
import copy
import gc
import io
import sys
import traceback
from importlib import import_module
from typing import Any

import click

from maintplan.cli.terminal import note, safe_text
from maintplan.models.errors import InputError, MaintplanError

NO_LEGAL_PLAN = 1
BAD_INPUT = 2
FAILED = 3
INTERRUPTED = 130

_FAULTS_SHOWN = 100
# A programme is millions of small objects that all stay alive. At Python's usual threshold of 700, the garbage
# collector looks through them again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000

# In the order of the help page. Each module keeps its heavy imports inside its command.
_COMMANDS: dict[str, str] = {
    "init": "planning.init:init",
    "study": "studies.study:study",
    "plan": "planning.plan:plan",
    "check": "planning.check:check",
    "ui": "ui:ui",
    "benchmark": "planning.benchmark:benchmark",
    "simulate": "planning.risk:simulate",
    "compare": "planning.risk:compare",
    "backtest": "planning.risk:backtest",
    "roll": "planning.roll:roll",
    "pareto": "planning.pareto:pareto",
    "export": "planning.export:export",
    "prepare": "studies.fit:prepare",
    "fit": "studies.fit:fit",
    "predict": "studies.fit:predict",
    "forecast": "studies.fit:forecast",
    "monte-carlo": "studies.monte_carlo:monte_carlo",
    "spares": "studies.monte_carlo:spares",
    "intervals": "studies.intervals:intervals",
    "schema": "planning.init:schema",
    "serve": "serve:serve",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module, attribute = _COMMANDS[cmd_name].split(":")
        return _guarding_inputs(getattr(import_module(f"maintplan.cli.{module}"), attribute))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            _print_faults(error)
            ctx.exit(BAD_INPUT)
        except MaintplanError as error:
            note(f"Error: {error}")
            ctx.exit(FAILED)
        except MemoryError:
            note("Error: out of memory. Plan fewer items, or use fewer and longer periods.")
            ctx.exit(FAILED)
        except KeyboardInterrupt:
            note("Interrupted.")
            ctx.exit(INTERRUPTED)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception:  # Python's own exit status for it, 1, would read as "no legal plan"
            note(f"{traceback.format_exc()}Error: this is a fault in maintplan. Please report it with the lines above.")
            ctx.exit(FAILED)


def _guarding_inputs(command: click.Command) -> click.Command:
    """A copy of the command that cannot write over a file that it has read. See `writing.inputs`."""
    guarded = copy.copy(command)
    if isinstance(guarded, click.Group):
        guarded.commands = {name: _guarding_inputs(inner) for name, inner in guarded.commands.items()}
    if (callback := command.callback) is not None:

        def run(**parameters: Any) -> Any:
            from maintplan.reading.formats.files import (
                recording_inputs,  # --help should not wait for the reader's libraries
            )

            with recording_inputs():
                return callback(**parameters)

        guarded.callback = run
    return guarded


def _print_faults(error: InputError) -> None:
    faults = error.faults
    for fault in faults[:_FAULTS_SHOWN]:
        note(f"Error: {safe_text(str(fault))}")
    if len(faults) > _FAULTS_SHOWN:
        note(f"... and {len(faults) - _FAULTS_SHOWN} more.")


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="maintplan")
def main() -> None:
    """Plan a fleet's maintenance, from failure records to a checked schedule.

    \b
    New here? Run:
      maintplan init my-fleet
      maintplan plan my-fleet/plan.yaml

    Exit status: 0 done; 1 no legal plan, or the schedule breaks a rule; 2 bad input; 3 the run itself failed.
    """
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # Python would else walk a large fleet's objects once more as it exits
    # A Windows console or a pipe may lack the characters of a user's names.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
