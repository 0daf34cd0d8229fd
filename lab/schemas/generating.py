"""Pydantic's schema of a model, with its fields' docstrings and without clutter."""

import ast
import inspect
import json
from itertools import pairwise
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode
from pydantic_core import core_schema

Schema = dict[str, Any]
_WIDTH = 100
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum"}


def generated(kind: Any, mode: JsonSchemaMode) -> Schema:
    """What we write (`serialization`) may gain fields, so its schema allows unknown ones."""
    return TypeAdapter(kind).json_schema(mode=mode, schema_generator=_Compact)


class _Compact(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: Schema, parent_key: str | None = None) -> Schema:
        return value

    def generate_inner(self, schema: Any) -> Schema:
        found = super().generate_inner(schema)
        # After a validator, pydantic leaves a bound under its own name, which JSON Schema ignores.
        for bound, keyword in _BOUNDS.items():
            if bound in found:
                found[keyword] = found.pop(bound)
        found.pop("decimal_places", None)
        return found

    def decimal_schema(self, schema: core_schema.DecimalSchema) -> Schema:
        return {"type": ["number", "string"], "pattern": "^[0-9.]"}

    def typed_dict_schema(self, schema: core_schema.TypedDictSchema) -> Schema:
        return self._plain(super().typed_dict_schema(schema))

    def _plain(self, found: Schema) -> Schema:
        found.pop("title", None)
        if self.mode == "serialization":
            found.pop("additionalProperties", None)
        return found

    def nullable_schema(self, schema: core_schema.NullableSchema) -> Schema:
        inner = self.generate_inner(schema["schema"])
        if isinstance(inner.get("type"), str) and not {"enum", "const"} & inner.keys():
            return inner | {"type": [inner["type"], "null"]}
        return super().nullable_schema(schema)

    def model_schema(self, schema: core_schema.ModelSchema) -> Schema:
        found = self._plain(super().model_schema(schema))
        if "description" in found:
            found["description"] = _one_line(found["description"])
        described = _docstrings(schema["cls"])
        for name, field in found["properties"].items():
            # A table's default only repeats those of its keys.
            if field.get("default") in (None, "", []) or isinstance(field["default"], dict):
                field.pop("default", None)
            if name in described:
                field["description"] = described[name]
        return found


def _docstrings(model: type) -> dict[str, str]:
    """Read here, since pydantic would read them all each time that the program starts."""
    found = {}
    for owner in reversed([each for each in model.__mro__ if "pydantic" not in each.__module__]):
        if owner is not object:
            written = ast.parse(inspect.getsource(owner)).body[0]
            assert isinstance(written, ast.ClassDef)
            for pair in pairwise(written.body):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = _one_line(text)
    return found


def _one_line(text: str) -> str:
    return " ".join(text.split())


def as_text(node: Any, indent: str = "", is_field: bool = False) -> str:
    """JSON with a line for each field."""
    flat = json.dumps(node, ensure_ascii=True)
    if is_field or not isinstance(node, dict | list) or len(indent + flat) <= _WIDTH:
        return flat
    inner = indent + "  "
    if isinstance(node, list):
        lines = [inner + json.dumps(each) for each in node]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    fields = all(isinstance(each, dict) and "properties" not in each for each in node.values())
    lines = [
        f"{inner}{json.dumps(key)}: {as_text(each, inner, fields or key == 'required')}"
        for key, each in node.items()
    ]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
