// `tightpack advise` on a cargo package: the patch has the dependency, and the edits of `tightpack fix`.
// RUN: mkdir -p project/src && cp %s project/src/main.rs && cp %S/../../Cargo.lock project
// RUN: printf '[package]\nname = "drops"\nedition = "2024"\n[workspace]\n' > project/Cargo.toml
// RUN: cd project && cargo metadata --format-version 1 > /dev/null
// RUN: cd project && tightpack advise --build 'cargo build' --compare 'cargo run --quiet' --patch ../pack.patch | FileCheck %s
// RUN: cd project && cmp %s src/main.rs && test ! -e target && patch -p1 < ../pack.patch
// RUN: cd project && grep '^tightpack = ' Cargo.toml && grep '^#.derive(.*Pack' src/main.rs && grep -E '^ +.*tightpack::new!' src/main.rs

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Liquid,
    Ice,
}

// CHECK: drops::Drop (src/main.rs): 40 -> {{[0-9]|1[0-6]}} bytes {{.*}}, about 5000 of them
struct Drop {
    speed: [f64; 3],
    radius: f64,
    phase: Phase,
}

fn main() {
    let drop = |at: f64| Drop {
        speed: [at / 7.0, -3.3, 2.1],
        radius: 1e-6 * at,
        phase: if at > 99.0 { Phase::Ice } else { Phase::Liquid },
    };
    let drops = Vec::from_iter((1..=5000).map(|it| drop(f64::from(it))));
    for drop in drops.iter().filter(|it| it.phase == Phase::Ice).step_by(999) {
        println!("{} {}", drop.speed[0], drop.radius);
    }
}
