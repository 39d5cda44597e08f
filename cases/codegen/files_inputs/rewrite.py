"""Copies a file into types and filters that tightpack never writes."""

import sys

import h5py

with h5py.File(sys.argv[1]) as source, h5py.File(sys.argv[2], "w") as target:
    for name, dataset in source["step/gas"].items():
        values = dataset[...]
        stored = "?" if name.endswith("open") else ">f8" if values.dtype.kind == "f" else ">i4"
        target.create_dataset(f"step/gas/{name}", data=values.astype(stored), compression="gzip")
