"""Times the particle kernels in each storage, once it has checked that they compute the same thing."""

import statistics
from dataclasses import dataclass

from compilers import LANGUAGES, Setup
from measure import Servers, ratio, require_close, table


@dataclass(frozen=True)
class Storage:
    label: str
    mantissa: int
    # A storage whose results it must give bit for bit, except under fast-math.
    twin: str | None = None


@dataclass(frozen=True)
class Kernel:
    label: str
    # The error that a sweep may make, in units of the last mantissa bit of a member's largest value.
    tolerance: int


STORAGES = {
    "double": Storage("`double`", 52),
    "control": Storage("unpacked control", 52, twin="double"),
    "float": Storage("`float`", 23),
    "binary32": Storage("binary32", 23, twin="float"),
    "mantissa23": Storage("`mantissa(23)`", 23),
    "narrow": Storage("narrow", 10),
    "bfloat16": Storage("narrow, bfloat16", 7),
}
SWEEPS = {
    "drift": Kernel("drift", 2),
    "kick": Kernel("kick", 2),
    "rewrite": Kernel("rewrite", 2),
    "reorder": Kernel("reorder", 2),
    "look-up": Kernel("random look-up", 4),
}
PAIRS = {"forces": Kernel("summed in a local", 8), "accumulate": Kernel("summed in the member", 32)}
KERNELS = SWEEPS | PAIRS
PLACES = {"memory": "from memory", "cache": "in cache"}
# Fast-math matters to arithmetic, so its tables leave out the sweeps that wait for memory or only copy.
FAST_MATH = [("kick", "cache"), ("rewrite", "cache")]
OVER_FLOAT = ["binary32", "narrow"]
MEMORY_ROUNDS, CACHE_ROUNDS = 15, 41
# Three cells and a part of one, so that the remainders of vectorised loops run too.
CHECKED_PARTICLES = 203


def check(servers: Servers, language: str, names: list[str]) -> dict[str, int]:
    """Compares each storage with `double` and with its twin. Returns the bytes of a particle."""
    for name in names:
        sizes, values = servers.values(name, CHECKED_PARTICLES)
        for storage, own in values.items():
            it, what = STORAGES[storage], f"{name} in {LANGUAGES[language].label}, {storage}"
            tolerance = KERNELS[name].tolerance * 2.0**-it.mantissa
            require_close(f"{what} against double", own, values["double"], tolerance)
            if it.twin and language != "fast-math":
                require_close(f"{what} against {it.twin}", own, values[it.twin], 0)
    return sizes


def compare(
    servers: Servers, title: str, requests: dict[str, tuple[str, int]], sizes: dict[str, int]
) -> None:
    """Prints a table with a row for each request and its rounds, and a column for each storage in `sizes`."""
    rivals = [it for it in sizes if it != "double"]
    over_float = [it for it in OVER_FLOAT if it in sizes]

    def row(label: str) -> list[str]:
        times = servers.race(*requests[label], list(sizes))
        return [
            label,
            f"{statistics.median(times['double']):.1f} ns",
            *(ratio(times["double"], times[it]) for it in rivals),
            *(ratio(times["float"], times[it]) for it in over_float),
        ]

    head = [
        "Kernel",
        *(f"{STORAGES[it].label}, {size} B" for it, size in sizes.items()),
        *(f"{STORAGES[it].label} over `float`" for it in over_float),
    ]
    if requests:
        table(title, head, map(row, requests))


def kernels(setup: Setup) -> None:
    for language in setup.languages:
        sweeps = {
            f"{kernel.label}, {PLACES[place]}": (
                (f"{name} {setup.particles} 1", MEMORY_ROUNDS)
                if place == "memory"
                else (f"{name} 1024 400", CACHE_ROUNDS)
            )
            for place in setup.places
            for name, kernel in SWEEPS.items()
            if name in setup.kernels and (language != "fast-math" or (name, place) in FAST_MATH)
        }
        pairs = {
            kernel.label: (f"{name} 4096 1", CACHE_ROUNDS)
            for name, kernel in PAIRS.items()
            if name in setup.kernels and "cache" in setup.places
        }
        if not sweeps and not pairs:
            continue
        storages = [it for it in STORAGES if it in ["double", "float", *setup.storages]]
        with Servers(setup.build("particles", language, storages)) as servers:
            sizes = check(servers, language, setup.kernels)
            title = f"{LANGUAGES[language].label}: time per particle as `double`, and speed-up over it"
            compare(servers, title, sweeps, {it: size for it, size in sizes.items() if it != "control"})
            compare(servers, f"{LANGUAGES[language].label}: pair forces in cells of 64", pairs, sizes)
