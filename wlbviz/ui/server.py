"""The web server."""

import errno
import os
import socket
import webbrowser
from collections.abc import Sequence
from typing import Any

import panel as pn
from threadpoolctl import threadpool_limits

from wlbviz.errors import InputError
from wlbviz.examples import catalogue
from wlbviz.ui.page import open_page
from wlbviz.ui.scenes import scene_for
from wlbviz.words import quoted

PORTS = range(5006, 5026)


def serve(
    *,
    port: int | None,
    address: str,
    prefix: str,
    origins: Sequence[str],
    processes: int,
    browser: bool,
) -> None:
    """Serve the app until interrupted."""
    if port is not None and not 1 <= port <= 65535:
        raise InputError(f"--port must be from 1 to 65535, not {port}.")
    if not 1 <= processes <= 256:
        raise InputError(f"--num-procs must be from 1 to 256, not {processes}.")
    if processes > 1 and not hasattr(os, "fork"):
        raise InputError("--num-procs needs Linux or macOS. Start several servers instead.")
    port = _free_port(address, PORTS if port is None else [port])
    prefix = "".join(f"/{part}" for part in prefix.split("/") if part)
    _warm_up()

    parent = os.getpid()
    host = "localhost" if address in ("0.0.0.0", "::", "127.0.0.1", "::1", "") else address
    url = f"http://{host}:{port}{prefix}/"
    try:
        server: Any = pn.io.server.get_server(
            {"/": open_page},
            port=port,
            address=address,
            prefix=prefix,
            websocket_origin=[*origins, *(f"{h}:{port}" for h in {host, "localhost", "127.0.0.1"})],
            num_procs=processes,
            title="wlbviz",
            location=False,
        )
    except ValueError as error:
        raise InputError(f"--allow-websocket-origin takes HOST[:PORT]. {error}") from None
    if os.getpid() == parent or _is_first_worker():
        print(f"wlbviz is at {url} (press Ctrl-C to stop)", flush=True)
        if browser:
            server.io_loop.add_callback(webbrowser.open, url)
    server.run_until_shutdown()


def _is_first_worker() -> bool:
    from tornado.process import task_id

    return task_id() == 0


def _free_port(address: str, candidates: Sequence[int]) -> int:
    for port in candidates:
        try:
            family = socket.AF_INET6 if ":" in address else socket.AF_INET
            socket.create_server((address, port), family=family).close()
            return port
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                reason = (error.strerror or "").partition(" (")[0]
                raise InputError(
                    f"Cannot listen on {quoted(address)}, port {port}: {reason}."
                ) from None
    raise InputError(f"Port {candidates[-1]} is in use. Choose another with --port.")


def _warm_up() -> None:
    """Pay for imports and the first example's plots before anyone is waiting."""
    _ = scene_for(catalogue()[0]()).details
    # The matrices are small, and visitors already compute side by side.
    threadpool_limits(1)
