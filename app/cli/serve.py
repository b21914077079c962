"""`maintplan serve`."""

import os
import socket
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from maintplan.cli.terminal import note
from maintplan.models.errors import Fault, InputError
from maintplan.server.settings import TOKEN_VARIABLE, ServiceSettings

_POSITIVE = click.IntRange(min=1)
_SECONDS_TO_ANSWER = 5  # for requests that are under way when the service is stopped


@click.command(context_settings={"show_default": True})
@click.option("--host", default="127.0.0.1", metavar="ADDRESS", help="Any address but loopback needs a token.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, metavar="N", help="0 takes any free port.")
@click.option("--data", "folder", type=Path, default=ServiceSettings.folder, metavar="DIR", help="Where jobs are kept.")
@click.option("--solvers", type=_POSITIVE, default=ServiceSettings.solvers, metavar="N", help="Jobs that run at once.")
@click.option("--queue", type=_POSITIVE, default=ServiceSettings.queue, metavar="N", help="Jobs that may wait.")
@click.option(
    "--max-time-limit",
    type=_POSITIVE,
    default=ServiceSettings.max_time_limit,
    metavar="SECONDS",
    help="The longest search that a job may ask for.",
)
@click.option("--max-memory", type=_POSITIVE, default=ServiceSettings.max_memory, metavar="MB", help="For each job.")
def serve(host: str, port: int, **settings: Any) -> None:
    """Run the HTTP service: plan, check and fit for other programs.

    With MAINTPLAN_TOKEN set in the environment, every request must carry that token. Jobs that are unfinished when the
    service stops, however it stops, run again when it is started on the same folder.
    """
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError(Fault("serve", "the service is not installed", "Install maintplan with its `server` extra."))
    from maintplan.server.access import check_exposure

    token = os.environ.pop(TOKEN_VARIABLE, "") or None  # Taken out, so that no worker inherits it.
    check_exposure(host, token)

    import uvicorn

    from maintplan.server.application import create_app

    with _listen(host, port) as listener:
        app = create_app(ServiceSettings(token=token, **settings))
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        note(f"Serving on {address} (described at /docs). Jobs are kept in {settings['folder']}.")
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=_SECONDS_TO_ANSWER)
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            Fault(f"{host}:{port}", f"cannot listen here ({reason})", "Choose another --port or --host.")
        ) from None
    # asyncio sets this only on sockets of its own making. Without it, each answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
