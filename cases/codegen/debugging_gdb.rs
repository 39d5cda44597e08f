// gdb shows the packed members of Rust records by name and value.
// RUN: %rustc -g %s -o program
// RUN: gdb -nx -batch -iex 'add-auto-load-safe-path .' -ex 'break debugging_gdb::stop' -ex run \
// RUN:   -ex 'print *particle' -ex 'print particle.level' -ex 'print pair' program 2>&1 | FileCheck %s

// CHECK: $1 = debugging_gdb::Particle {x: 2.5, v: [1.5, 0.0999755859375], state: debugging_gdb::State::Gone, level: -7, links: [Some(-2), None], next: [Some(debugging_gdb::State::Gone), None]}
// CHECK: $2 = -7
// CHECK: $3 = {{.*}}Pair (-2, 7, true)

#[derive(Clone, Copy, tightpack::Pack)]
enum State {
    _Idle = 1,
    Gone = 9,
}

#[tightpack::packed]
struct Particle {
    x: f64,
    #[mantissa(10)]
    v: [f64; 2],
    #[pack]
    state: State,
    #[pack_range(-8, 7)]
    level: i32,
    #[pack_range(-4, 3)]
    links: [Option<i16>; 2],
    #[pack]
    next: [Option<State>; 2],
}

#[tightpack::packed]
struct Pair(#[pack_range(-4, 3)] i8, u16, #[pack] bool);

fn stop(particle: &Particle, pair: Pair) {
    println!("{} {}", particle.x, pair.1);
}

fn main() {
    let particle = tightpack::new!(Particle {
        x: 2.5,
        v: [1.5, 0.1],
        state: State::Gone,
        level: -7,
        links: [Some(-2), None],
        next: [Some(State::Gone), None],
    });
    stop(&particle, tightpack::new!(Pair(-2, 7, true)));
}
