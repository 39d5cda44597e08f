// Eigen's expressions, products and decompositions give what they give on plain members.

// RUN: clang++ -w -isystem /usr/include/eigen3 %s && ./a.out > expected && test $(wc -l < expected) = 15
// RUN: for level in 0 2; do tightpack c++ -O$level -isystem /usr/include/eigen3 %s; ./a.out | diff - expected; done

#include <Eigen/Geometry>
#include <iostream>

using namespace Eigen;

struct Grain {
  [[clang::pack_range(0, 7)]] int lead = 5;
  [[clang::mantissa(52)]] Vector3d x{0.25, 0.5, 1}, v{1, 2, 3};
  [[clang::mantissa(52)]] Matrix3d F = Matrix3d::Identity() + Matrix3d::Ones(), C = Matrix3d::Identity();
  [[clang::mantissa(52)]] Quaterniond turn{0, 1, 0, 0};
  [[clang::mantissa(52)]] Matrix<double, 9, 9> K = Matrix<double, 9, 9>::Ones();
  [[clang::mantissa(52)]] double raw[3] = {7, 8, 9};
  [[clang::pack_range(-500, 500)]] Vector3i cell{0, 0, 0};
  Vector3d &position() { return x; }
};

#define STEP(...)                                                                                            \
  __VA_ARGS__;                                                                                               \
  std::cout << g.x.transpose() << ' ' << g.v.sum() << ' ' << g.F.sum() + g.C.sum() + g.K.sum() << ' '        \
            << g.cell[1] + g.lead << '\n'

int main() {
  Grain g;
  STEP(g.F = (Matrix3d::Identity() + 0.5 * g.C) * g.F);
  STEP(g.position() += 0.5 * g.v; g.v = g.F * g.x);
  STEP(g.C.noalias() += g.v * g.x.transpose());
  STEP(g.C = g.F.inverse() * g.F.determinant());
  STEP(g.v = g.x.cross(g.v); g.v.normalize());
  STEP(g.F.row(0) *= 2; g.F.transposeInPlace(); g.F.col(1).swap(g.F.col(2)));
  STEP(g.turn *= g.turn * g.turn; g.x = g.turn * g.x);
  // At this size a product goes through Eigen's general kernel.
  STEP(g.K = g.K * g.K.transpose());
  STEP(g.K.bottomRightCorner(g.lead, g.lead) /= 2);
  STEP(Map<Vector3d>(g.raw) += g.x; g.v = Map<const Vector3d>(g.raw));
  STEP(auto lazy = g.x * 2; g.x[0] = 5; g.v = lazy);
  STEP(Ref<Vector3d> same = g.x; same *= g.x[0]);
  STEP(g.cell = (g.x * 4).array().floor().cast<int>());
  STEP(g.F.triangularView<Upper>().solveInPlace(g.v));
  STEP(g.x << 1, 2, g.x[0]);
}
