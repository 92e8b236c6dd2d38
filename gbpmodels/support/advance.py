"""How a task of many steps tells its caller how far it is."""

from collections.abc import Callable

# Hears how many steps are done, and of how many.
Advance = Callable[[int, int], None]


def unwatched(done: int, total: int) -> None:
    """The `Advance` of a call that shows no progress."""
