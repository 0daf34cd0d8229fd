"""The auction's port and the browsers' port."""

import socket

import pytest
from aiohttp import ClientSession, ClientTimeout

from lab.web.gateway import gateway
from server.hosting import Address
from tests.support.live import DUEL, PATIENCE, hosting, market_setup


async def answers(url):
    async with ClientSession(timeout=ClientTimeout(PATIENCE)) as web, web.get(url) as response:
        return "doubletrack" in await response.text()


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return socket.has_dualstack_ipv6()


@pytest.mark.skipif(not has_ipv6(), reason="this machine has no IPv6")
@pytest.mark.parametrize("which", ["auction", "browsers"])
async def test_every_ipv6_address_takes_in_ipv4_too(tmp_path, which):
    async with (
        hosting(market_setup(DUEL), tmp_path, host="::") as hosted,
        gateway(hosted, Address("::"), 0, 1, None) as web_port,
    ):
        port = hosted.port if which == "auction" else web_port
        assert await answers(f"http://[::1]:{port}")
        assert await answers(f"http://127.0.0.1:{port}")
