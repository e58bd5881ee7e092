"""`ofmp dashboard`: the app on a server of its own."""

import gc
import signal
import socket
import threading
import webbrowser
from contextlib import suppress

import panel as pn

from ofmp_core.errors import InputError, Interrupted, OfmpError
from ofmp_core.files.scenario.builtin import builtin_scenarios
from ofmp_core.flood.compilation import warm_up
from ofmp_core.threads import in_background
from ofmp_dashboard.app import Dashboard, read_source
from ofmp_dashboard.state.heap import share_one_heap
from ofmp_dashboard.state.survey import builtin, pathlines_of
from ofmp_dashboard.state.tasks import ShouldStop

_EVERY_ADDRESS = ("0.0.0.0", "::", "")
_PRIVATE_NETWORKS = ("10.*.*.*", "172.*.*.*", "192.168.*.*", "169.254.*.*")


def serve(source: str | None, *, port: int, address: str = "localhost", show: bool = True) -> None:
    """Serve until Ctrl-C. Each visitor starts on `source`, and has a state of their own."""
    share_one_heap()
    opened = read_source(source)
    try:
        server = pn.serve(
            lambda: Dashboard(opened),
            port=port,
            address=address,
            websocket_origin=allowed_hosts(address),
            title="OFMP",
            start=False,
            show=False,
            verbose=False,
            location=False,
            check_unused_sessions_milliseconds=3000,
        )
    except OSError as error:
        raise InputError(
            f"Cannot serve on {address}, port {port}: {error.strerror}. "
            "Choose another with --port or --address."
        ) from None
    server.start()
    gc.freeze()  # or every collection walks all that was imported, and the pages stutter
    everywhere = address in _EVERY_ADDRESS
    url = f"http://{'localhost' if everywhere else address}:{server.port}/"
    print(f"The dashboard is at {url} (Ctrl-C ends it).", flush=True)
    if everywhere:
        print(f"Others on this network open http://THIS-COMPUTER'S-IP-ADDRESS:{server.port}/")
    ending = threading.Event()
    in_background("ofmp-prepare", lambda: _prepare(ending.is_set), ending.set)
    if show:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        server.io_loop.start()


def allowed_hosts(address: str) -> list[str]:
    """The names under which a page may connect. Pages of other sites may not."""
    hosts = ["localhost", "127.0.0.1"]
    if address in _EVERY_ADDRESS:
        name = socket.gethostname().lower()
        hosts += [name, f"{name}.local", *_PRIVATE_NETWORKS]
    else:
        hosts.append(address.lower())
    return hosts


def _prepare(should_stop: ShouldStop) -> None:
    """Compile and load while the browser opens. A visitor is told of any failure."""
    with suppress(OfmpError, Interrupted):
        warm_up()
        first, *_ = [builtin(name) for name in builtin_scenarios()]
        pathlines_of(first, should_stop)
