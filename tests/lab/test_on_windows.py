"""The research commands, told that they are on Windows."""

import sys
from concurrent.futures import process
from types import SimpleNamespace

import pytest

from lab.research import tournament


@pytest.mark.parametrize(
    ("platform", "asked", "given"), [("win32", 128, 61), ("win32", 3, 3), ("linux", 128, 128)]
)
def test_a_pool_is_no_wider_than_the_system_allows(monkeypatch, platform, asked, given):
    system = SimpleNamespace(**vars(sys) | {"platform": platform})
    for module in (process, tournament):
        monkeypatch.setattr(module, "sys", system, raising=False)
    with tournament.workers(asked, None) as (_, width):
        assert width == given
