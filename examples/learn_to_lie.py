"""A learner finds demand reduction when it pays the clock, and nothing to gain under SPDT.

It needs the extra: pip install ".[rl]"
"""

from random import Random

import doubletrack

MARKET = doubletrack.Market(
    {
        "items": [{"name": "chair", "supply": 3}],
        "bidders": [
            {"name": "learner", "values": {"chair": 10}},
            {"name": "fox", "values": {"chair": 7}, "cap": 1, "strategy": "sincere"},
            {"name": "owl", "values": {"chair": 2}, "cap": 1, "strategy": "sincere"},
        ],
    }
)
POLICIES = [(most, price) for most in (3, 2, 1, 0) for price in range(0, 8, 2)]
"""From this price on, ask for at most so many chairs. Asking for 3 is sincere."""


def learn(mechanism: str, episodes: int = 200) -> float:
    """An ε-greedy bandit. Returns what the policy that it settles on gains over sincerity."""
    env, rng = doubletrack.parallel_env(MARKET, mechanism), Random(0)

    def payoff(most: int, from_price: int) -> float:
        observations, _ = env.reset()
        while env.agents:
            # Row 0 is the main market, and column n is the bundle of n chairs.
            action = observations["learner"]["sincere"].copy()
            if observations["learner"]["prices"][0, 0] >= from_price and action[0, most:].any():
                action[0, most:], action[0, most] = 0, 1
            observations, rewards, *_ = env.step({"learner": action})
        return float(rewards["learner"])

    earned = dict.fromkeys(POLICIES, 0.0)
    for _ in range(episodes):
        policy = rng.choice(POLICIES) if rng.random() < 0.3 else max(earned, key=earned.__getitem__)
        earned[policy] = payoff(*policy)
    return max(earned.values()) - payoff(*POLICIES[0])


if __name__ == "__main__":
    for name in ("idt", "spdt"):
        print(f"{name}: the learner gains {learn(name):g} over sincere bidding")
