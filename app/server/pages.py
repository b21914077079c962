"""The planner's page and the description of the service, with their scripts. All of it ships with maintplan."""

from pathlib import Path

from fastapi import APIRouter
from fastapi.responses import FileResponse

from maintplan.server.common.refusals import Refusal

_PACKAGE = Path(__file__).parents[1]
_FOLDERS = {
    "desk": _PACKAGE / "desk" / "templates",
    "views": _PACKAGE / "output" / "templates" / "views",
    "docs": _PACKAGE / "server" / "templates" / "docs",
}
# Stated here, since Windows takes them from its registry, where they are often wrong.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
# A request picks a file from this table. Its text never becomes part of a path.
_FILES = {
    (name, path.name): path
    for name, folder in _FOLDERS.items()
    for path in folder.iterdir()
    if path.suffix in _MEDIA_TYPES
}
_HEADERS = {
    # The pages load nothing from elsewhere, run no inline script, and cannot be framed by another site.
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'none';"
        " frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}

# These hold no data, so they need no token: a browser could not send one with them.
router = APIRouter(include_in_schema=False)


@router.get("/")
def desk_page() -> FileResponse:
    """The planner's page."""
    return static_file("desk", "index.html")


@router.get("/docs")
def docs_page() -> FileResponse:
    """The operations of version 1, to read and to try."""
    return static_file("docs", "index.html")


@router.get("/static/{folder}/{name}")
def static_file(folder: str, name: str) -> FileResponse:
    """One of the pages' files. Any other name is refused."""
    path = _FILES.get((folder, name))
    if path is None:
        raise Refusal("not_found", "There is no such file.")
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers=_HEADERS)
