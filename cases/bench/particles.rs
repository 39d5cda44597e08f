//! The kernels of `particles.cpp`, in Rust.

// The kernels leave out the members that steer an SPH step.
#![allow(dead_code)]

mod serve;

#[derive(Clone, Copy, Default, tightpack::Pack)]
#[repr(i32)]
enum MoveState {
    #[default]
    New,
    NotMoved,
    Moved,
}

#[derive(Clone, Copy, Default, tightpack::Pack)]
#[repr(i32)]
enum ParallelState {
    #[default]
    Local,
    Virtual,
    Leaving,
}

#[rustfmt::skip]
#[tightpack::packed]
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Particle {
    x: [f64; 3],
    #[mantissa(23)] mass: f64,
    #[mantissa(23)] h: f64,
    #[mantissa(23)] v: [f64; 3],
    #[mantissa(23)] a: [f64; 3],
    #[mantissa(23)] rho: f64,
    #[mantissa(23)] pressure: f64,
    #[mantissa(23)] u: f64,
    #[mantissa(23)] u_dot: f64,
    #[mantissa(23)] other: [f64; 15],
    #[pack_range(0, 255)] iterations: i32,
    #[pack] converged: bool,
    #[pack] kicked: bool,
    #[pack] move_state: MoveState,
    #[pack] parallel_state: ParallelState,
}

const CELL_SIZE: usize = 64;

fn drift(particles: &mut [Particle], dt: f64) {
    for p in particles {
        for d in 0..3 {
            p.x[d] += p.v[d] * dt;
        }
    }
}

fn kick(particles: &mut [Particle], dt: f64) {
    for p in particles {
        for d in 0..3 {
            p.v[d] += p.a[d] * dt;
        }
        p.u += p.u_dot * dt;
    }
}

fn rewrite(particles: &mut [Particle], factor: f64) {
    let relax = |value: f64| value * factor + 1e-3;
    for p in particles {
        p.mass = relax(p.mass);
        p.h = relax(p.h);
        for d in 0..3 {
            p.v[d] = relax(p.v[d]);
            p.a[d] = relax(p.a[d]);
        }
        p.rho = relax(p.rho);
        p.pressure = relax(p.pressure);
        p.u = relax(p.u);
        p.u_dot = relax(p.u_dot);
        for k in 0..15 {
            p.other[k] = relax(p.other[k]);
        }
    }
}

fn reorder(particles: &mut [Particle], _: f64) {
    particles.reverse();
}

/// The force of `q` on `p` is the product of the two results.
#[inline(always)]
fn interact(p: &Particle, q: &Particle) -> (f64, [f64; 3]) {
    let (mut square, mut approach, mut dx) = (1e-9, 0.0, [0.0; 3]);
    for d in 0..3 {
        dx[d] = p.x[d] - q.x[d];
        square += dx[d] * dx[d];
        approach += (p.v[d] - q.v[d]) * dx[d];
    }
    let r = f64::sqrt(square);
    let reach = f64::max(0.0, 1.0 - r / q.h);
    (q.mass * reach * reach * reach * (q.pressure / (q.rho * q.rho) + f64::min(approach, 0.0)) / r, dx)
}

fn forces(particles: &mut [Particle], _: f64) {
    for cell in particles.chunks_mut(CELL_SIZE) {
        for i in 0..cell.len() {
            let mut sum = [0.0; 3];
            for q in cell.iter() {
                let (weight, dx) = interact(&cell[i], q);
                for d in 0..3 {
                    sum[d] += weight * dx[d];
                }
            }
            cell[i].a = sum;
        }
    }
}

fn accumulate(particles: &mut [Particle], _: f64) {
    for cell in particles.chunks_mut(CELL_SIZE) {
        for i in 0..cell.len() {
            for j in 0..cell.len() {
                let (weight, dx) = interact(&cell[i], &cell[j]);
                for d in 0..3 {
                    cell[i].a[d] += weight * dx[d];
                }
            }
        }
    }
}

fn make(number: usize) -> Particle {
    let spread = |factor: usize| (number * factor % CELL_SIZE) as f64 / CELL_SIZE as f64;
    let mut p = Particle::default();
    (p.mass, p.rho, p.pressure, p.u, p.u_dot, p.h) = (1.0, 1.0, 1.0, 1.0, 1.0, 0.7);
    p.x = [3, 5, 7].map(spread);
    p.v = [11, 13, 15].map(|factor| spread(factor) - 0.5);
    p.a = p.v;
    p
}

fn main() {
    let kernels: [(&str, serve::Kernel<Particle>); 6] = [
        ("drift", drift),
        ("kick", kick),
        ("rewrite", rewrite),
        ("reorder", reorder),
        ("forces", forces),
        ("accumulate", accumulate),
    ];
    serve::serve(&kernels, make);
}
