"""Counts the instructions of programs whose data is too small to gain from packing."""

import re
from dataclasses import dataclass

from compilers import LANGUAGES, Setup
from measure import Command, require_close, run, table


@dataclass(frozen=True)
class Program:
    label: str
    # The type of the members when they are not packed.
    declared: str
    mantissa: int
    steps: int


PROGRAMS = {
    "bodies": Program("five bodies, `double` at `mantissa(20)`", "double", 20, 1000),
    "vectors": Program("vectors through temporaries, `float` at `mantissa(15)`", "float", 15, 100),
}

FORMATS = {
    "binary32": "`binary32`",
    "binary16": "`binary16`",
    "mantissa": "`mantissa(15)`",
    "fixed": "`fixed(-4, 4, 20)`",
}


def count(setup: Setup, command: Command, steps: int) -> tuple[int, list[list[float]]]:
    """The instructions that the steps take beyond a run without any, and the numbers that it prints."""
    profile = setup.work / "callgrind.out"
    callgrind = ["valgrind", "--quiet", "--tool=callgrind", f"--callgrind-out-file={profile}"]
    totals = []
    for it in [0, steps]:
        output = run([*callgrind, *command, str(it)])
        totals.append(int(re.findall(r"^totals: (\d+)", profile.read_text(), re.MULTILINE)[0]))
    return totals[1] - totals[0], [[float(it)] for it in output.split()]


def row(setup: Setup, name: str, language: str) -> list[str]:
    program = PROGRAMS[name]
    commands = setup.build(name, language, [program.declared, "float", "packed"])
    runs = {storage: count(setup, command, program.steps) for storage, command in commands.items()}
    unpacked, expected = runs[program.declared]
    # Each step truncates every member a few times, always towards zero.
    tolerance = 8 * program.steps * 2.0**-program.mantissa
    for storage, (_, values) in runs.items():
        require_close(f"{name} in {LANGUAGES[language].label}, {storage}", values, expected, tolerance)
    ratios = (f"{runs[it][0] / unpacked:.2f}" for it in ["float", "packed"])
    return [program.label, LANGUAGES[language].label, f"{unpacked / program.steps:,.0f}", *ratios]


def fields(setup: Setup) -> None:
    """Rust's vector fields beside the same numbers in array members."""
    commands = setup.build("fields", "rust", ["array", "vector"])
    steps, particles, rows = 10, 1000, []
    for name, label in FORMATS.items():
        (array, expected), (vector, found) = (count(setup, [*it, name], steps) for it in commands.values())
        require_close(f"vector fields at {label}", found, expected, 0.0)
        rows.append([label, f"{array / steps / particles:.0f}", f"{vector / array:.2f}"])
    table("Instructions of vector fields in Rust", ["Format", "Arrays, per particle", "Vectors over arrays"], rows)


def instructions(setup: Setup) -> None:
    rows = (row(setup, name, it) for name in PROGRAMS for it in setup.languages if it != "fast-math")
    head = ["Program", "Language", "Unpacked, per step", "`float`", "Packed"]
    table("Instructions, as a multiple of the unpacked program's", head, rows)
    if "rust" in setup.languages:
        fields(setup)
