"""Charts are the dearest part of a page, and one thread serves a whole room. So they take turns."""

from collections.abc import Hashable

REST = 6  # times as long as a chart took to draw, before any other that can wait is drawn
LONGEST_REST = 3.0  # s
GONE = 3.0  # s without asking, after which a chart loses its place: its page may have closed


class Turns:
    """A queue of those who wait to draw. Times are in seconds, on any one clock."""

    def __init__(self) -> None:
        self._asked: dict[Hashable, float] = {}  # when each last did, in order of arrival
        self._resting_until = 0.0

    def ask(self, who: Hashable, now: float) -> bool:
        """Join the queue, or stay in it. Returns whether it is their turn."""
        self._asked = {one: then for one, then in self._asked.items() if now - then < GONE}
        self._asked[who] = now
        return now >= self._resting_until and next(iter(self._asked)) == who

    def taken(self, who: Hashable, start: float, end: float) -> None:
        self._asked.pop(who, None)
        self._resting_until = end + min(REST * (end - start), LONGEST_REST)
