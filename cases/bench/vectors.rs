//! The program of `vectors.cpp`, in Rust.

use std::{
    env,
    hint::black_box,
    ops::{Add, Mul},
};

#[cfg_attr(storage = "packed", tightpack::packed)]
#[derive(Clone, Copy)]
struct Vector {
    #[cfg_attr(storage = "packed", mantissa(15), rounding(truncate))]
    x: f32,
    #[cfg_attr(storage = "packed", mantissa(15), rounding(truncate))]
    y: f32,
    #[cfg_attr(storage = "packed", mantissa(15), rounding(truncate))]
    z: f32,
}

fn vector(x: f32, y: f32, z: f32) -> Vector {
    #[cfg(storage = "packed")]
    return tightpack::new!(Vector { x, y, z });
    #[cfg(not(storage = "packed"))]
    return Vector { x, y, z };
}

impl Add for Vector {
    type Output = Vector;

    fn add(self, other: Vector) -> Vector {
        vector(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Mul<f32> for Vector {
    type Output = Vector;

    fn mul(self, factor: f32) -> Vector {
        vector(self.x * factor, self.y * factor, self.z * factor)
    }
}

#[derive(Clone, Copy)]
struct Bead {
    position: Vector,
    velocity: Vector,
}

#[inline(never)]
fn advance(beads: &mut [Bead], load: Vector) {
    for bead in beads {
        bead.velocity = bead.velocity * 0.9 + bead.position * -0.05 + load;
        bead.position = bead.position + bead.velocity * 0.02;
    }
}

fn main() {
    let steps: usize = env::args().nth(1).unwrap().parse().unwrap();
    let load = black_box(vector(0.3, -0.2, 0.1));
    let mut beads = vec![Bead { position: load, velocity: load }; 1000];
    for _ in 0..steps {
        advance(black_box(&mut beads), load);
    }
    let last = beads[beads.len() - 1].position;
    println!("{} {} {}", last.x, last.y, last.z);
}
