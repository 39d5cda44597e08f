// `tightpack tune` with a margin, with the choice of formats, and with a patch.
// RUN: mkdir project && cp %s project/main.c && echo 'cd project; tightpack tune --build "tightpack cc -O1 main.c" --test ./a.out "$@"' > tune
// RUN: sh tune | FileCheck %s -DMANTISSA=12 -DBITS=11
// RUN: sh tune --margin 3 --patch ../margin.patch | FileCheck %s -DMANTISSA=15 -DBITS=14
// RUN: grep '^+ .*mantissa(15).*rounding(nearest).* rho;' margin.patch

// RUN: sh tune --formats --patch ../formats.patch && cmp %s project/main.c
// RUN: cd project && patch -p1 < ../formats.patch && tightpack cc -ftightpack-check main.c && ./a.out
// RUN: cd project && grep '^  .*exponent(.*nonnegative.* rho;' main.c && tightpack layout main.c | grep -E '\b[45] bytes'

struct cell {
  // CHECK: cell::rho {{.*}}mantissa([[MANTISSA]])
  [[clang::mantissa(40), tightpack::rounding(nearest)]] double rho;
  // CHECK: cell::x {{.*}}periodic(0.0, 1.0, [[BITS]])
  [[tightpack::periodic(0.0, 1.0, 32)]] double x;
};

int main(void) {
  static volatile struct cell cell;
  for (int i = 1; i < 99; i++)
    cell.rho = 5 + i / 7.0;
  cell.rho = 1 + 0x1p-12, cell.x = 0.5 + 0x1p-11;
  return cell.rho != 1 + 0x1p-12 || cell.x != 0.5 + 0x1p-11;
}
