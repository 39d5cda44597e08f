// Stores are checked where debug assertions are on, unless TIGHTPACK_CHECK says otherwise. The builds share their
// incremental state, which must not carry code from one mode to the next.
// RUN: %rustc %s -Cincremental=state -o program && ./program | grep -x 63
// RUN: { not ./program a && not ./program a b; } 2>&1 | FileCheck %s
// RUN: TIGHTPACK_CHECK=0 %rustc %s -Cincremental=state -o program && ./program a
// RUN: %rustc %s -O -Cincremental=state -o program && ./program a
// RUN: TIGHTPACK_CHECK=1 %rustc %s -O -Cincremental=state -o program && not ./program a
// RUN: TIGHTPACK_CHECK=yes not %rustc %s 2>&1 | grep "TIGHTPACK_CHECK is 'yes'; set it to 0 or 1"

#[tightpack::packed]
struct Cell {
    #[pack_range(0, 63)]
    level: u8,
}

fn main() {
    let count = std::env::args().count() as u8;
    // CHECK-DAG: debugging_check.rs:[[#@LINE+1]]:{{[0-9]+}}: tightpack: bad store to packed member 'level' of 'Cell': 71 is outside its range, 0 to 63
    let mut cell = tightpack::new!(Cell { level: 62 + count / 3 * 9 });
    // CHECK-DAG: debugging_check.rs:[[#@LINE+1]]:{{.*}}: 64 is outside
    cell.level += count;
    println!("{}", cell.level);
}
