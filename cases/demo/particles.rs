//! The program of particles.c, in Rust. `--cfg 'storage="NAME"'` chooses the storage.

// Most of a particle's members serve phases of an SPH step that this program leaves out.
#![allow(dead_code)]

use std::{
    env,
    error::Error,
    fs::File,
    io::{BufWriter, Write},
    ops::{Add, Mul},
    time::Instant,
};

#[derive(Clone, Copy, Default, tightpack::Pack)]
#[repr(C)]
struct Vec3<T> {
    x: T,
    y: T,
    z: T,
}

impl<T: Copy + Into<f64>> Vec3<T> {
    fn map<U>(&self, mut change: impl FnMut(f64) -> U) -> Vec3<U> {
        Vec3 { x: change(self.x.into()), y: change(self.y.into()), z: change(self.z.into()) }
    }
}

/// Arithmetic is in `f64`, whatever the storage.
impl<T: Into<f64>> Add<Vec3<f64>> for Vec3<T> {
    type Output = Vec3<f64>;

    fn add(self, other: Vec3<f64>) -> Vec3<f64> {
        Vec3 { x: self.x.into() + other.x, y: self.y.into() + other.y, z: self.z.into() + other.z }
    }
}

impl<T: Copy + Into<f64>> Mul<f64> for Vec3<T> {
    type Output = Vec3<f64>;

    fn mul(self, factor: f64) -> Vec3<f64> {
        self.map(|x| x * factor)
    }
}

/// Takes the type of the 27 members, their attributes, and those of the position.
macro_rules! particle {
    ($real:tt, [$($member:tt)*], [$($position:tt)*], packed: $packed:tt) => {
        type Real = $real;

        #[derive(Clone, Copy, Default)]
        #[cfg_attr($packed, derive(tightpack::Pack))]
        enum MoveState {
            #[default]
            New,
            NotMoved,
            Moved,
        }

        #[derive(Clone, Copy, Default)]
        #[cfg_attr($packed, derive(tightpack::Pack))]
        enum ParallelState {
            #[default]
            Local,
            Virtual,
            Leaving,
        }

        #[cfg_attr($packed, tightpack::packed)]
        #[derive(Clone, Copy, Default)]
        #[repr(C)]
        struct Particle {
            $($position)* x: Vec3<f64>,
            $($member)* v: Vec3<$real>,
            $($member)* a: Vec3<$real>,
            $($member)* u: $real,
            $($member)* u_dot: $real,
            $($member)* mass: $real,
            $($member)* h: $real,
            $($member)* rho: $real,
            $($member)* pressure: $real,
            $($member)* v_predicted: Vec3<$real>,
            $($member)* grad_h: $real,
            $($member)* d_rho_dh: $real,
            $($member)* balsara: $real,
            $($member)* v_signal: $real,
            $($member)* curl_v: Vec3<$real>,
            $($member)* div_v: Vec3<$real>,
            $($member)* h_old: $real,
            $($member)* dt_cfl: $real,
            #[cfg_attr($packed, pack_range(0, 255))] iterations: u8,
            #[cfg_attr($packed, pack)] kicked: bool,
            #[cfg_attr($packed, pack)] move_state: MoveState,
            #[cfg_attr($packed, pack)] parallel_state: ParallelState,
        }
    };
}

#[cfg(storage = "double")]
particle!(f64, [], [], packed: false);
#[cfg(storage = "float")]
particle!(f32, [], [], packed: false);
#[cfg(storage = "mantissa23")]
particle!(f64, [#[mantissa(23)] #[rounding(nearest)]], [], packed: true);
#[cfg(storage = "narrow")]
particle!(f64, [#[binary16]], [#[periodic(0.0, 1.0, 32)]], packed: true);

impl Particle {
    fn drift(&mut self, dt: f64) {
        self.x = (self.x + self.v * dt).map(|x| x - x.floor());
        self.move_state = MoveState::Moved;
        self.kicked = false;
    }

    fn kick(&mut self, dt: f64) {
        self.a = self.x.map(|x| (8.0 * x * (1.0 - x) * (1.0 - 2.0 * x)) as Real);
        self.v = (self.v + self.a * dt).map(|v| v as Real);
        self.u = (self.u as f64 + self.u_dot as f64 * dt) as Real;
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
        (p.u, p.u_dot, p.mass, p.move_state) = (1.0, -0.1, 1.0, MoveState::NotMoved);
        let mut draw = || (uniform(&mut state), (uniform(&mut state) - 0.5) as Real);
        [(p.x.x, p.v.x), (p.x.y, p.v.y), (p.x.z, p.v.z)] = [draw(), draw(), draw()];
    }

    let start = Instant::now();
    for _ in 0..steps {
        particles.iter_mut().for_each(|p| p.drift(dt));
        particles.iter_mut().for_each(|p| p.kick(dt));
    }
    println!("{} {:.9}", size_of::<Particle>(), start.elapsed().as_secs_f64());

    let mut file = BufWriter::new(File::create(results)?);
    for p in &particles {
        let row = [p.x, p.v.map(f64::from)].map(|it| [it.x, it.y, it.z].map(f64::to_ne_bytes));
        file.write_all(row.as_flattened().as_flattened())?;
    }
    Ok(file.flush()?)
}
