"""What following and lending a pointer cost: when the program runs, and when Eigen's expressions are compiled."""

import statistics

from compilers import PLAIN, Setup
from instructions import count
from measure import processor_seconds, ratio, require_close, run, table

WAYS = {
    "by_name": "the member's name",
    "inlined": "a small callee",
    "recursive": "a recursive callee",
    "lent": "a `noescape` callee in another file",
}
STEPS, COMPILE_ROUNDS = 100, 3

# A step of the material point method. Each copy has a struct of its own, so that it shares no code that was specialised.
GRAIN = """
struct Grain@ {
  [[clang::mantissa(20), tightpack::rounding(nearest)]] Eigen::Vector3d x, v;
  [[clang::mantissa(20), tightpack::rounding(nearest)]] Eigen::Matrix3d F, C;
};
double step@(Grain@ &g, const Eigen::Vector3d &pull, double dt) {
  g.C.noalias() += 4 * pull * g.x.transpose();
  g.F = (Eigen::Matrix3d::Identity() + dt * g.C) * g.F;
  g.v += dt * (g.F * pull).cross(g.v);
  g.x += dt * g.v;
  return g.F.determinant() + g.F.inverse().trace();
}
"""


def run_time(setup: Setup) -> None:
    rows = []
    for way, label in WAYS.items():
        runs = {}
        for storage in ["double", "float", "packed"]:
            program = setup.work / f"pointers-{way}-{storage}"
            run([*setup.command("pointers", "c++", storage, storage not in PLAIN), f"-DWAY={way}", "-o", program])
            runs[storage] = count(setup, [program], STEPS)
            require_close(f"{way}, {storage}", runs[storage][1], runs["double"][1], 0)
        rows.append([label, *(f"{it[0] / STEPS / 1000:.1f}" for it in runs.values())])
    table("Instructions to update three elements", ["Through", "`double`", "`float`", "`binary32`"], rows)


def eigen(setup: Setup) -> None:
    rows = []
    for copies in [3, 30]:
        source = setup.work / f"grains-{copies}.cpp"
        grains = "".join(GRAIN.replace("@", str(it)) for it in range(copies))
        source.write_text(f"#include <eigen3/Eigen/Dense>\n{grains}")
        for level in ["-O0", "-O3"]:
            commands = [[*setup.cxx(it), level, "-c", source, "-o", setup.work / "object.o"] for it in [True, False]]
            packed, plain = zip(*([processor_seconds(it) for it in commands] for _ in range(COMPILE_ROUNDS)))
            rows.append([f"{copies} structs, `{level}`", ratio(packed, plain), f"{statistics.median(plain):.2f} s"])
    table("Compile time with Eigen, as a multiple of the stock compiler's", ["File", "Ratio", "Stock"], rows)


def pointers(setup: Setup) -> None:
    run_time(setup)
    eigen(setup)
