// rustc shows the pass's errors as they are written, and fails, also for one that belongs to no function. The macros' errors
// show in every edition.

// RUN: printf 'extern crate tightpack;\n#[tightpack::packed]\n#[unknown]\nstruct Tile(#[pack] bool);\nfn main() {}' > old.rs
// RUN: not tightpack rustc $(echo %rustflags | sed s/=2024/=2015/) old.rs 2>&1 | grep 'a record cannot have this attribute'

// RUN: not %rustc --cfg returned %s 2>&1 | FileCheck --check-prefix=PLACED %s
// RUN: not env TIGHTPACK_REPORT=%t/missing/report %rustc %s 2>&1 | FileCheck --check-prefix=UNPLACED %s
// RUN: not %rustc --cfg mixed %s 2>&1 | grep 'expected `Storage<__NodeView, 1>`, found `Storage<__FlagView, 1>`'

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

#[tightpack::packed]
struct Flag {
    #[pack]
    is_set: bool,
}

/// Safe code must not give a record the bits of another.
#[cfg(mixed)]
fn mix(node: &mut Node, flag: Flag) {
    node.__tightpack_storage = flag.__tightpack_storage;
}

fn main() {
    println!("{}", Node::default().age);
}
