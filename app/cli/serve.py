"""`maintplan serve`, and the steps of starting a service that `maintplan ui` shares."""

import os
import socket
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from maintplan.cli.terminal import note
from maintplan.models.errors import Fault, InputError
from maintplan.server.common.settings import TOKEN_VARIABLE, ServiceSettings

if TYPE_CHECKING:
    from fastapi import FastAPI

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8000
PORT = click.IntRange(0, 65535)

_POSITIVE = click.IntRange(min=1)
_SECONDS_TO_ANSWER = 5  # for requests that are under way when the service is stopped

data_flag = click.option(
    "--data",
    "folder",
    type=Path,
    default=ServiceSettings.folder,
    show_default=True,
    metavar="DIR",
    help="Where jobs and scenarios are kept.",
)
max_memory_flag = click.option(
    "--max-memory",
    type=_POSITIVE,
    default=ServiceSettings.max_memory,
    show_default=True,
    metavar="MB",
    help="The most memory that one search may use.",
)


@click.command(context_settings={"show_default": True})
@click.option("--host", default=LOOPBACK, metavar="ADDRESS", help="Any address but loopback needs a token.")
@click.option("--port", type=PORT, default=USUAL_PORT, metavar="N", help="0 takes any free port.")
@data_flag
@click.option("--solvers", type=_POSITIVE, default=ServiceSettings.solvers, metavar="N", help="Jobs that run at once.")
@click.option("--queue", type=_POSITIVE, default=ServiceSettings.queue, metavar="N", help="Jobs that may wait.")
@click.option(
    "--max-time-limit",
    type=_POSITIVE,
    default=ServiceSettings.max_time_limit,
    metavar="SECONDS",
    help="The longest search that a job may ask for.",
)
@max_memory_flag
def serve(host: str, port: int, **settings: Any) -> None:
    """Run the HTTP service: plan, check and fit for other programs.

    With MAINTPLAN_TOKEN set in the environment, every request must carry that token. Jobs that are unfinished when the
    service stops, however it stops, run again when it is started on the same folder.
    """
    token = checked_token(host)
    from maintplan.server.application import create_app

    with listen(host, port) as listener:
        app = create_app(ServiceSettings(token=token, **settings))
        note(f"Serving on {address_of(host, listener)} (described at /docs). Jobs are kept in {settings['folder']}.")
        run_until_stopped(app, listener)


def checked_token(host: str) -> str | None:
    """Make sure that a service can be started, and take its token from the environment.

    Args:
        host: The address that it is to listen on.

    Returns:
        The token, or None. It is taken out of the environment, so that no worker inherits it.

    Raises:
        InputError: The `server` extra is not installed, or the address needs a better token.
    """
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError(Fault("", "the service is not installed", "Install maintplan with its `server` extra."))
    from maintplan.server.common.access import check_exposure

    token = os.environ.pop(TOKEN_VARIABLE, "") or None
    check_exposure(host, token)
    return token


def listen(host: str, port: int) -> socket.socket:
    """Open a socket on that address and port, or raise an `InputError` that says why that cannot be done."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        fault = Fault(f"{host}:{port}", f"cannot listen here ({reason})", "Choose another --port or --host.")
        raise InputError(fault) from None
    # asyncio sets this only on sockets of its own making. Without it, each answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(host: str, listener: socket.socket) -> str:
    """The URL at which a socket on that host is reached."""
    name = f"[{host}]" if ":" in host else host
    return f"http://{name}:{listener.getsockname()[1]}"


def run_until_stopped(app: "FastAPI", listener: socket.socket) -> None:
    """Answer the socket's requests with the application, until Ctrl-C or a signal to end."""
    import uvicorn

    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=_SECONDS_TO_ANSWER)
    uvicorn.Server(config).run([listener])
