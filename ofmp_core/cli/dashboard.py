"""`ofmp dashboard`."""

from typing import Annotated

from typer import Argument, Option


def dashboard(
    source: Annotated[
        str | None,
        Argument(
            metavar="[SCENARIO | RUN]",
            help="A scenario's .toml or .zip, a built-in's name, or a saved run (.ofmp).",
        ),
    ] = None,
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="The port to serve on.")
    ] = 5006,
    address: Annotated[
        str,
        Option(metavar="HOST", help="The address to serve on. 0.0.0.0 lets a whole room in."),
    ] = "localhost",
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
    forget: Annotated[
        bool,
        Option(
            "--forget", help="Delete the sites, drafts and runs kept for every visitor, and end."
        ),
    ] = False,
) -> None:
    """Open the dashboard in a browser."""
    from ofmp_dashboard.server import forget_all, serve

    if forget:
        forget_all()
    else:
        serve(source, port=port, address=address, show=not no_browser)
