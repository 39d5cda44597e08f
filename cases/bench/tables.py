"""Prints the tables of docs/performance.md. `scripts/bench.sh` builds tightpack, and runs this."""

import argparse
import platform
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from measure import Command, processor_seconds, race, ratio, run, run_all, table

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent

# Each side of a comparison gets the best of these for each kernel. The vectoriser's gathers can do harm.
CXX_TUNINGS = [["-march=x86-64-v3"], ["-march=native"], ["-march=native", "-fno-vectorize"]]
RUST_TUNINGS = [
    ["-Ctarget-cpu=x86-64-v3"],
    ["-Ctarget-cpu=native"],
    ["-Ctarget-cpu=native", "-Cno-vectorize-loops"],
]
SPH_TUNINGS = ["x86-64", "x86-64-v3"]
LANGUAGES = {"C++": "-fno-math-errno", "C++, fast-math": "-ffast-math", "Rust": ""}

IN_CACHE = {
    "drift, in cache": "drift 1024 400",
    "kick, in cache": "kick 1024 400",
    "rewrite 27 members, in cache": "rewrite 1024 200",
    "pair forces, cells of 64": "forces 4096 1",
}
ACCUMULATE = {"pair forces, summed in the member": "accumulate 4096 1"}
SHORT_ROUNDS, LONG_ROUNDS, COMPILE_ROUNDS = 41, 7, 15


@dataclass(frozen=True)
class Setup:
    release: Path
    clang: Path
    work: Path
    particles: int

    def cxx(self, packed: bool) -> list[str | Path]:
        compiler: list[str | Path] = [self.release / "tightpack", "c++"] if packed else [self.clang]
        return [*compiler, "-std=c++23", "-O3", "-Wno-unknown-attributes"]

    def rustc(self, packed: bool) -> list[str | Path]:
        compiler: list[str | Path] = [self.release / "tightpack", "rustc"] if packed else ["rustc"]
        crate = ["--extern", f"tightpack={self.release}/libtightpack.rlib", "-L", f"{self.release}/deps"]
        return [*compiler, "--edition=2024", "-Copt-level=3", *crate]


@cache
def build(setup: Setup, source: str, packed: bool, *flags: str) -> list[Command]:
    """Builds a source in each tuning, and returns the programs."""
    is_rust = source.endswith(".rs")
    compiler, tunings = (setup.rustc(packed), RUST_TUNINGS) if is_rust else (setup.cxx(packed), CXX_TUNINGS)
    programs = [Path(tempfile.mkdtemp(dir=setup.work)) / "program" for _ in tunings]
    run_all([*compiler, *flags, *tuning, HERE / source, "-o", it] for tuning, it in zip(tunings, programs))
    return [[it] for it in programs]


def particles(setup: Setup, language: str, packed: bool) -> list[Command]:
    flag = LANGUAGES[language]
    return build(setup, "particles.cpp", packed, flag) if flag else build(setup, "particles.rs", packed)


def kernels(setup: Setup) -> None:
    names = {"drift": "drift", "reorder": "reorder", "kick": "kick", "rewrite 27 members": "rewrite"}
    large = {f"{label}, from memory": f"{name} {setup.particles} 1" for label, name in names.items()}
    small = IN_CACHE | ACCUMULATE
    cells: dict[str, list[str]] = {label: [] for label in large | small}
    for language in LANGUAGES:
        sides = {"plain": particles(setup, language, False), "packed": particles(setup, language, True)}
        for requests, rounds in [(large, LONG_ROUNDS), (small, SHORT_ROUNDS)]:
            times = race(sides, list(requests.values()), rounds)
            for label, request in requests.items():
                plain, packed = times["plain"][request], times["packed"][request]
                cells[label].append(f"{ratio(plain, packed)}, {statistics.median(packed):.1f} ns")
    title = (
        f"Speed-up over the unpacked build, and packed time per particle ({setup.particles:,} from memory)"
    )
    table(title, ["Kernel", *LANGUAGES], ([label, *row] for label, row in cells.items()))


