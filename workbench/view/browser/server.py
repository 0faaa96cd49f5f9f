"""viser's server, kept to this machine, and the way in which its controls are heard."""

import contextlib
import errno
import io
import os
import socket
from collections.abc import Callable
from typing import Any

from workbench.errors import WorkbenchError, warn
from workbench.extras import require

HOST = "127.0.0.1"  # viser's default is every address
USUAL_PORT = 8080
_ANY_PORT, _LAST_PORT = 0, 65535


def require_viser() -> Any:
    return require("viser", "browser", "The page")


def free_port(wanted: int | None) -> int:
    """`wanted`, if it can be listened on; for None, the usual port, or else any."""
    if wanted is not None:
        _require_free(wanted)
        return wanted
    try:
        _require_free(USUAL_PORT)
    except WorkbenchError:
        warn(f"Port {USUAL_PORT} is taken by another program, so the page uses another.")
        return _ANY_PORT
    return USUAL_PORT


def start_server(port: int, title: str) -> Any:
    """A `viser.ViserServer`. Should `port` be taken just now, viser goes on to the next."""

    class PrivateServer(require_viser().ViserServer):  # type: ignore[misc]
        def request_share_url(self, verbose: bool = True) -> None:
            """Hiding the button is not enough: any client may ask for a public tunnel."""

        def stop(self) -> None:
            with _no_banner():
                super().stop()

    with _no_banner():
        server = PrivateServer(HOST, port, label=title, verbose=False)
    server.gui.configure_theme(show_logo=False, show_share_button=False, brand_color=(31, 102, 179))
    return server


def on_use(control: Any, action: Callable[[Any], None]) -> None:
    """Call `action(value)` when a person sets or presses a control, but not when the page does.

    viser runs a coroutine on its event loop, so actions come in order and need no lock.
    """

    async def hear(event: Any) -> None:
        if event.client_id is not None:
            action(control.value)

    listen = control.on_click if hasattr(control, "on_click") else control.on_update
    listen(hear)


def _require_free(port: int) -> None:
    if not isinstance(port, int) or not _ANY_PORT <= port <= _LAST_PORT:
        raise WorkbenchError(f"A port is a whole number from 0 to {_LAST_PORT}, not {port!r}.")
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = "it is taken by another program"
        if error.errno != errno.EADDRINUSE:
            cause = os.strerror(error.errno or 0).lower()
        raise WorkbenchError(
            f"Cannot listen on port {port}: {cause}. Choose another with --port."
        ) from None


def _no_banner() -> contextlib.AbstractContextManager[Any]:
    """viser prints as it starts and stops, however quiet it is told to be."""
    return contextlib.redirect_stdout(io.StringIO())
