"""Who may use the service: holders of its token or, without one, programs on the same machine."""

import ipaddress
import re
import secrets
from collections.abc import Mapping

from maintplan.models.errors import Fault, InputError
from maintplan.server.common.refusals import Refusal
from maintplan.server.common.settings import TOKEN_VARIABLE

SHORTEST_TOKEN = 16


def check_exposure(host: str, token: str | None) -> None:
    """Make sure that it is safe to listen on an address.

    Args:
        host: The address to listen on.
        token: The service's secret, if it has one.

    Raises:
        InputError: Other machines can reach the address and there is no token, or the token is weak.
    """
    mend = f"Set {TOKEN_VARIABLE} to a secret of at least {SHORTEST_TOKEN} letters, digits and signs."
    if token is None and not _is_loopback(host):
        raise InputError(Fault("--host", f"other machines can reach '{host}', so a token is needed", mend))
    if token is not None and not re.fullmatch(f"[!-~]{{{SHORTEST_TOKEN},}}", token):
        raise InputError(Fault(TOKEN_VARIABLE, "the token is too short, or is not plain ASCII without spaces", mend))


def check_access(method: str, headers: Mapping[str, str], token: str | None) -> None:
    """Make sure that a request may use the service.

    Args:
        method: The request's method.
        headers: The request's headers, by their names in lower case.
        token: The service's secret, if it has one.

    Raises:
        Refusal: The request lacks the token. Or there is no token, and the request is addressed to another name than
            this machine's, or a browser has sent it for another site.
    """
    if token is not None:
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not secrets.compare_digest(given.strip().encode(), token.encode()):
            raise Refusal("unauthorised", "Send the service's token in the header 'Authorization: Bearer TOKEN'.")
        return
    # A web page can point a name of its own at loopback, and its browser then sends that name.
    host = re.sub(r":\d*$", "", headers.get("host", "")).strip("[]")
    if not _is_loopback(host):
        raise Refusal("wrong_host", "Without a token, the service answers only to localhost or a loopback address.")
    if _is_from_another_site(method, headers):
        raise Refusal("cross_site", "A page of another site may not use this service.")


def _is_from_another_site(method: str, headers: Mapping[str, str]) -> bool:
    """A browser says where a request comes from, and a page cannot change that. Other programs say nothing."""
    if method == "GET" and headers.get("sec-fetch-dest") == "document":
        return False  # A link may be followed, since that changes nothing and shows the other site nothing.
    if headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
        return True
    return "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
