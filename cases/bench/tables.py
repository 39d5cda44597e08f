"""Prints the tables of docs/performance.md. `scripts/bench.sh` builds tightpack, and runs this."""

import argparse
import platform
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Collection
from pathlib import Path

from atomics import atomics
from compilers import CPU, HERE, LANGUAGES, Setup
from instructions import instructions
from kernels import KERNELS, PLACES, STORAGES, kernels
from measure import (
    Command,
    Disagreement,
    Servers,
    processor_seconds,
    ratio,
    require_close,
    run,
    spreads,
    table,
)
from pointers import pointers

ROOT = HERE.parent.parent

# Each precision of the solver gets the better of these for each task.
SPH_TUNINGS = ["x86-64", CPU]
INTEGER_ROUNDS, SPH_ROUNDS, COMPILE_ROUNDS = 41, 7, 7


def integers(setup: Setup) -> None:
    target = setup.release.parent / "bench"
    cargo = [
        "env",
        f"RUSTFLAGS=-Ctarget-cpu={CPU}",
        str(setup.release / "tightpack"),
        "cargo",
        "build",
        "--quiet",
    ]
    run([*cargo, "--release", "--manifest-path", HERE / "integers/Cargo.toml", "--target-dir", target])
    commands: dict[str, Command] = {}
    for name, packed in {"annotations": True, "bit-fields": False}.items():
        flags = [f"-march={CPU}"] + ([] if packed else ["-DBIT_FIELDS"])
        program = setup.work / f"integers-{name}"
        run([*setup.cxx(packed), *flags, HERE / "integers.cpp", "-o", program])
        commands[name] = [program]
    commands |= {it: [target / "release/integers", it] for it in ["tightpack", "modular-bitfield", "bilge"]}
    rivals = {"bit-fields": "annotations", "modular-bitfield": "tightpack", "bilge": "tightpack"}
    rows = []
    with Servers(commands) as servers:
        for name in ["read", "update", "write"]:
            _, values = servers.values(name, 4096)
            for variant, own in values.items():
                require_close(f"{name}, {variant} against bit-fields", own, values["bit-fields"], 0)
            times = servers.race(f"{name} 4096 500", INTEGER_ROUNDS, list(commands))
            rows.append([name, *(ratio(times[rival], times[ours]) for rival, ours in rivals.items())])
    table(
        "Speed-up over other packed integers",
        ["Kernel", "C++ bit-fields", "`modular-bitfield`", "`bilge`"],
        rows,
    )


def productivity(setup: Setup) -> None:
    def code_lines(source: Path) -> int:
        return sum(
            1 for line in source.read_text().splitlines() if line.strip() and not line.startswith("//")
        )

    rows = []
    for label, name in {
        "tightpack": "annotated",
        "by hand": "by_hand",
        "Boost.Multiprecision": "boost",
    }.items():
        source = HERE / f"productivity/{name}.cpp"
        assembly = run([*setup.cxx(name == "annotated"), "-DNDEBUG", "-S", source, "-o", "-"])
        code = [it for it in re.findall(r"^\t([a-z]\w*)", assembly, re.MULTILINE) if not it.startswith("ret")]
        size = re.findall(r"^bytes:\n\t\.long\t(\d+)", assembly, re.MULTILINE)[0]
        # The annotated source has no more lines than one with a plain float.
        extra = code_lines(source) - code_lines(HERE / "productivity/annotated.cpp")
        jumps, calls = (sum(it.startswith(start) for it in code) for start in ["j", "call"])
        rows.append([label, extra, len(code), jumps, calls, size])
    head = ["Variant", "Extra lines", "Instructions", "Branches", "Calls", "Bytes"]
    table("`data.f += value` at 7 mantissa bits", head, rows)


def compile_time(setup: Setup) -> None:
    object_file = setup.work / "object.o"
    rows = []
    for language, output in {"c++": "-c", "rust": "--emit=obj"}.items():
        for storage, label in {"mantissa23": "annotated", "double": "no annotations"}.items():
            commands = [
                [*setup.command("particles", language, storage, packed), output, "-o", object_file]
                for packed in [True, False]
            ]
            packed, plain = zip(*([processor_seconds(it) for it in commands] for _ in range(COMPILE_ROUNDS)))
            file = f"{LANGUAGES[language].label} kernels, {label}"
            rows.append([file, ratio(packed, plain), f"{statistics.median(plain):.2f} s"])
    table("Compile time, as a multiple of the stock compiler's", ["File", "Ratio", "Stock"], rows)


