"""Compares what h5py and the module for raw dumps make of formats.c's files with what that program has read."""

import pathlib
import sys
from typing import Any

import h5py
import numpy

TYPES = {
    "bool": "?",
    "unsigned char": "u1",
    "short": "i2",
    "int": "i4",
    "enum phase": "i4",
    "long": "i8",
    "int64_t": "i8",
    "uint64_t": "u8",
    "float": "f4",
    "double": "f8",
    "long double": "g",
}


def compare(name: str, found: Any, expected: Any) -> None:
    found = found.reshape(-1)
    is_same = found == expected
    if expected.dtype.kind == "f":
        is_same |= numpy.isnan(found) & numpy.isnan(expected)
        is_same &= numpy.signbit(found) == numpy.signbit(expected)
    if not is_same.all():
        sys.exit(f"{name}: found {found[~is_same]!r}, expected {expected[~is_same]!r}")


def main() -> None:
    if sys.argv[1] == "raw":
        import tightpack

        members = dict(tightpack.Layouts.from_file("all.json")["all"].from_file("all.raw"))
    else:
        members = {name: dataset[...] for name, dataset in h5py.File("all.h5")["all"].items()}
    for path in sorted(pathlib.Path().glob("*.column")):
        name, declared, _ = path.name.split(".")
        found = members.pop(name)
        compare(name, found, numpy.fromfile(path, TYPES[declared]))
        print(name, found.dtype, found.shape[1:])
    assert not members


main()
