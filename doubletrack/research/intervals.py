"""Means with 95% confidence intervals, kept in constant memory."""

import math
from collections.abc import Iterable

FEWEST = 6
"""The range of n samples misses their median with chance 2¹⁻ⁿ, which is above 5% for any fewer."""


class Mean:
    """Welford's running mean and variance."""

    def __init__(self, samples: Iterable[float] = ()) -> None:
        self.count, self.mean, self._squares = 0, 0.0, 0.0
        for sample in samples:
            self.add(sample)

    def add(self, sample: float) -> None:
        self.count += 1
        gap = sample - self.mean
        self.mean += gap / self.count
        self._squares += gap * (sample - self.mean)

    @property
    def margin(self) -> float | None:
        """t(0.975, n − 1) · s / √n. One sample gives no interval."""
        if self.count < 2:
            return None
        from scipy.special import stdtrit

        error = math.sqrt(self._squares / (self.count - 1) / self.count)
        return float(stdtrit(self.count - 1, 0.975)) * error

    def interval(self, least: float, most: float) -> tuple[float, float] | None:
        """Cut off at what the mean can be. None with too few samples."""
        if self.count < FEWEST or (margin := self.margin) is None:
            return None
        return max(least, self.mean - margin), min(most, self.mean + margin)

    def record(self, name: str) -> dict[str, float | None]:
        """Two columns of a table: the mean, and its margin as `…_ci`."""
        mean, margin = self.mean if self.count else None, self.margin
        figures = {name: mean, f"{name}_ci": margin}
        return {key: None if x is None else round(x, 6) + 0 for key, x in figures.items()}

    def text(self, places: int = 1, scale: float = 1) -> str:
        if not self.count:
            return "–"
        margin = "" if self.margin is None else f" ±{scale * self.margin:.{places}f}"
        return f"{scale * self.mean:z.{places}f}{margin}"
