// rustc shows the pass's errors as they are written, and fails, also for one that belongs to no function.

// RUN: not %rustc --cfg returned %s 2>&1 | FileCheck --check-prefix=PLACED %s
// RUN: not env TIGHTPACK_REPORT=%t/missing/report %rustc %s 2>&1 | FileCheck --check-prefix=UNPLACED %s

// UNPLACED: error: tightpack: cannot write the report '{{.*}}/missing/report'

#[tightpack::packed]
#[derive(Default)]
struct Node {
    #[pack_range(0, 9)]
    age: u8,
}

#[cfg(returned)]
#[unsafe(no_mangle)]
fn age(node: &mut Node) -> &mut u8 {
    // PLACED: error: {{.*}}rust_errors.rs:[[@LINE+1]]:10: a reference to packed member 'age' of 'Node' is returned
    &mut node.age
}

fn main() {
    println!("{}", Node::default().age);
}
