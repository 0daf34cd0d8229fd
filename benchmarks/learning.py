"""Trains PPO against sincere rivals, and prints the table of docs/learning.md.

It needs the extra `[rl]`, and: pip install stable-baselines3
"""

import argparse
import time
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import gymnasium
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import doubletrack
from doubletrack.research.intervals import Mean
from doubletrack.rl.flat import ACTIONS

DRAW = partial(doubletrack.generate, bidders=3, items=2, supply=2, cap=2, max_value=40)
RIVALS = {"B": "sincere", "C": "sincere"}
SHADINGS = [f"shade:{percent / 100}" for percent in range(60, 100, 5)]
# Training draws no seed below 0.
HELD_OUT, FOR_CHOOSING = range(-1000, 0), range(-1500, -1000)


class OneAgent(gymnasium.Env[Any, Any]):
    """Seat A's side of the auction, for libraries that train one agent."""

    def __init__(self, mechanism: str) -> None:
        self.env = doubletrack.parallel_env(DRAW, mechanism, RIVALS, actions="flat")
        self.action_space = self.env.action_space("A")
        self.observation_space = self.env.observation_space("A")

    def reset(self, *, seed: int | None = None, options: Any = None) -> Any:
        return tuple(each["A"] for each in self.env.reset(seed))

    def step(self, action: Any) -> Any:
        return tuple(each["A"] for each in self.env.step({"A": action}))


def train(mechanism: str, seed: int, steps: int) -> PPO:
    envs = VecNormalize(DummyVecEnv([partial(OneAgent, mechanism)] * 8), gamma=1)
    # Seeds are spaced out because each of the eight copies takes the next one.
    model = PPO("MlpPolicy", envs, n_steps=128, gamma=1, seed=100 * seed, device="cpu")
    return model.learn(steps)


def learned_payoffs(model: PPO, mechanism: str) -> tuple[list[float], Counter[str]]:
    """By the policy's likeliest action. It also counts what each market's first action was."""
    env, scaling = OneAgent(mechanism), model.get_vec_normalize_env()
    payoffs, openings = [], Counter[str]()
    for seed in HELD_OUT:
        (seen, _), over, taken = env.reset(seed=seed), False, []
        while not over:
            taken.append(model.predict(scaling.normalize_obs(seen), deterministic=True)[0])
            seen, payoff, over, *_ = env.step(taken[-1])
        payoffs.append(payoff)
        openings[ACTIONS[taken[0]]] += 1
    return payoffs, openings


def fixed_payoffs(strategy: str, mechanism: str, seeds: range) -> list[float]:
    runs = (doubletrack.run(DRAW(seed), mechanism, {"A": strategy}) for seed in seeds)
    return [outcome.payoffs["A"] or 0 for outcome in runs]


def paired(payoffs: Sequence[float], others: Sequence[float]) -> list[float]:
    return [own - other for own, other in zip(payoffs, others, strict=True)]


def study(mechanism: str, seeds: int, steps: int) -> None:
    best = max(SHADINGS, key=lambda each: sum(fixed_payoffs(each, mechanism, FOR_CHOOSING)))
    sincere, shaded = (fixed_payoffs(each, mechanism, HELD_OUT) for each in ("sincere", best))

    def row(policy: str, payoffs: Sequence[float], note: str = "") -> None:
        gains = paired(payoffs, sincere)
        counts = sum(gain > 0 for gain in gains), sum(gain < 0 for gain in gains)
        means = Mean(gains).text(2), Mean(paired(payoffs, shaded)).text(2)
        print("", f"`{mechanism}`", policy, *means, *counts, note, sep=" | ", flush=True)

    print(f"Under {mechanism}, sincere bidding earns {Mean(sincere).text(2)}")
    row(f"`{best}`", shaded)
    for seed in range(seeds):
        began = time.process_time()
        model = train(mechanism, seed, steps)
        seconds = time.process_time() - began
        payoffs, openings = learned_payoffs(model, mechanism)
        row(f"PPO, seed {seed}", payoffs, f"{seconds:.0f} s; opens with {openings.most_common(4)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mechanism", nargs="+", default=["idt", "spdt"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--steps", type=int, default=30_720)
    options = parser.parse_args()
    torch.set_num_threads(1)
    print(" | Mechanism | Policy | Gain | Over the best shading | Gained in | Lost in |")
    for mechanism in options.mechanism:
        study(mechanism, options.seeds, options.steps)


if __name__ == "__main__":
    main()
