import numpy as np
import pytest
from pettingzoo.test import parallel_api_test

from doubletrack import InputError, generate, parallel_env, run
from examples.learn_to_lie import learn


@pytest.mark.parametrize("mechanism", ["spdt", "idt"])
def test_the_parallel_api(mechanism):
    env = parallel_env(generate(0, max_value=8), mechanism)
    for name in env.possible_agents:
        env.action_space(name).seed(0)
    parallel_api_test(env, num_cycles=300)
    assert env.agents == []


def test_bidding_the_sincere_mask_gives_the_same_outcome_as_run():
    market = generate(1, max_value=20)
    env = parallel_env(market)
    observations, _ = env.reset()
    while env.agents:
        assert all(env.observation_space(n).contains(seen) for n, seen in observations.items())
        observations, rewards, *_, infos = env.step(
            {n: seen["sincere"] for n, seen in observations.items()}
        )
    assert infos["A"]["outcome"] == run(market)
    assert rewards == run(market).payoffs


def test_a_wrong_shape_is_refused():
    env = parallel_env(generate(1))
    env.reset()
    with pytest.raises(InputError, match="shape"):
        env.step({"A": np.zeros(3)})


def test_the_learner_finds_demand_reduction_only_at_clock_prices():
    assert (learn("idt"), learn("spdt")) == (7, 0)
