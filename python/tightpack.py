"""Reads raw dumps of packed records as NumPy arrays, by the output of `tightpack layout --json`.

    columns = tightpack.Layouts.from_file("layout.json")["particle"].from_file("dump.bin")
    columns["v"].mean(axis=0)
"""

from __future__ import annotations

import collections
import json
import os
import struct
from typing import Any, Callable, Iterator, Mapping

import numpy

__all__ = ["Layouts", "Record", "Columns"]

# A NumPy array.
Array = Any
Json = Any
u64 = numpy.uint64


def _wrapped(number: int) -> Any:
    return u64(number % (1 << 64))


def _bits(rows: Array, offset: int, width: int) -> Array:
    """Up to 64 bits of each row of bytes."""
    first, skipped = divmod(offset, 8)
    codes = numpy.zeros(len(rows), u64)
    for index in range((skipped + width + 7) // 8 if width else 0):
        byte = rows[:, first + index].astype(u64)
        codes |= byte << u64(8 * index - skipped) if index else byte >> u64(skipped)
    return codes & _wrapped((1 << width) - 1)


# Each reader gets a function that gives some bits of each code, the width of a code, and the arguments that
# layout/src/reading.rs lists. Integers come back modulo 2^64.
Bits = Callable[[int, int], Array]


def _window(bits: Bits, width: int, least: int, origin: int = 0) -> Array:
    return ((bits(0, width) + _wrapped(origin - least)) & _wrapped((1 << width) - 1)) + _wrapped(least)


def _sentinel(bits: Bits, width: int, least: int, greatest: int, also: int, origin: int) -> Array:
    values = _window(bits, width, least, origin)
    return numpy.where(values == _wrapped(greatest + 1), _wrapped(also), values)


def _table(bits: Bits, width: int, *values: int) -> Array:
    return numpy.array(values, u64)[bits(0, width)]


def _narrow(bits: Bits, width: int, kept: int, exponent_bits: int, least: int, native_bits: int, *_: int) -> Array:
    real: Any = numpy.longdouble if native_bits > 11 else numpy.float64
    exponent = bits(kept, exponent_bits).astype(numpy.int32)
    mantissa = bits(0, min(kept, 64)).astype(real) + numpy.ldexp(bits(64, max(kept - 64, 0)).astype(real), 64)
    is_special = exponent == (1 << exponent_bits) - 1
    significand = numpy.ldexp(mantissa, -kept) + (exponent != 0)
    values = numpy.ldexp(significand, numpy.where(is_special, 0, numpy.maximum(exponent - 1, 0) + least))
    values[is_special] = numpy.where(mantissa[is_special] == 0, numpy.inf, numpy.nan)
    return numpy.where(bits(kept + exponent_bits, width - kept - exponent_bits), -values, values)


def _grid(bits: Bits, width: int, first: int, *rest: int) -> Array:
    step, origin, least = struct.unpack("<3d", struct.pack("<3Q", *rest[:3]))
    return numpy.maximum(_window(bits, width, first).view(numpy.int64) * step + origin, least)


_READERS: dict[str, Callable[..., Array]] = {
    "window": _window,
    "sentinel": _sentinel,
    "table": _table,
    "narrow": _narrow,
    "grid": _grid,
}

_NUMBERS = {
    **{f"{kind}{bits}": f"<{kind}{bits // 8}" for kind in "iuf" for bits in (8, 16, 32, 64) if f"{kind}{bits}" != "f8"},
    **{"bool": "?", "char": "<u4", "isize": "p", "usize": "P", "long double": "g"},
}


def _unpack(rows: Array, member: Json) -> Array:
    packed = member["packed"]
    width, count, (reader, arguments) = packed["element_bits"], packed["count"], packed["reading"]
    offsets = packed.get("element_offsets") or range(0, max(width, 1) * count, max(width, 1))
    values = numpy.empty((len(rows), count), _NUMBERS[member["element"]])
    for index, offset in enumerate(offsets):
        start = member["bit_offset"] + offset
        # Only the last word of a bit set is cut short.
        size = min(width, member["bits"] - offset) if packed["kind"] == "bitset" else width
        values[:, index] = _READERS[reader](lambda at, bits: _bits(rows, start + at, bits), size, *arguments)
    return values


class Columns(Mapping[str, Array]):
    """The members of some records, by name. Each is decoded when it is asked for."""

    def __init__(self, readers: Mapping[str, Callable[[Array], Array]], rows: Array) -> None:
        self._readers, self._rows = readers, rows

    def __getitem__(self, name: str) -> Array:
        return self._readers[name](self._rows)

    def __iter__(self) -> Iterator[str]:
        return iter(self._readers)

    def __len__(self) -> int:
        return len(self._readers)


class Record:
    """The layout of one struct. As a base class it has an `end`, since its virtual bases lie elsewhere."""

    def __init__(self, layouts: Layouts, layout: Json, end: int | None = None) -> None:
        if layout["size"] is None or not layout["members"]:
            raise ValueError(f"'{layout['name']}' is generic or has no packed members, so its layout is not known")
        self.size: int = layout["size"]
        self._readers: dict[str, Callable[[Array], Array]] = {}
        members = [member for member in layout["members"] if member["bit_offset"] < 8 * (end or self.size)]
        found = [
            (member, path, read)
            for member in members
            for path, read in self._columns(layouts, member, layout["file"].endswith(".rs")).items()
        ]
        uses = collections.Counter(path for _, path, _ in found)
        for member, path, read in found:
            self._readers[f"{member['name']}::{path}" if member.get("is_base") and uses[path] > 1 else path] = read

    @staticmethod
    def _columns(layouts: Layouts, member: Json, is_rust: bool) -> dict[str, Callable[[Array], Array]]:
        name, element = member["name"], member.get("element", "")
        start, size = member["bit_offset"] // 8, member["bits"] // 8

        def own(rows: Array) -> Array:
            return rows[:, start : start + size]

        def squeezed(values: Array) -> Array:
            return values[:, 0] if values.shape[1] == 1 else values

        def nested(inner: Record, read: Callable[[Array], Array]) -> Callable[[Array], Array]:
            def each(rows: Array) -> Array:
                offsets = range(0, size, inner.size)
                return squeezed(numpy.stack([read(own(rows)[:, at : at + inner.size]) for at in offsets], axis=1))

            return each

        if member["packed"]:
            return {name: lambda rows: squeezed(_unpack(rows, member))}
        # Rust gives a type as it is written, and Clang in full.
        alike = [it for it in layouts._matches(element) if is_rust or it["name"] == element]
        is_base = member.get("is_base")
        if element not in _NUMBERS and size and len(alike) == 1 and (is_base or size % (alike[0]["size"] or 1) == 0):
            inner = Record(layouts, alike[0], size if is_base else None)
            prefix = "" if is_base or not name else name + "."
            return {prefix + path: nested(inner, read) for path, read in inner._readers.items()}
        return {name or f"@{start}": lambda rows: squeezed(own(rows).copy().view(_NUMBERS.get(element, "u1")))}

    def from_buffer(self, data: Any) -> Columns:
        """The records in `bytes`, an array of bytes or the like."""
        flat = numpy.frombuffer(data, numpy.uint8)
        if len(flat) % self.size:
            raise ValueError(f"{len(flat)} bytes are not a whole number of records of {self.size} bytes")
        return Columns(self._readers, flat.reshape(-1, self.size))

    def from_file(self, path: str | os.PathLike[str], offset: int = 0, count: int | None = None) -> Columns:
        """`count` records from byte `offset` on, or all that follow. The file is mapped, and not read at once."""
        left = os.path.getsize(path) - offset
        size = left if count is None else count * self.size
        if not 0 <= size <= left:
            raise ValueError(f"'{path}' ends too early")
        return self.from_buffer(numpy.memmap(path, numpy.uint8, "r", offset, (size,)) if size else b"")


class Layouts:
    """The records that `tightpack layout --json` has printed. A name may lack its namespaces or modules."""

    def __init__(self, document: Json) -> None:
        if document["format_version"] != 1:
            raise ValueError(f"this module reads layouts of version 1, and not {document['format_version']}")
        self._records: list[Json] = document["records"]

    @staticmethod
    def from_file(path: str | os.PathLike[str]) -> Layouts:
        with open(path, encoding="utf-8") as file:
            return Layouts(json.load(file))

    def _matches(self, name: str) -> list[Json]:
        exact = [record for record in self._records if record["name"] == name]
        return exact or [record for record in self._records if record["name"].endswith("::" + name)]

    def __getitem__(self, name: str) -> Record:
        found = self._matches(name)
        if len(found) != 1:
            raise KeyError(f"{len(found)} records are named '{name}'")
        return Record(self, found[0])
