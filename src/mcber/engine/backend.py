"""What the runner needs of anything that counts blocks."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol

from numpy.typing import NDArray

from mcber.link.link import Link
from mcber.link.operating_point import OperatingPoint

Say = Callable[[str], None]
"""Takes a one-line remark for the user."""


class Backend(Protocol):
    name: str
    slots: int
    """How many calls it can work on at once."""

    def prepare(self, link: Link, say: Say) -> None:
        """Compile what the link needs, so that no later call has to."""

    def submit(self, link: Link, point: OperatingPoint, seed: int, blocks: range) -> Future[NDArray[Any]]:
        """Start on consecutive blocks. The result is [block, Tally, (total, sum of squares)]."""

    def close(self) -> None:
        """Drop what has not started, and free what is held."""
