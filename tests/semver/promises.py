"""What a library promises its users, read from rustdoc's JSON as a set of sentences.

A later version is compatible if it still makes each promise of the earlier one. So whatever is
closed, such as the fields of an exhaustive variant, is one sentence that names all of its parts.
"""

import json
from collections.abc import Iterator
from typing import Any

Json = Any

# The compiler's own marker traits, which no stable program can name.
UNSTABLE_TRAITS = {"Freeze", "UnsafeUnpin", "StructuralPartialEq", "TrivialClone"}
# Stands for a type of the crate that its users cannot name.
PRIVATE = "<private>"


def tagged(value: Json) -> tuple[str, Json]:
    """The variant and the contents of one of rustdoc's enums."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def is_exhaustive(item: Json) -> bool:
    return "non_exhaustive" not in item["attrs"]


class Library:
    def __init__(self, crate: Json) -> None:
        self.crate = crate
        root = self.item(crate["root"])
        self.exports = list(self.exported(root, root["name"]))
        # An item is known by its shortest public path, so that moving its source changes nothing.
        by_length = sorted(self.exports, key=lambda export: (len(export[0]), export[0]))
        self.names = {item["id"]: path for path, item in reversed(by_length)}

    def item(self, key: int) -> Json:
        return self.crate["index"].get(str(key))

    def exported(self, module: Json, prefix: str) -> Iterator[tuple[str, Json]]:
        for item in map(self.item, module["inner"]["module"]["items"]):
            kind, inner = tagged(item["inner"])
            path = f"{prefix}::{item['name']}"
            if kind == "use":
                item = self.item(inner["id"])
                path = prefix if inner["is_glob"] else f"{prefix}::{inner['name']}"
            if item is None:
                continue
            if "module" in item["inner"]:
                yield from self.exported(item, path)
            else:
                yield path, item

    def name(self, key: int) -> str:
        known = self.crate["paths"].get(str(key))
        if key in self.names or known is None or known["crate_id"] == 0:
            return self.names.get(key, PRIVATE)
        return f"{known['path'][0]}::{known['path'][-1]}"

    def show(self, value: Json) -> str:
        """A type, a bound or generics, in a form that does not depend on rustdoc's numbering."""
        match value:
            case {"id": key, "args": arguments}:
                return self.name(key) + (f"<{self.show(arguments)}>" if arguments else "")
            case {"primitive": text} | {"generic": text} if isinstance(text, str):
                return text
            case {"resolved_path": inner} | {"angle_bracketed": {"args": inner, "constraints": []}}:
                return self.show(inner)
            case {"type": inner} if len(value) == 1:
                return self.show(inner)
            case dict():
                parts = (f"{key}({self.show(part)})" for key, part in value.items() if part)
                return " ".join(parts)
            case list():
                return ", ".join(map(self.show, value))
        return json.dumps(value)

    def function(self, path: str, function: Json) -> Iterator[str]:
        signature, header = function["sig"], function["header"]
        inputs = self.show([kind for _, kind in signature["inputs"]])
        output = self.show(signature["output"] or "()")
        yield f"{path} is fn<{self.show(function['generics'])}>({inputs}) -> {output}"
        if signature["inputs"] and signature["inputs"][0][0] == "self":
            yield f"{path} is a method"
        if header["is_const"]:
            yield f"{path} is const"
        if not header["is_unsafe"]:
            yield f"{path} is safe"
        yield f"{path} is {'async' if header['is_async'] else 'not async'}"

    def fields(self, path: str, owner: Json, shape: Json) -> Iterator[str]:
        """Of a struct or a variant."""
        form, inner = tagged(shape)
        if isinstance(inner, dict):
            keys = inner["fields"] + [None] * inner["has_stripped_fields"]
        else:
            keys = inner or []
        public = [self.item(key) for key in keys if key is not None]
        for field in public:
            yield f"{path}.{field['name']} is a {self.show(field['inner']['struct_field'])}"
        if is_exhaustive(owner) and len(public) == len(keys):
            names = sorted(field["name"] for field in public)
            yield f"{path} is built from exactly {names}, in {form} form"

    def variants(self, path: str, owner: Json, enum: Json) -> Iterator[str]:
        variants = [self.item(key) for key in enum["variants"]]
        inners = [variant["inner"]["variant"] for variant in variants]
        # Users may cast an enum without fields to an integer.
        can_be_cast = all(inner["kind"] == "plain" for inner in inners)
        number = -1
        for variant, inner in zip(variants, inners, strict=True):
            number = int(inner["discriminant"]["value"]) if inner["discriminant"] else number + 1
            own = f"{path}::{variant['name']}"
            yield f"{own} is a variant"
            yield from self.fields(own, variant, inner["kind"])
            if can_be_cast:
                yield f"{own} casts to {number}"
        if is_exhaustive(owner) and not enum["has_stripped_variants"]:
            yield f"{path} has exactly the variants {sorted(each['name'] for each in variants)}"

    def implementation(self, path: str, block: Json) -> Iterator[str]:
        members = [member for member in map(self.item, block["items"]) if member]
        if block["trait"] is None:
            for member in members:
                yield from self.of_item(f"{path}::{member['name']}", member)
            return
        trait = self.show(block["trait"])
        heading = f"impl<{self.show(block['generics'])}> {trait} for {self.show(block['for'])}"
        is_unstable = trait.split("::")[-1] in UNSTABLE_TRAITS
        if block["blanket_impl"] or block["is_negative"] or is_unstable or PRIVATE in heading:
            return
        yield heading
        for member in members:
            if associated := member["inner"].get("assoc_type"):
                yield f"{heading} has {member['name']} = {self.show(associated['type'])}"

    def of_item(self, path: str, item: Json) -> Iterator[str]:
        kind, inner = tagged(item["inner"])
        if kind == "function":
            yield from self.function(path, inner)
        elif kind in ("struct", "enum"):
            yield f"{path} is a {kind}<{self.show(inner['generics'])}>"
            if kind == "struct":
                yield from self.fields(path, item, inner["kind"])
            else:
                yield from self.variants(path, item, inner)
            for key in inner["impls"]:
                yield from self.implementation(path, self.item(key)["inner"]["impl"])
        elif kind in ("constant", "assoc_const", "static", "type_alias"):
            yield f"{path} is a {kind} of {self.show(inner['type'])}"
        else:
            yield f"{path} is a {kind}, which cannot be compared"


def promises(crate: Json) -> set[str]:
    library = Library(crate)
    return {promise for path, item in library.exports for promise in library.of_item(path, item)}


def broken(released: set[str], current: set[str]) -> list[str]:
    """A released item of a kind that is not understood, such as a trait, never passes."""
    unchecked = {promise for promise in released if promise.endswith("cannot be compared")}
    return sorted((released - current) | unchecked)
