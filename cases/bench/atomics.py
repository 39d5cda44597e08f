"""The time of an atomic addition to a packed member, beside one to a plain `double`."""

import statistics

from compilers import LANGUAGES, Setup
from measure import Servers, ratio, require_close, table

STORAGES = {
    "binary32": "`binary32`",
    "mantissa20": "`mantissa(20)`",
    "fixed": "`fixed`, 21 bits",
    "binary16": "`binary16`",
    "bfloat16": "`bfloat16`",
    "exponent": "`exponent`, 21 bits",
}
# Records, which are a power of two, and sweeps.
PLACES = {"in cache": (1 << 10, 500), "from memory": (1 << 22, 1)}
FLAGS: dict[str, list[str]] = {"c++": ["-fopenmp"], "rust": []}
ROUNDS = 9


def atomics(setup: Setup) -> None:
    rows = []
    for language, flags in FLAGS.items():
        with Servers(setup.build("atomics", language, ["double", *STORAGES], flags)) as servers:
            _, values = servers.values("push", 16)
            for storage in STORAGES:
                require_close(f"{language}, {storage}", values[storage], values["double"], 0)
            for place, (count, sweeps) in PLACES.items():
                times = servers.race(f"push {count} {sweeps}", ROUNDS, list(values))
                plain = f"{statistics.median(times['double']) / 3:.1f} ns"
                ratios = (ratio(times[it], times["double"]) for it in STORAGES)
                rows.append([f"{LANGUAGES[language].label}, {place}", plain, *ratios])
    table("Time of an atomic addition, as a multiple of that to a `double`", ["", "`double`", *STORAGES.values()], rows)
