//! A kick and a drift, on vectors that are array members or fields of a vector type.

use std::{env, hint::black_box};

#[cfg(storage = "array")]
type Vector = [f64; 3];

#[cfg(storage = "vector")]
#[derive(Clone, Copy, tightpack::Pack)]
struct Vector(f64, f64, f64);

#[cfg(storage = "vector")]
mod vector {
    use super::Vector;

    impl From<[f64; 3]> for Vector {
        fn from([x, y, z]: [f64; 3]) -> Vector {
            Vector(x, y, z)
        }
    }

    impl std::ops::AddAssign for Vector {
        fn add_assign(&mut self, other: Vector) {
            *self = Vector(self.0 + other.0, self.1 + other.1, self.2 + other.2);
        }
    }

    impl std::ops::Mul<f64> for Vector {
        type Output = Vector;

        fn mul(self, factor: f64) -> Vector {
            Vector(self.0 * factor, self.1 * factor, self.2 * factor)
        }
    }

    impl Vector {
        pub fn square(&self) -> f64 {
            self.0 * self.0 + self.1 * self.1 + self.2 * self.2
        }
    }
}

macro_rules! benchmark {
    ($($name:ident: #[$format:meta];)+) => {$(
        mod $name {
            use super::*;

            #[tightpack::packed]
            #[derive(Clone, Copy)]
            struct Body {
                #[$format]
                #[rounding(nearest)]
                x: Vector,
                #[$format]
                #[rounding(nearest)]
                v: Vector,
                #[$format]
                a: Vector,
            }

            #[inline(never)]
            fn advance(bodies: &mut [Body], dt: f64) -> f64 {
                let mut energy = 0.0;
                for p in bodies {
                    #[cfg(storage = "array")]
                    {
                        (0..3).for_each(|d| p.v[d] += p.a[d] * dt);
                        (0..3).for_each(|d| p.x[d] += p.v[d] * dt);
                        energy += p.v[0] * p.v[0] + p.v[1] * p.v[1] + p.v[2] * p.v[2];
                    }
                    #[cfg(storage = "vector")]
                    {
                        let kick = p.a * dt;
                        p.v += kick;
                        let drift = p.v * dt;
                        p.x += drift;
                        energy += p.v.square();
                    }
                }
                energy
            }

            pub fn run(steps: usize) {
                let start = black_box([0.3, -0.2, 0.1]).into();
                let mut bodies = vec![tightpack::new!(Body { x: start, v: start, a: start }); 1000];
                println!("{}", (0..steps).map(|_| advance(black_box(&mut bodies), 0.01)).sum::<f64>());
            }
        }
    )+};
}

benchmark! {
    binary32: #[binary32];
    binary16: #[binary16];
    mantissa: #[mantissa(15)];
    fixed: #[fixed(-4, 4, 20)];
}

fn main() {
    let [format, steps] = [1, 2].map(|at| env::args().nth(at).unwrap());
    let run = match &*format {
        "binary32" => binary32::run,
        "binary16" => binary16::run,
        "mantissa" => mantissa::run,
        _ => fixed::run,
    };
    run(steps.parse().unwrap());
}
