// `tightpack layout` on Rust: a `repr(C)` record has the layout of the same struct in C++.
// RUN: tightpack layout %s %rustflags > found && FileCheck %s < found
// RUN: diff <(grep -E '^ +([0-9]|\*|padding|group)' %S/commands_inputs/layout.txt) \
// RUN:   <(sed '/Tagged/,$d' found | grep -E '^ +([0-9]|\*|padding|group)')

#[derive(Clone, Copy, tightpack::Pack)]
enum State {
    Idle = 1,
    Moving = 5,
    Gone = 9,
}

// CHECK: commands_layout::Particle ({{.*}}commands_layout.rs:[[#@LINE+3]]): 72 bytes, 96 unpacked, aligned to 8
#[tightpack::packed]
#[repr(C)]
struct Particle {
    tag: u8,
    history: [f64; 6],
    // CHECK: c 56:0 66 v [f64; 3] mantissa 10, nearest; 3 x 22 bits
    #[mantissa(10)]
    #[rounding(nearest)]
    v: [f64; 3],
    #[pack]
    #[group(flags)]
    state: State,
    #[pack_range(-4, 3)]
    level: i32,
    #[pack]
    #[group(flags)]
    kicked: bool,
}

// CHECK: commands_layout::Tagged ({{.*}}): generic; its packed members take 1 byte
#[tightpack::packed]
struct Tagged<T>(T, #[pack] bool);
