//! Prints the size of a packed record. Plain `cargo run` builds it unpacked.

#[tightpack::packed]
#[repr(C)]
struct Particle {
    x: f64,
    #[mantissa(10)]
    #[rounding(nearest)]
    v: f64,
    #[pack_range(0, 63)]
    level: i32,
    #[pack]
    moved: bool,
    #[mantissa(10)]
    mass: f64,
}

fn main() {
    let mut p = tightpack::new!(Particle { x: 0.0, v: 1.5, level: 4, moved: false, mass: 1.0 });
    p.x += p.v * 2.0;
    p.moved = true;
    println!("{} bytes, x = {}, level = {}", size_of::<Particle>(), p.x, p.level);
}