def by_hand(setup: Setup) -> None:
    columns = []
    for language, flag in LANGUAGES.items():
        arrangements = [f"-DARRANGEMENT={name}" for name in ["Words", "Split"]]
        hand = [build(setup, "by_hand.cpp", False, flag or LANGUAGES["C++"], it) for it in arrangements]
        sides = {"hand": hand[0] + hand[1], "packed": particles(setup, language, True)}
        times = race(sides, list(IN_CACHE.values()), SHORT_ROUNDS)
        columns.append([ratio(times["hand"][it], times["packed"][it]) for it in IN_CACHE.values()])
    table("Speed-up over the best packing by hand", ["Kernel", *LANGUAGES], zip(IN_CACHE, *columns))


def integers(setup: Setup) -> None:
    target = setup.release.parent / "bench"
    cargo = [
        "env",
        "RUSTFLAGS=-Ctarget-cpu=x86-64-v3",
        str(setup.release / "tightpack"),
        "cargo",
        "build",
        "--quiet",
    ]
    run([*cargo, "--release", "--manifest-path", HERE / "integers/Cargo.toml", "--target-dir", target])
    sides: dict[str, list[Command]] = {
        "annotations": build(setup, "integers.cpp", True),
        "bit-fields": build(setup, "integers.cpp", False, "-DBIT_FIELDS"),
    }
    sides |= {it: [[target / "release/integers", it]] for it in ["tightpack", "modular-bitfield", "bilge"]}
    requests = {name: f"{name} 4096 500" for name in ["read", "update", "write"]}
    times = race(sides, list(requests.values()), SHORT_ROUNDS)
    rivals = {"bit-fields": "annotations", "modular-bitfield": "tightpack", "bilge": "tightpack"}
    rows = (
        [name, *(ratio(times[rival][request], times[ours][request]) for rival, ours in rivals.items())]
        for name, request in requests.items()
    )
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
    plain_rust = setup.work / "plain.rs"
    # The Rust kernels without their annotations.
    annotations = r"#\[(tightpack::packed|mantissa\(.*?\)|pack|pack_range\(.*?\))\]|, tightpack::Pack"
    plain_rust.write_text(re.sub(annotations, "", (HERE / "particles.rs").read_text()))
    (setup.work / "serve.rs").write_text((HERE / "serve.rs").read_text())
    sources: dict[str, tuple[Callable[[bool], list[str | Path]], Command]] = {
        "C++ kernels, annotated": (setup.cxx, ["-c", HERE / "particles.cpp"]),
        "C++ kernels, no annotations": (setup.cxx, ["-c", "-DARRANGEMENT=Words", HERE / "by_hand.cpp"]),
        "Rust kernels, annotated": (setup.rustc, ["--emit=obj", HERE / "particles.rs"]),
        "Rust kernels, no annotations": (setup.rustc, ["--emit=obj", plain_rust]),
    }
    rows = []
    for label, (compiler, arguments) in sources.items():
        commands = [
            [*compiler(packed), *arguments, "-o", setup.work / "object.o"] for packed in [True, False]
        ]
        packed, plain = zip(*([processor_seconds(it) for it in commands] for _ in range(COMPILE_ROUNDS)))
        rows.append([label, ratio(packed, plain), f"{statistics.median(plain):.2f} s"])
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
        for _ in range(LONG_ROUNDS):
            for program, own in times.items():
                own.append(float(run([program, "measure", *task.split()]).split()[0]))
        plain, packed = (min((times[it] for it in side), key=statistics.median) for side in sides.values())
        rows.append([label, ratio(plain, packed)])
    table("Speed-up of the SPH demonstrator at 23 bits", ["Task", "Speed-up"], rows)


PARTS = {
    it.__name__.replace("_", "-"): it for it in [kernels, by_hand, integers, productivity, compile_time, sph]
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/bench.sh", description="Prints the tables of docs/performance.md."
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default")
    parser.add_argument(
        "--particles", type=int, default=4_000_000, help="for the kernels that run from memory"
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
    with tempfile.TemporaryDirectory(prefix="bench.", dir=options.release) as work:
        setup = Setup(options.release.resolve(), options.clang, Path(work).resolve(), options.particles)
        try:
            for part in options.parts or PARTS:
                PARTS[part](setup)
        except subprocess.CalledProcessError as error:
            sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
