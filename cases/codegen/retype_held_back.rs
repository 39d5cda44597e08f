// The recipe of docs/opt.md for IR that the Rust front end has marked.

// RUN: TIGHTPACK_PACKING=1 rustc %rustflags --crate-type=lib -O -Cno-prepopulate-passes -Ccodegen-units=1 \
// RUN:   --emit=llvm-ir=marked.ll %s
// RUN: grep '= .*@__tightpack_view' marked.ll
// RUN: tightpack opt marked.ll | opt -O2 -S -o lowered.ll && FileCheck %s < lowered.ll
// RUN: echo 'void set(char *, int); int main() { char c = 1; set(&c, 5); return c != 21; }' > main.c
// RUN: clang -w lowered.ll main.c -o run && ./run

#[tightpack::packed]
#[repr(C)]
pub struct Cell {
    #[pack_range(0, 3)]
    state: i32,
    #[pack_range(0, 63)]
    level: i32,
}

// CHECK: define {{.*}} @set(
// CHECK-NOT: @__tightpack_view
#[unsafe(no_mangle)]
pub extern "C" fn set(cell: &mut Cell, level: i32) {
    cell.level = level;
}
