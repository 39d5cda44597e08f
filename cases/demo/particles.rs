//! The program of particles.c, in Rust.

// Most of a particle's members serve phases of an SPH step that this program leaves out.
#![allow(dead_code)]

use std::{
    env,
    error::Error,
    fs::File,
    io::{BufWriter, Write},
    time::Instant,
};

#[derive(Clone, Copy, Default, tightpack::Pack)]
enum MoveState {
    #[default]
    New,
    NotMoved,
    Moved,
}

#[derive(Clone, Copy, Default, tightpack::Pack)]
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
    #[mantissa(23)] v: [f64; 3],
    #[mantissa(23)] a: [f64; 3],
    #[mantissa(23)] u: f64,
    #[mantissa(23)] u_dot: f64,
    #[mantissa(23)] mass: f64,
    #[mantissa(23)] h: f64,
    #[mantissa(23)] rho: f64,
    #[mantissa(23)] pressure: f64,
    #[mantissa(23)] v_predicted: [f64; 3],
    #[mantissa(23)] grad_h: f64,
    #[mantissa(23)] d_rho_dh: f64,
    #[mantissa(23)] balsara: f64,
    #[mantissa(23)] v_signal: f64,
    #[mantissa(23)] curl_v: [f64; 3],
    #[mantissa(23)] div_v: [f64; 3],
    #[mantissa(23)] h_old: f64,
    #[mantissa(23)] dt_cfl: f64,
    #[pack_range(0, 255)] iterations: i32,
    #[pack] converged: bool,
    #[pack] kicked: bool,
    #[pack] move_state: MoveState,
    #[pack] parallel_state: ParallelState,
    #[pack] new_parallel_state: ParallelState,
}

impl Particle {
    fn drift(&mut self, dt: f64) {
        for d in 0..3 {
            self.x[d] += self.v[d] * dt;
        }
        self.move_state = MoveState::Moved;
        self.kicked = false;
    }

    fn kick(&mut self, dt: f64) {
        for d in 0..3 {
            self.a[d] = -self.x[d];
            self.v[d] += self.a[d] * dt;
        }
        self.u += self.u_dot * dt;
        self.kicked = true;
    }
}

/// The same numbers in [0, 1) in all three languages.
fn uniform(state: &mut u64) -> f64 {
    *state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    (*state >> 11) as f64 / (1u64 << 53) as f64
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = env::args().collect();
    let [_, count, steps, results] = args.as_slice() else {
        return Err("usage: particles COUNT STEPS RESULTS".into());
    };
    let (count, steps): (usize, usize) = (count.parse()?, steps.parse()?);
    let dt = 0.01;
    let mut particles = vec![Particle::default(); count];
    let mut state = 1;
    for p in &mut particles {
        (p.u, p.u_dot, p.mass, p.move_state) = (1.0, -0.1, 1.0 / count as f64, MoveState::NotMoved);
        for d in 0..3 {
            p.x[d] = uniform(&mut state);
            p.v[d] = uniform(&mut state) - 0.5;
        }
    }

    let start = Instant::now();
    for _ in 0..steps {
        particles.iter_mut().for_each(|p| p.drift(dt));
        particles.iter_mut().for_each(|p| p.kick(dt));
    }
    println!("{} {:.3}", size_of::<Particle>(), start.elapsed().as_secs_f64());

    let mut file = BufWriter::new(File::create(results)?);
    for p in &particles {
        file.write_all([p.x, p.v].map(|vector| vector.map(f64::to_ne_bytes)).as_flattened().as_flattened())?;
    }
    Ok(file.flush()?)
}
