"""`maintplan ui`."""

import socket
import threading
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING

import click

from maintplan.cli import serve
from maintplan.cli.terminal import note
from maintplan.models.errors import InputError
from maintplan.server.common.settings import ServiceSettings

if TYPE_CHECKING:
    from fastapi import FastAPI

    from maintplan.desk.bundle import ProjectBundle


@click.command()
@click.argument("config", type=click.Path(path_type=Path), required=False)
@click.option("--port", type=serve.PORT, metavar="N", help="Default: 8000, or any free port if that is taken.")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@serve.data_flag
@serve.max_memory_flag
def ui(config: Path | None, port: int | None, no_browser: bool, folder: Path, max_memory: int) -> None:
    """Open the planner's page: plan, drag visits, replan and compare scenarios.

    CONFIG is a YAML file or a workbook. It is read once and never changed. Opening the same files again brings back
    your edits. Without it, the page asks for files. Only this machine can reach the page.
    """
    token = serve.checked_token(serve.LOOPBACK)
    from maintplan.desk.bundle import ProjectBundle
    from maintplan.server.application import create_app

    bundle = ProjectBundle.from_disk(config) if config else None
    with _listen(port) as listener:
        app = create_app(ServiceSettings(folder=folder, max_memory=max_memory, token=token))
        address = f"{serve.address_of(serve.LOOPBACK, listener)}/"
        if config and bundle:
            address += f"#{_open_project(app, config, bundle)}"
        note(f"The page is at {address} . Your work is kept in {folder}. Ctrl-C stops it.")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        serve.run_until_stopped(app, listener)


def _listen(port: int | None) -> socket.socket:
    if port is not None:
        return serve.listen(serve.LOOPBACK, port)
    try:
        return serve.listen(serve.LOOPBACK, serve.USUAL_PORT)
    except InputError:
        return serve.listen(serve.LOOPBACK, 0)


def _open_project(app: "FastAPI", config: Path, bundle: "ProjectBundle") -> str:
    """The id of the scenario to show."""
    from maintplan.server.common.refusals import Refusal

    name = f"{config.resolve().parent.name}/{config.name}"
    try:
        return str(app.state.scenarios.open_bundle(name, bundle))
    except Refusal as refusal:
        app.state.scenarios.close()
        if refusal.faults:
            raise InputError(*refusal.faults) from None
        raise
