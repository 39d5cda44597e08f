//! The kernels of `particles.cpp`, in Rust. `--cfg 'storage="NAME"'` chooses the storage.

// The kernels leave out the members that steer an SPH step.
#![allow(dead_code)]

mod serve;

/// Takes the type of the 27 members, their attributes, those of the position, and what else is packed.
macro_rules! particle {
    ($real:tt, [$($member:tt)*], [$($position:tt)*], record: $record:tt, small: $small:tt) => {
        type Real = $real;

        #[derive(Clone, Copy, Default)]
        #[cfg_attr($small, derive(tightpack::Pack))]
        enum MoveState {
            #[default]
            New,
            NotMoved,
            Moved,
        }

        #[derive(Clone, Copy, Default)]
        #[cfg_attr($small, derive(tightpack::Pack))]
        enum ParallelState {
            #[default]
            Local,
            Virtual,
            Leaving,
        }

        #[cfg_attr($record, tightpack::packed)]
        #[derive(Clone, Copy, Default)]
        #[repr(C)]
        struct Particle {
            $($position)* x: [f64; 3],
            $($member)* mass: $real,
            $($member)* h: $real,
            $($member)* v: [$real; 3],
            $($member)* a: [$real; 3],
            $($member)* rho: $real,
            $($member)* pressure: $real,
            $($member)* u: $real,
            $($member)* u_dot: $real,
            $($member)* other: [$real; 15],
            #[cfg_attr($small, pack_range(0, 255))] iterations: u8,
            #[cfg_attr($small, pack)] converged: bool,
            #[cfg_attr($small, pack)] move_state: MoveState,
            #[cfg_attr($small, pack)] parallel_state: ParallelState,
        }
    };
}

#[cfg(storage = "double")]
particle!(f64, [], [], record: false, small: false);
#[cfg(storage = "float")]
particle!(f32, [], [], record: false, small: false);
#[cfg(storage = "control")]
particle!(f64, [#[mantissa(52)]], [#[mantissa(52)]], record: true, small: false);
#[cfg(storage = "binary32")]
particle!(f64, [#[binary32]], [], record: true, small: true);
#[cfg(storage = "mantissa23")]
particle!(f64, [#[mantissa(23)] #[rounding(truncate)]], [], record: true, small: true);
#[cfg(storage = "narrow")]
particle!(f64, [#[binary16]], [#[periodic(0.0, 1.0, 32)]], record: true, small: true);
#[cfg(storage = "bfloat16")]
particle!(f64, [#[bfloat16]], [#[periodic(0.0, 1.0, 32)]], record: true, small: true);

const CELL_SIZE: usize = 64;

fn drift(particles: &mut [Particle], dt: f64) {
    for p in particles {
        for d in 0..3 {
            p.x[d] += p.v[d] as f64 * dt;
        }
    }
}

fn kick(particles: &mut [Particle], dt: f64) {
    for p in particles {
        for d in 0..3 {
            p.v[d] = (p.v[d] as f64 + p.a[d] as f64 * dt) as Real;
        }
        p.u = (p.u as f64 + p.u_dot as f64 * dt) as Real;
    }
}

fn rewrite(particles: &mut [Particle], factor: f64) {
    let relax = |value: Real| (value as f64 * factor + 1.0) as Real;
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

fn look_up(particles: &mut [Particle], _: f64) {
    let (mut state, mut sum) = (1_usize, 0.0);
    for _ in 0..particles.len() {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let p = &particles[((state >> 32) * particles.len()) >> 32];
        sum += p.x[0] * p.mass as f64 + p.rho as f64 * p.other[14] as f64;
    }
    particles[0].u = (sum / particles.len() as f64) as Real;
}

/// The force of `q` on `p` is the product of the two results.
#[inline(always)]
fn interact(p: &Particle, q: &Particle) -> (f64, [f64; 3]) {
    let (mut square, mut approach, mut dx) = (1e-9, 0.0, [0.0; 3]);
    for d in 0..3 {
        dx[d] = p.x[d] - q.x[d];
        square += dx[d] * dx[d];
        approach += (p.v[d] as f64 - q.v[d] as f64) * dx[d];
    }
    let (mass, h, rho, pressure) = (q.mass as f64, q.h as f64, q.rho as f64, q.pressure as f64);
    let r = f64::sqrt(square);
    let reach = f64::max(0.0, 1.0 - r / h);
    (mass * reach * reach * reach * (pressure / (rho * rho) + f64::min(approach, 0.0)) / r, dx)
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
            cell[i].a = sum.map(|it| it as Real);
        }
    }
}

fn accumulate(particles: &mut [Particle], factor: f64) {
    for cell in particles.chunks_mut(CELL_SIZE) {
        for i in 0..cell.len() {
            for j in 0..cell.len() {
                let (weight, dx) = interact(&cell[i], &cell[j]);
                for d in 0..3 {
                    cell[i].a[d] = (cell[i].a[d] as f64 + weight * factor * dx[d]) as Real;
                }
            }
        }
    }
}

fn make(number: usize) -> Particle {
    let sample = |member: usize| 0.5 + ((number + 1) * (member * member * 97 + 389) % 1021) as f64 / 2042.0;
    let real = |member: usize| sample(member) as Real;
    let mut p = Particle::default();
    p.x = [0, 1, 2].map(|member| sample(member) - 0.25);
    (p.v, p.a) = ([3, 4, 5].map(real), [6, 7, 8].map(real));
    (p.mass, p.h, p.rho) = (real(9), real(10) / 2.0, real(11));
    (p.pressure, p.u, p.u_dot) = (real(12), real(13), real(14));
    p.other = std::array::from_fn(|k| real(15 + k));
    p
}

fn values(p: &Particle) -> Vec<f64> {
    let mut all = [p.mass, p.h, p.rho, p.pressure, p.u, p.u_dot].map(f64::from).to_vec();
    for d in 0..3 {
        all.extend([p.x[d], p.v[d] as f64, p.a[d] as f64]);
    }
    all.extend(p.other.map(f64::from));
    all
}

fn main() {
    let kernels: [(&str, serve::Kernel<Particle>); 7] = [
        ("drift", drift),
        ("kick", kick),
        ("rewrite", rewrite),
        ("reorder", reorder),
        ("look-up", look_up),
        ("forces", forces),
        ("accumulate", accumulate),
    ];
    serve::serve(&kernels, make, values);
}
