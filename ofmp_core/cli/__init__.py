"""The `ofmp` command."""

from ofmp_core.cli.app import main

__all__ = ["main"]
