"""Checks that two files have the same datasets, with the same types and values, and prints the last record."""

import sys

import h5py

first, second = (h5py.File(path)["step/gas"] for path in sys.argv[1:])
assert list(first) == list(second)
for name, dataset in first.items():
    other, stored = second[name], dataset.id.get_type()
    assert stored == other.id.get_type() and dataset.shape == other.shape, name
    assert (dataset[...] == other[...]).all(), name
    bits = stored.get_precision()
    # HDF5 refuses any other type from 1.14.4 on.
    size = stored.get_size()
    offset = stored.get_offset()
    assert size == 1 or 2 * (offset + bits) >= 8 * size, name
    print(name, dataset.dtype, dataset.shape, bits, "bits", dataset[-1:].reshape(-1))
