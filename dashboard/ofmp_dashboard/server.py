"""`ofmp dashboard`: the app on a server of its own."""

import gc
import logging
import signal
import threading
import webbrowser
from contextlib import suppress

import panel as pn

from ofmp_core import InputError, OfmpError
from ofmp_core.frontend.files import builtin_scenarios
from ofmp_core.frontend.model import Interrupted, in_background, warm_up
from ofmp_core.frontend.views import counted
from ofmp_dashboard.app import Dashboard, read_source
from ofmp_dashboard.door import EVERY_ADDRESS, guard
from ofmp_dashboard.state import visits
from ofmp_dashboard.state.heap import share_one_heap
from ofmp_dashboard.state.site import first_builtin
from ofmp_dashboard.state.store import empty_store, store_folder
from ofmp_dashboard.state.survey import baseline_of, builtin
from ofmp_dashboard.state.tasks import ShouldStop
from ofmp_dashboard.state.workbench import Source


def serve(source: str | None, *, port: int, address: str = "localhost", show: bool = True) -> None:
    """Serve until Ctrl-C. Each visitor starts on `source`, and has a state of their own."""
    share_one_heap()
    opened, address = read_source(source), address.strip("[]")
    # Bokeh warns of the wildcard below, not knowing that `guard` does the checking.
    logging.getLogger("bokeh.server.util").setLevel(logging.ERROR)
    try:
        server = pn.serve(
            lambda: Dashboard(opened),
            port=port,
            address="" if address == "::" else address,  # "::" alone would shut out IPv4
            websocket_origin="*",
            title="OFMP",
            start=False,
            show=False,
            verbose=False,
            location=False,
            check_unused_sessions_milliseconds=3000,
        )
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"Cannot serve on {address}, port {port}: {getattr(error, 'strerror', error)}. "
            "Choose another with --port or --address."
        ) from None
    guard(server._tornado, address)
    server.start()
    gc.freeze()  # or every collection walks all that was imported, and the pages stutter
    url = page_address(address, server.port or port)
    print(f"The dashboard is at {url} (Ctrl-C ends it).", flush=True)
    if address in EVERY_ADDRESS:
        print(f"Others on this network open http://THIS-COMPUTER'S-IP-ADDRESS:{server.port}/")
    ending = threading.Event()
    in_background("ofmp-prepare", lambda: _prepare(opened, ending.is_set), ending.set)
    if show:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    for ending_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending_signal, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        server.io_loop.start()
    visits.end_all()


def forget_all() -> None:
    print(f"Deleted {counted(empty_store(), 'kept file')} from {store_folder()}.")


def page_address(address: str, port: int) -> str:
    name = "localhost" if address in EVERY_ADDRESS else address
    return f"http://{f'[{name}]' if ':' in name else name}:{port}/"


def _prepare(source: Source, should_stop: ShouldStop) -> None:
    """Compile, simulate and load while the browser opens. A visitor is told of any failure."""
    with suppress(OfmpError, Interrupted):
        warm_up()
        if source is None or isinstance(source, str):
            baseline_of(builtin(source or first_builtin()), should_stop)
        for name in builtin_scenarios():
            builtin(name)
