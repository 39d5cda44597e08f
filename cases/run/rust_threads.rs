//! Records are shared and sent like plain structs: with rayon, scoped threads, locks and futures.
// crates: rayon
#![forbid(unsafe_code)]
#![deny(warnings)]

use std::{
    cell::RefCell,
    future::ready,
    pin::pin,
    sync::{Arc, Mutex},
    task::{Context, Waker},
};

use rayon::prelude::*;

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
struct Particle {
    #[mantissa(23)]
    v: [f64; 3],
    #[pack]
    kicked: bool,
    #[pack_range(0, 9999)]
    id: u32,
}

static TOTAL: Mutex<Particle> =
    Mutex::new(tightpack::constant!(Particle { v: [0.0; 3], kicked: false, id: 1 }));

thread_local! {
    static LAST: RefCell<Particle> = RefCell::default();
}

/// Neighbouring records touch, with no padding between them, and different threads write them.
fn in_parallel() -> Vec<Particle> {
    let mut particles = vec![Particle::default(); 5000];
    particles.par_iter_mut().with_max_len(1).enumerate().for_each(|(index, p)| {
        p.id = index as u32;
        p.kicked = index % 3 == 0;
        p.v[index % 3] += index as f64;
    });
    let speed: f64 = particles.par_iter().filter(|p| !p.kicked).map(|p| p.v[1] + p.v[2]).sum();
    println!("{speed} {:?}", particles[4999]);
    particles
}

fn main() {
    let particles = Arc::new(in_parallel());
    std::thread::scope(|scope| {
        for index in 1..5 {
            let particles = Arc::clone(&particles);
            scope.spawn(move || TOTAL.lock().unwrap().id += particles[index].id);
        }
    });
    LAST.with_borrow_mut(|last| last.id = TOTAL.lock().unwrap().id);

    let mut p = particles[7];
    let future = async {
        p.id += ready(2).await;
        p.v[0] = ready(0.5).await;
    };
    assert!(pin!(future).poll(&mut Context::from_waker(Waker::noop())).is_ready());
    println!("{:?} {p:?}", LAST.take());
}
