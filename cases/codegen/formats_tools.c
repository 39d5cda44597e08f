// `layout`, gdb, `tune` and `opt` know each format.
// RUN: tightpack layout %S/formats_inputs/cell.h | FileCheck %s --check-prefix=TEXT
// RUN: tightpack layout %S/formats_inputs/cell.h --json | tr -d ' \n' | FileCheck %s --check-prefix=JSON
// RUN: tightpack cc -g %S/formats_inputs/cell.c -o front
// RUN: gdb -nx -batch -iex 'add-auto-load-safe-path .' -ex 'print first' front 2>&1 | FileCheck %s --check-prefix=GDB
// RUN: tightpack tune --build 'tightpack cc -std=c23 -O1 %s -o program' --test ./program | FileCheck %s --check-prefix=TUNE
// RUN: cell='-DVALUES %S/formats_inputs/cell.c'; tightpack cc $cell; ./a.out > expected; \
// RUN:   clang -g -D__PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__ -I%S/../../runtime-c -S -emit-llvm $cell; \
// RUN:   tightpack opt --whole-program cell.ll -o packed.ll; clang -O2 packed.ll; ./a.out | diff - expected

// TEXT: 26 bytes, 64 unpacked
// TEXT: 64 x double[2] periodic [0.0, 1.0), step 2.33e-10, nearest; 2 x 32 bits
// TEXT-NEXT: 20 v double fixed [-4.0, 4.0), step 7.63e-6, dithered
// TEXT-NEXT: 15 rho double mantissa 10, exponent -20 to 9, nonnegative, nearest
// TEXT: 10 parent int 0 to 1022, also -1
// JSON: "kind":"periodic","min":0.0,"max":1.0,"step":2.3283064365386963e-10,"rounding":"nearest"
// JSON-SAME: "kind":"fixed","min":-4.0,"max":4.0,"step":7.62939453125e-6,"rounding":"dithered"
// JSON-SAME: "kind":"float","mantissa":10,"exponent":[-20,9],"nonnegative":true,"rounding":"nearest"
// JSON-SAME: "kind":"range","min":0,"max":1022,"also":-1
// GDB: x = {0.75, 0.10000000009313226}, v = -0.09999847412109375, rho = 2.9988586902618408e-07,
// GDB-SAME: mass = 0.10000000149011612, heat = {0.0999755859, -inf}, flux = 0.100097656, angle = 269.987885, parent = -1}

struct Gas {
  // TUNE: Gas::heat 10 4 {{.*}}mantissa(4), tightpack::exponent(-14, 15)
  [[tightpack::binary16]] double heat;
  // The test needs a subnormal.
  // TUNE-NEXT: Gas::rho 20 7 {{.*}}mantissa(7), tightpack::exponent(-20, 9)
  [[clang::mantissa(20), tightpack::exponent(-20, 9), tightpack::nonnegative]] float rho;
  [[tightpack::fixed(0, 1, 8)]] double share;
};

int main(int count, char **) {
  static struct Gas gas;
  gas.heat = count + 0x1p-4, gas.rho = count * 0x1p-27f, gas.share = count * 0x1p-8;
  return gas.heat != 1 + 0x1p-4 || gas.rho != 0x1p-27f || gas.share != 0x1p-8;
}
