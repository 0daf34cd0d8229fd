"""Each published schema: its model's, mended where a reader does more than the model says."""

from collections.abc import Callable, Mapping
from typing import Any, get_args

from doubletrack.auction.outcome import Outcome
from doubletrack.markets.spec import MARKET_AMOUNTS, MarketSpec
from doubletrack.valuations import spec as valuations
from doubletrack.wire.messages import Message
from doubletrack.wire.requests import Request
from lab.schemas.generating import Schema, as_text, generated
from server.design import experiment

_DIALECT = "https://json-schema.org/draft/2020-12/schema"


def schema_text(name: str) -> str:
    description, make = SCHEMAS[name]
    body = make()
    body.pop("description", None)
    head = {"$schema": _DIALECT, "title": f"doubletrack {name}", "description": description}
    # Pydantic's order depends on which models have been used so far.
    parts = {"$defs": dict(sorted(body.pop("$defs").items()))} if "$defs" in body else {}
    return as_text(head | body | parts) + "\n"


def _by_type(union: Any, *, from_server: bool) -> Schema:
    """A message must fit the model of its `type`. Only the server may send a type unknown here."""
    models = {each.model_fields["type"].default: each.__name__ for each in get_args(union)}
    parts = generated(union, "serialization" if from_server else "validation")["$defs"]
    return {
        "type": "object",
        "required": ["type"],
        "properties": {"type": {"type": "string"} if from_server else {"enum": list(models)}},
        "allOf": [
            {"if": {"properties": {"type": {"const": kind}}}, "then": {"$ref": f"#/$defs/{model}"}}
            for kind, model in models.items()
        ],
        "$defs": parts,
    }


def _allow_money(node: Schema, amounts: Any, parts: Schema) -> Schema:
    """Let the `amounts`, marked as for `in_steps`, be decimals. Returns a rule that they be whole.

    Their upper limits are in units, and so cannot be stated.
    """
    if "$ref" in node:
        return _allow_money(parts[node["$ref"].rpartition("/")[2]], amounts, parts)
    if "anyOf" in node:
        return _allow_money(node["anyOf"][0], amounts, parts)
    if "prefixItems" in node:
        return {"prefixItems": [_allow_money(x, amounts, parts) for x in node["prefixItems"]]}
    for key in ("items", "additionalProperties"):
        if isinstance(node.get(key), dict):
            return {key: _allow_money(node[key], amounts, parts)}
    if isinstance(amounts, Mapping):
        fields = node["properties"]
        rules = {k: _allow_money(fields[k], amounts[k], parts) for k in amounts if k in fields}
        return {"properties": rules}
    node["type"] = ["number", "null"] if "null" in node["type"] else "number"
    node.pop("maximum", None)
    if node.get("minimum"):
        node["exclusiveMinimum"] = node.pop("minimum") - 1
    return {"multipleOf": 1}


def _with_unit(schema: Schema, amounts: Mapping[str, Any]) -> Schema:
    whole = _allow_money(schema, amounts, schema["$defs"])
    return schema | {"if": {"properties": {"unit": {"const": 1}}}, "then": whole}


def _market() -> Schema:
    return _with_unit(generated(MarketSpec, "validation"), MARKET_AMOUNTS)


def _experiment() -> Schema:
    schema = generated(experiment.Experiment, "validation")
    schema["required"].remove("name")  # The file's own name serves.
    parts = schema["$defs"]
    del parts["Values"]["properties"]["bidders"]  # That is the experiment's `group_size`.
    own_values = {"anyOf": [{"$ref": "#/$defs/Values"}, {"type": "null"}]}
    parts["TreatmentEntry"]["properties"]["values"] = own_values
    return _with_unit(schema, experiment.AMOUNTS)


def _values() -> Schema:
    schema = generated(valuations.ValuationSpec, "validation")
    _allow_money(schema, valuations.AMOUNTS, {})
    return schema


SCHEMAS: dict[str, tuple[str, Callable[[], Schema]]] = {
    "messages": (
        "What the server sends. Skip the types and fields that you do not know.",
        lambda: _by_type(Message, from_server=True),
    ),
    "requests": ("What a client sends.", lambda: _by_type(Request, from_server=False)),
    "market": ("A market file. Amounts are multiples of its unit.", _market),
    "experiment": ("An experiment file. Amounts are multiples of its unit.", _experiment),
    "values": ("A seat's own values, for --values. Amounts are multiples of the unit.", _values),
    "outcome": (
        "How an auction ended, as run --json prints it. Amounts are counted in units.",
        lambda: generated(Outcome, "serialization"),
    ),
}
