"""Spack's recipe, for Spack 1.0 and later. It builds the checkout that it lies in."""

from pathlib import Path

from spack_repo.builtin.build_systems.cargo import CargoPackage

from spack.package import (
    EnvironmentModifications,
    Executable,
    Prefix,
    Spec,
    depends_on,
    license,
    requires,
    version,
)


class Tightpack(CargoPackage):  # type: ignore[misc]
    """Packs annotated struct members of C, C++ and Rust into fewer bits."""

    git = Path(__file__).resolve().parents[5].as_uri()

    license("MIT OR Apache-2.0")

    version("main", branch="main")

    requires("platform=linux")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("rust@1.90:", type="build")
    depends_on("llvm@19.1:22 +clang", type=("build", "run"))

    build_directory = "driver"
    build_args = ["--locked"]

    def setup_build_environment(self, env: EnvironmentModifications) -> None:
        env.set("LLVM_CONFIG", self.spec["llvm"].prefix.bin.join("llvm-config"))

    def install(self, spec: Spec, prefix: Prefix) -> None:
        source = Path(self.stage.source_path)
        # Where the build phase has left it.
        command = source / self.build_directory / "out/bin/tightpack"
        Executable(str(source / "scripts/install.sh"))(str(command), str(prefix))
