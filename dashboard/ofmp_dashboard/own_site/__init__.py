"""Open your own…: from an engineer's files to a scenario."""

from ofmp_dashboard.own_site.editor import OwnSite

__all__ = ["OwnSite"]
