//! The program of `atomics.cpp`. The `double` storage is the usual loop on an `AtomicU64`.

mod serve;

use std::sync::atomic::Ordering::Relaxed;

#[cfg(not(storage = "double"))]
mod atom {
    #[tightpack::packed]
    pub struct Atom {
        #[cfg_attr(storage = "binary32", binary32)]
        #[cfg_attr(storage = "mantissa20", mantissa(20), rounding(nearest))]
        #[cfg_attr(storage = "fixed", fixed(-64, 64, 21))]
        #[cfg_attr(storage = "binary16", binary16)]
        #[cfg_attr(storage = "bfloat16", bfloat16)]
        #[cfg_attr(storage = "exponent", mantissa(14), exponent(-30, 30))]
        #[atomic]
        pub force: [f64; 3],
    }

    pub fn new(force: [f64; 3]) -> Atom {
        tightpack::new!(Atom { force })
    }
}

#[cfg(storage = "double")]
mod atom {
    use std::sync::atomic::{AtomicU64, Ordering};

    pub struct Real(AtomicU64);

    impl Real {
        pub fn get(&self) -> f64 {
            f64::from_bits(self.0.load(Ordering::Relaxed))
        }

        pub fn fetch_add(&self, term: f64, order: Ordering) {
            _ = self.0.fetch_update(order, order, |old| Some((f64::from_bits(old) + term).to_bits()));
        }
    }

    pub struct Atom {
        pub force: [Real; 3],
    }

    pub fn new(force: [f64; 3]) -> Atom {
        Atom { force: force.map(|it| Real(it.to_bits().into())) }
    }
}

fn push(atoms: &mut [atom::Atom], step: f64) {
    for i in 0..atoms.len() {
        let atom = &atoms[(i * 389) & (atoms.len() - 1)];
        for d in 0..3 {
            atom.force[d].fetch_add(step * (d + 1) as f64, Relaxed);
        }
    }
}

fn main() {
    serve::serve(
        &[("push", push)],
        |i| atom::new([(i % 7) as f64, 1.0, -2.0]),
        |atom| Vec::from_iter((0..3).map(|d| atom.force[d].get())),
    );
}
