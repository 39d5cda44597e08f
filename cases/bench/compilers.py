"""Builds the benchmark's programs. All variants of a program get the same source and the same flags."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from measure import Command, run_all

HERE = Path(__file__).resolve().parent
CPU = "x86-64-v3"
# The stock compilers build these, and tightpack all other storages.
PLAIN = ["double", "float"]


@dataclass(frozen=True)
class Language:
    label: str
    suffix: str
    flags: tuple[str, ...]


LANGUAGES = {
    "c++": Language("C++", "cpp", (f"-march={CPU}", "-fno-math-errno")),
    "rust": Language("Rust", "rs", (f"-Ctarget-cpu={CPU}",)),
    "fast-math": Language("C++ with `-ffast-math`", "cpp", (f"-march={CPU}", "-ffast-math")),
}


@dataclass(frozen=True)
class Setup:
    release: Path
    clang: Path
    work: Path
    particles: int
    languages: list[str]
    storages: list[str]
    kernels: list[str]
    places: list[str]

    def cxx(self, packed: bool) -> list[str | Path]:
        compiler: list[str | Path] = [self.release / "tightpack", "c++"] if packed else [self.clang]
        return [*compiler, "-std=c++23", "-O3", "-Wno-unknown-attributes"]

    def rustc(self, packed: bool) -> list[str | Path]:
        compiler: list[str | Path] = [self.release / "tightpack", "rustc"] if packed else ["rustc"]
        crate = ["--extern", f"tightpack={self.release}/libtightpack.rlib", "-L", f"{self.release}/deps"]
        return [*compiler, "--edition=2024", "-Copt-level=3", *crate]

    def command(self, name: str, language: str, storage: str, packed: bool) -> list[str | Path]:
        """Compiles a program, with the plugin if `packed`."""
        it = LANGUAGES[language]
        if it.suffix == "rs":
            compiler = [*self.rustc(packed), f'--cfg=storage="{storage}"']
        else:
            compiler = [*self.cxx(packed), f"-DSTORAGE_{storage.upper()}"]
        return [*compiler, *it.flags, HERE / f"{name}.{it.suffix}"]

    def build(self, name: str, language: str, storages: Iterable[str], flags: Sequence[str] = ()) -> dict[str, Command]:
        """Builds a program in each storage."""
        programs = {it: self.work / f"{name}-{language}-{it}" for it in storages}
        run_all(
            [*self.command(name, language, it, it not in PLAIN), *flags, "-o", path] for it, path in programs.items()
        )
        return {it: [path] for it, path in programs.items()}
