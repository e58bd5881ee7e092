"""What keeps a dashboard going, on a server or in a notebook.

Threads never touch the page: a tick on the page's own thread takes in what they have finished.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc
from tornado.websocket import WebSocketClosedError

from ofmp_dashboard.state import visits
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.tab import BrowserTab

TICK = 120  # ms


def _worth_logging(record: logging.LogRecord) -> bool:
    """Panel logs a traceback whenever a tab is closed while a message is on its way to it."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def host_in_session(bench: Workbench, tab: BrowserTab, document: Document) -> None:
    token = None

    def tick() -> None:
        with set_curdoc(document):
            bench.tick()

    def wake() -> None:
        # A session can end between a job's last check and this call.
        with suppress(AttributeError, RuntimeError):
            document.add_next_tick_callback(tick)

    def greet(event: Any) -> None:
        nonlocal token
        token = str(event.data)
        earlier = visits.arrive(token, bench)
        if earlier is not None and earlier is not bench:
            bench.tasks.guard(bench.take_over, earlier)

    logging.getLogger("asyncio").addFilter(_worth_logging)
    bench.tasks.wake = wake
    tab.on_msg(greet)
    document.add_periodic_callback(tick, TICK)
    document.on_session_destroyed(lambda _: visits.leave(token, bench))


def embed(bench: Workbench, build: Callable[[], Any], include: Any, exclude: Any) -> Any:
    """A notebook's output. Scripts go inline, so that it works offline."""
    pn.extension(inline=True)
    output = build()._repr_mimebundle_(include, exclude)
    pn.state.add_periodic_callback(bench.tick, TICK)
    return output
