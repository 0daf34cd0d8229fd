"""The equilibria of symmetric games, against known answers and a brute force of its own."""

import math
from itertools import pairwise, product
from random import Random

import numpy as np
import pytest

from doubletrack.research.games.bootstrap import followed, interval, resampled
from doubletrack.research.games.nash import equilibria
from doubletrack.research.games.replicator import basins, paths, stability
from doubletrack.research.games.symmetric import Game, Profiles
from tests.support.effort import EFFORT


def game_of(players, strategies, payoff):
    """`payoff(own, counts)` has the number of rivals who play each strategy."""
    rivals = Profiles(players - 1, strategies)
    rows = [[payoff(s, tuple(row)) for s in range(strategies)] for row in rivals.counts.tolist()]
    return Game(rivals, np.array(rows, dtype=float))


def matrix(*rows):
    return game_of(2, len(rows), lambda own, counts: rows[own][counts.index(1)])


def solved(game):
    return {
        tuple(np.round(mix, 3).tolist()): "continuum" if continuum else stability(game, mix)
        for mix, continuum in equilibria(game)
    }


def rock_paper_scissors(win):
    return matrix([0, -1, win], [win, 0, -1], [-1, win, 0])


THIRDS = (0.333,) * 3
STAG_HUNT = matrix([4, 0], [3, 3])
HAWK_DOVE = matrix([-2, 2], [0, 1])
TWINS = matrix([1, 1, 1], [1, 1, 1], [0, 0, 0])
KNOWN = {
    "prisoners": (matrix([3, 0], [5, 1]), {(0, 1): "stable"}),
    "hawk-dove": (HAWK_DOVE, {(0.333, 0.667): "stable"}),
    "stag hunt": (STAG_HUNT, {(1, 0): "stable", (0, 1): "stable", (0.75, 0.25): "unstable"}),
    "rps": (rock_paper_scissors(1), {THIRDS: "neutral"}),
    "rps inward": (rock_paper_scissors(2), {THIRDS: "stable"}),
    "rps outward": (rock_paper_scissors(0.5), {THIRDS: "unstable"}),
    # Someone must volunteer, at a cost of 1/8: nobody else does with chance (1/2)³.
    "volunteers": (
        game_of(4, 2, lambda own, counts: counts[0] > 0 if own else 7 / 8),
        {(0.5, 0.5): "stable"},
    ),
    # The lead is x⁴⁹, which is tiny over most of the line, and 0 only at its end.
    "weak dominance": (
        game_of(50, 2, lambda own, counts: own == 0 and counts[0] == 49),
        {(1, 0): "stable", (0, 1): "neutral"},
    ),
    # The lead is (1 − 2x)², which touches 0 without crossing.
    "tangent": (
        game_of(3, 2, lambda own, counts: 0 if own else (-1) ** counts[0]),
        {(1, 0): "stable", (0.5, 0.5): "neutral"},
    ),
    "twins": (TWINS, {(1, 0, 0): "neutral", (0, 1, 0): "neutral", (0.5, 0.5, 0): "continuum"}),
    "all tie": (
        game_of(3, 4, lambda own, counts: counts[0]),
        dict.fromkeys(map(tuple, np.eye(4).tolist()), "neutral") | {(0.25,) * 4: "continuum"},
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_known_game(name):
    game, answer = KNOWN[name]
    assert solved(game) == answer


def test_coordination_has_an_equilibrium_on_every_support():
    found = solved(game_of(3, 4, lambda own, counts: counts[own] == 2))
    even = [[n / sum(on) for n in on] for on in product((0, 1), repeat=4) if any(on)]
    kinds = {tuple(round(x, 3) for x in mix): "stable" if 1 in mix else "unstable" for mix in even}
    assert found == kinds


def test_a_continuum_ends_where_an_outsider_begins_to_gain():
    found = solved(matrix([1, 1, 1], [1, 1, 1], [0, 4, 0]))
    middles = [mix for mix, kind in found.items() if kind == "continuum"]
    assert found.keys() - middles == {(1, 0, 0), (0.75, 0.25, 0), (0, 0.25, 0.75)}
    assert sorted(mix[2] > 0 for mix in middles) == [False, True]


def random_payoff(seed, top):
    return lambda own, counts: Random(f"{seed}/{own}/{counts}").randint(0, top)


def brute_force(players, strategies, payoff):
    """What each strategy earns against a mix, summed over every rival's own choice."""
    terms = [
        (picks, [payoff(s, tuple(map(picks.count, range(strategies)))) for s in range(strategies)])
        for picks in product(range(strategies), repeat=players - 1)
    ]
    return lambda mix: sum(
        np.multiply.outer(row, math.prod(mix[s] for s in picks)) for picks, row in terms
    )


@pytest.mark.parametrize("top", [1, 1000])
def test_every_game_has_an_equilibrium_and_none_has_regret(top):
    """Payoffs of 0 and 1 make ties of every kind."""
    for seed in range(9 * EFFORT):
        players, strategies, payoff = 2 + seed % 3, 2 + seed // 3 % 3, random_payoff(seed, top)
        found = equilibria(game_of(players, strategies, payoff))
        earned = brute_force(players, strategies, payoff)
        assert found, seed
        for mix, _ in found:
            assert (mix.min() >= 0, mix.sum()) == (True, pytest.approx(1))
            assert earned(mix).max() - mix @ earned(mix) < 1e-7 * top, seed


def crossings(earned, one, other, strategies):
    """Where the lead changes sign on a fine line between two strategies."""
    line = np.zeros((strategies, 4001))
    line[one], line[other] = np.linspace(0, 1, 4001), np.linspace(1, 0, 4001)
    signs = np.sign(earned(line)[one] - earned(line)[other])
    return list(line.T[1:][signs[1:] != signs[:-1]])


def windings(earned, steps=150):
    """The small cells of the triangle, round which the two leads turn full circle."""
    a, b = np.meshgrid(np.linspace(0, 1, steps + 1), np.linspace(0, 1, steps + 1))
    mixes = np.array([a, (1 - a) * b, (1 - a) * (1 - b)])
    first, second, third = earned(mixes)
    z = (first - third) + 1j * (second - third)
    corners = [z[:-1, :-1], z[1:, :-1], z[1:, 1:], z[:-1, 1:], z[:-1, :-1]]
    turn = sum(np.angle(after / before) for before, after in pairwise(corners))
    return list(mixes[:, :-1, :-1][:, np.abs(turn) > 3].T)


def test_it_finds_what_a_fine_grid_finds():
    mixed = 0
    for seed in range(16 * EFFORT):
        players, strategies, payoff = 2 + seed % 4, 2 + (seed % 16 > 3), random_payoff(seed, 10**6)
        earned = brute_force(players, strategies, payoff)
        roots = list(np.eye(strategies))
        for one in range(strategies):
            roots += [x for other in range(one) for x in crossings(earned, one, other, strategies)]
        expected = [x for x in roots if x[earned(x).argmax()] > 0]
        expected += windings(earned) if strategies == 3 else []
        found = [mix for mix, _ in equilibria(game_of(players, strategies, payoff))]
        assert len(found) == len(expected), seed
        assert all(min(np.abs(x - mix).max() for mix in found) < 0.02 for x in expected), seed
        mixed += sum(mix.max() < 1 for mix in found)
    assert mixed > 10


def test_a_path_is_the_logistic_curve():
    times, mixes = paths(matrix([3, 3], [1, 1]), np.array([[0.1, 0.9]]))
    assert mixes[:, 0, 0] == pytest.approx(1 / (1 + 9 * np.exp(-2 * times)), abs=1e-3)


@pytest.mark.parametrize(
    ("game", "shares"),
    [
        (STAG_HUNT, [0.25, 0.75, 0]),
        (HAWK_DOVE, [1]),
        (TWINS, [0, 0, 1]),
        (rock_paper_scissors(0.5), [0]),
    ],
)
def test_where_populations_end_up(game, shares):
    assert basins(game, equilibria(game)) == pytest.approx(shares, abs=0.07)


def test_a_bootstrap_interval_is_near_the_textbook_one():
    samples = np.random.default_rng(1).normal(size=400)
    margin = 1.96 * samples.std() / 20
    expected = (samples.mean() - margin, samples.mean() + margin)
    assert interval(resampled(samples, 0)) == pytest.approx(expected, abs=margin / 8)


def test_an_equilibrium_is_followed_into_another_support():
    """Hawks are value/cost of the population, and all of it once the value is above the cost."""
    tables = [matrix([(value - 6) / 2, value], [0, value / 2]).payoffs for value in (2, 3, 9)]
    moved, kept = followed(Game(HAWK_DOVE.rivals, np.array(tables)), np.array([0.4, 0.6]))
    assert (moved[:, 0], kept.tolist()) == (pytest.approx([1 / 3, 1 / 2, 1]), [True, True, False])
