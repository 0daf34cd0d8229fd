"""A payoff table from the markets' samples. All of its cells rest on the same markets."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from doubletrack.errors import StrategyError
from doubletrack.research.contest import Contest
from doubletrack.research.games.symmetric import Flags, Floats, Game, Profiles
from doubletrack.research.intervals import Mean
from doubletrack.research.samples import Sample, runs_a_market, sample_markets
from doubletrack.research.workers import Workers

_RUNS_A_TASK = 50


def sampled(
    contest: Contest, numbers: Sequence[int], workers: Workers, hung: Iterable[str] = ()
) -> Iterator[Sample]:
    dropped, size = set(hung), max(1, _RUNS_A_TASK // runs_a_market(contest))
    for samples in workers.results(sample_markets, contest, numbers, dropped, size):
        for sample in samples:
            dropped |= sample.hung
            yield sample


class PayoffTable:
    """A market in which a run failed is left out whole.

    A bot that hung is dropped. So is the one that failed most, while that would lose most markets.
    """

    def __init__(self, contest: Contest, samples: Sequence[Sample]) -> None:
        self._contest, self._samples = contest, samples
        self.seats = contest.draw.bidders
        self.names = contest.names
        self.failures: list[str] = []
        for name in contest.names:
            if hangs := [each for each in samples if name in each.hung]:
                self._drop(name, hangs[0])
        while 2 * (whole := _complete(self._cells()[0])).sum() < len(samples):
            name, failed = max(self._failed_in(~whole).items(), key=lambda each: len(each[1]))
            self._drop(name, failed[0])
        for name, failed in self._failed_in(~whole).items():
            left_out = f"{name} failed in {len(failed)} of the markets, which are left out"
            self.failures.append(f"{left_out}; {_error(name, failed[0])}")
        if len(self.names) == 1:
            self.failures.append(f"only {self.names[0]} is left, so nothing could beat it")
        self.payoffs, self.measures = (each[whole] for each in self._cells())
        self.rivals = Profiles(self.seats - 1, len(self.names))
        self.profiles = Profiles(self.seats, len(self.names))
        self.game = Game(self.rivals, self.payoffs.mean(axis=0) / self.seats)

    def _drop(self, name: str, sample: Sample) -> None:
        self.names.remove(name)
        self.failures.append(f"{name} is dropped; {_error(name, sample)}")
        if not self.names:
            raise StrategyError("every strategy failed:\n  " + "\n  ".join(self.failures))

    def _cells(self) -> tuple[Floats, Floats]:
        """By market, the payoffs and the measures of the strategies that are left."""
        everyone = self._contest.names
        kept = [everyone.index(name) for name in self.names]
        rivals = Profiles(self.seats - 1, len(everyone)).within(kept)
        profiles = Profiles(self.seats, len(everyone)).within(kept)
        payoffs = np.array([each.payoffs[rivals][:, kept] for each in self._samples])
        return payoffs, np.array([each.measures[profiles] for each in self._samples])

    def _failed_in(self, broken: Flags) -> dict[str, list[Sample]]:
        samples = list(compress(self._samples, broken))
        failed = {name: [each for each in samples if name in each.errors] for name in self.names}
        return {name: found for name, found in failed.items() if found}

    def records(self) -> list[dict[str, Any]]:
        """`regret` is against the row's best strategy. `…_ci` is half a 95% interval's width."""
        records = []
        for row, counts in enumerate(self.rivals.counts.tolist()):
            against = {f"against {name}": n for name, n in zip(self.names, counts, strict=True)}
            earned = self.payoffs[:, row].T / self.seats
            best = earned[self.game.payoffs[row].argmax()]
            for name, own in zip(self.names, earned, strict=True):
                record = {"strategy": name} | against
                for key, values in (("payoff", own), ("regret", best - own)):
                    record |= Mean(values.tolist()).record(key)
                records.append(record)
        return records


def _complete(payoffs: Floats) -> Flags:
    return np.asarray(~np.isnan(payoffs).any(axis=(1, 2)))


def _error(name: str, sample: Sample) -> str:
    return f"market {sample.market}: {sample.errors[name]}"
