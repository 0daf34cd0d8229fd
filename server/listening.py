"""Opens the sockets that we listen on."""

import socket

from doubletrack.errors import InputError

USUAL_PORT = 8765


def listen(host: str, port: int | None, last_port: int) -> socket.socket:
    """With no `port`: the last one, or else the usual one, or else any. 0: the last, or any."""
    ports = [port or last_port] if port is not None or last_port else [USUAL_PORT, 0]
    for each in ports:
        try:
            return bind(host, each)
        except (OSError, OverflowError) as error:
            cause = error
    raise InputError(f"cannot listen on {host} port {each}: {cause}; try another --port")


def bind(host: str, port: int) -> socket.socket:
    if ":" not in host:
        return socket.create_server((host, port))
    # Left to itself, a socket on :: refuses IPv4.
    both = socket.has_dualstack_ipv6()
    return socket.create_server((host, port), family=socket.AF_INET6, dualstack_ipv6=both)
