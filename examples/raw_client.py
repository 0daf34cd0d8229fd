"""A sincere bidder for small `additive` markets, using only the protocol. Port it anywhere.

python raw_client.py ws://127.0.0.1:8765 SEAT-CODE
"""

import json
import sys
from itertools import product
from typing import Any

from websockets.sync.client import connect


def best_bundles(seated: dict[str, Any], prices: list[int]) -> list[tuple[int, ...]]:
    items, values = seated["items"], seated["values"]

    def profit(bundle: tuple[int, ...]) -> int:
        units = [
            values["values"].get(i["name"], 0)
            for i, n in zip(items, bundle, strict=True)
            for _ in range(n)
        ]
        worth = sum(sorted(units, reverse=True)[: values["cap"]])
        return int(worth - sum(price * n for price, n in zip(prices, bundle, strict=True)))

    bundles = list(product(*(range(item["supply"] + 1) for item in items)))
    top = max(map(profit, bundles))
    return [bundle for bundle in bundles if profit(bundle) == top]


def main(url: str, code: str) -> None:
    with connect(url, proxy=None) as socket:
        socket.send(json.dumps({"type": "hello", "protocol": 1, "code": code}))
        for message in map(json.loads, socket):
            if message["type"] == "seated":
                seated = message
            elif message["type"] == "ask" and message["wanted"] == "bids":
                bids = [
                    {"markets": each["markets"], "bundles": best_bundles(seated, each["prices"])}
                    for each in message["questions"]
                ]
                place = {"period": message["period"], "round": message["round"]}
                socket.send(json.dumps({"type": "bid", "bids": bids} | place))
            elif message["type"] in ("result", "refused"):
                print(json.dumps(message))
                return


if __name__ == "__main__":
    main(*sys.argv[1:])
