//! The program of `bodies.cpp`, in Rust.

use std::{env, hint::black_box};

#[cfg(storage = "float")]
type Real = f32;
#[cfg(not(storage = "float"))]
type Real = f64;

#[cfg_attr(storage = "packed", tightpack::packed)]
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Body {
    #[cfg_attr(storage = "packed", mantissa(20), rounding(truncate))]
    x: [Real; 3],
    #[cfg_attr(storage = "packed", mantissa(20), rounding(truncate))]
    v: [Real; 3],
    #[cfg_attr(storage = "packed", mantissa(20), rounding(truncate))]
    mass: Real,
}

const COUNT: usize = 5;

#[inline(never)]
fn advance(bodies: &mut [Body; COUNT], dt: f64) {
    for i in 0..COUNT {
        let (p, rest) = bodies[i..].split_first_mut().unwrap();
        for q in rest {
            let mut dx = [0.0; 3];
            for d in 0..3 {
                dx[d] = p.x[d] as f64 - q.x[d] as f64;
            }
            let square = dx[0] * dx[0] + dx[1] * dx[1] + dx[2] * dx[2];
            let pull = dt / (square * square.sqrt());
            for d in 0..3 {
                p.v[d] = (p.v[d] as f64 - dx[d] * q.mass as f64 * pull) as Real;
                q.v[d] = (q.v[d] as f64 + dx[d] * p.mass as f64 * pull) as Real;
            }
        }
    }
    for p in bodies {
        for d in 0..3 {
            p.x[d] = (p.x[d] as f64 + p.v[d] as f64 * dt) as Real;
        }
    }
}

fn main() {
    let steps: usize = env::args().nth(1).unwrap().parse().unwrap();
    let mut bodies = [Body::default(); COUNT];
    bodies[0].mass = 1.0;
    for i in 1..COUNT {
        bodies[i].x[i % 3] = i as Real;
        bodies[i].v[(i + 1) % 3] = (1.0 / (i as f64).sqrt()) as Real;
        bodies[i].mass = 1e-3;
    }
    for _ in 0..steps {
        advance(black_box(&mut bodies), 0.005);
    }
    for p in bodies {
        let [x, y, z] = p.x;
        println!("{x} {y} {z}");
    }
}
