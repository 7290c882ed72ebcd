"""Headers whose fields do not fall on bytes."""

from typing import Literal


class Bits:
    """Raises ValueError at the end of the data."""

    def __init__(self, data: bytes, first: Literal["lowest", "highest"]) -> None:
        self._is_lowest_first = first == "lowest"
        self._value = int.from_bytes(data, "little" if self._is_lowest_first else "big")
        self._count, self.at = 8 * len(data), 0

    def take(self, count: int = 1) -> int:
        start, self.at = self.at, self.at + count
        if self.at > self._count:
            raise ValueError("the header is cut short")
        shift = start if self._is_lowest_first else self._count - self.at
        return self._value >> shift & (1 << count) - 1
