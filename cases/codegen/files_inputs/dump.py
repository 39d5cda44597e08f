"""Checks that a raw dump of bodies has the values of an HDF5 file."""

import sys

import h5py
import numpy
import tightpack

body = tightpack.Layouts.from_file(sys.argv[1])["Body"]
columns, group = body.from_file(sys.argv[2]), h5py.File(sys.argv[3])["step/gas"]
expected = {name: dataset[...] for name, dataset in group.items()}
# A packed vector is one member of a layout.
expected["v"] = numpy.stack([expected.pop("v.x"), expected.pop("v.y")], axis=1)
assert sorted(columns) == sorted(expected)
for name, values in expected.items():
    assert numpy.array_equal(columns[name], values), name

assert body.from_file(sys.argv[2], offset=98 * body.size, count=1)["id"].tolist() == [1098]
for offset, count in [(1, None), (0, 101)]:
    try:
        body.from_file(sys.argv[2], offset, count)
    except ValueError:
        continue
    sys.exit(f"{count} records from byte {offset} on were read")