def sph(setup: Setup) -> None:
    def solver(precision: str, cpu: str) -> str:
        settings = {
            "TIGHTPACK": setup.release / "tightpack",
            "RUSTFLAGS": f"-Ctarget-cpu={cpu}",
            "CARGO_TARGET_DIR": setup.release.parent / "bench-sph" / cpu,
        }
        variables = [f"{name}={value}" for name, value in settings.items()]
        return run(["env", *variables, ROOT / "scripts/sph.sh", "build", "--precision", precision]).strip()

    sides = {it: [solver(it, cpu) for cpu in SPH_TUNINGS] for it in ["f64", "m23"]}
    tasks = {
        "orbit, mesh depth 3": "orbit 3 500",
        "a step of Noh in 2D, 256² particles": "steps 2 256 2",
        "a step of Noh in 3D, 32³ particles": "steps 3 32 2",
    }
    rows = []
    for label, task in tasks.items():
        times: dict[str, list[float]] = {it: [] for solvers in sides.values() for it in solvers}
        for _ in range(SPH_ROUNDS):
            for program, own in times.items():
                own.append(float(run([program, "measure", *task.split()]).split()[0]))
        plain, packed = (min((times[it] for it in side), key=statistics.median) for side in sides.values())
        rows.append([label, ratio(plain, packed)])
    table("Speed-up of the SPH demonstrator at 23 bits", ["Task", "Speed-up"], rows)


PARTS = {
    it.__name__.replace("_", "-"): it
    for it in [kernels, instructions, pointers, atomics, integers, productivity, compile_time, sph]
}


def some_of(names: Collection[str]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        if unknown := [it for it in text.split(",") if it not in names]:
            raise argparse.ArgumentTypeError(f"there is no '{unknown[0]}'; choose from {', '.join(names)}")
        return [it for it in names if it in text.split(",")]

    return parse


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/bench.sh", description="Prints the tables of docs/performance.md."
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default")
    parser.add_argument(
        "--particles", type=int, default=4_000_000, help="for the kernels that run from memory"
    )
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the programs there")
    subset = parser.add_argument_group(
        "subsets of the kernels", "Lists with commas. `double` and `float` always run."
    )
    choices: dict[str, Collection[str]] = {
        "languages": LANGUAGES,
        "storages": STORAGES,
        "kernels": KERNELS,
        "places": PLACES,
    }
    for option, names in choices.items():
        subset.add_argument(
            f"--{option}", type=some_of(names), default=list(names), metavar="LIST", help=", ".join(names)
        )
    parser.add_argument("--release", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--clang", type=Path, required=True, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := [it for it in options.parts if it not in PARTS]:
        parser.error(f"there is no part '{unknown[0]}'; choose from {', '.join(PARTS)}")
    if options.particles < 1:
        parser.error("--particles must be at least 1")
    if platform.machine() != "x86_64":
        parser.error("the benchmarks are built for x86-64")

    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    print(f"{processor}; {run([options.clang, '--version']).splitlines()[0]}; {run(['rustc', '-V']).strip()}")
    with tempfile.TemporaryDirectory(prefix="bench.", dir=options.release) as temporary:
        work = Path(options.keep or temporary).resolve()
        work.mkdir(parents=True, exist_ok=True)
        subsets = {it: getattr(options, it) for it in choices}
        setup = Setup(options.release.resolve(), options.clang, work, options.particles, **subsets)
        try:
            for part in options.parts or PARTS:
                PARTS[part](setup)
        except (subprocess.CalledProcessError, Disagreement) as error:
            sys.exit(f"error: {error}")
    if spreads:
        print(f"\nTypically, half the rounds of a ratio lie within {statistics.median(spreads):.1%} of it.")


if __name__ == "__main__":
    main()
