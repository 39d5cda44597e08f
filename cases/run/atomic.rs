// Atomic members: updates through `&self` from several threads, and all that other members can do.
// crates: rayon serde serde_json

use std::sync::{Arc, atomic::Ordering::*};

use rayon::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack, serde::Serialize, serde::Deserialize)]
enum Phase {
    #[default]
    Solid = -3,
    Gas = 90,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack, serde::Serialize, serde::Deserialize)]
struct Vector {
    x: f32,
    y: f32,
}

#[tightpack::packed]
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
struct Atom {
    name: String,
    #[pack_range(0, 7)]
    beside: u8,
    #[binary32]
    #[atomic]
    force: [f64; 3],
    #[fixed(-65536, 65536, 19)]
    #[atomic]
    push: Vector,
    #[pack_range(-99_999, 99_999)]
    #[atomic]
    count: i32,
    #[pack]
    #[atomic]
    flags: [[bool; 2]; 2],
    #[pack]
    #[atomic]
    phase: Option<Phase>,
}

impl Atom {
    fn kick(&self, round: usize) {
        self.force[round % 3].fetch_add(1.0, Relaxed);
        self.push.fetch_sub(Vector { x: 0.25, y: -1.0 }, Relaxed);
        self.count.fetch_update(AcqRel, Acquire, |old| Some(old - 1)).unwrap();
        self.flags[1][round % 2].fetch_xor(true, Relaxed);
    }
}

#[tightpack::packed]
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Tagged<T>(
    #[pack_range(0, 1000)]
    #[atomic]
    u16,
    T,
    #[pack]
    #[atomic]
    char,
);

static TOTAL: Tagged<u8> = Tagged(7, 1, 'x');

#[tightpack::packed]
struct Rounded {
    #[binary16]
    #[atomic]
    heat: f64,
}

fn main() {
    const ROUNDS: usize = 3000;
    let atom = Arc::new(tightpack::new!(Atom { beside: 5, count: 1, ..Default::default() }));
    let threads = [(); 3].map(|()| {
        let atom = atom.clone();
        std::thread::spawn(move || (0..ROUNDS).for_each(|round| atom.kick(round)))
    });
    (0..ROUNDS).into_par_iter().for_each(|round| atom.kick(round));
    threads.into_iter().for_each(|thread| thread.join().unwrap());
    assert_eq!(atom.force, [4000.0; 3]);
    assert_eq!(atom.push.get(), Vector { x: -3000.0, y: 12000.0 });
    assert_eq!((atom.count.get(), atom.flags.get(), atom.beside), (-11_999, [[false; 2]; 2], 5));

    assert_eq!((atom.count.fetch_max(-5, SeqCst), atom.count.fetch_min(3, SeqCst)), (-11_999, -5));
    assert_eq!(atom.phase.compare_exchange(Some(Phase::Gas), None, Release, Acquire), Err(None));
    assert_eq!(atom.phase.swap(Some(Phase::Solid), Relaxed), None);
    let count = &atom.count;
    println!("{count} {} {count:x} {:?}", atom.count.fetch_add(20, Relaxed), atom.force);

    let mut other = Atom::clone(&atom);
    assert!(other == *atom && other.count > 14);
    other.count += 5;
    other.force[1] *= 2.0;
    other.push.get_mut().x = 2.0;
    other.phase = None.into();
    let parts = tightpack::split!(other);
    parts.name.push_str(&parts.count.to_string());
    let text = serde_json::to_string(&other).unwrap();
    assert_eq!(serde_json::from_str::<Atom>(&text).unwrap(), other);
    println!("{text}\n{:?}", AtomPlain::from(other));

    TOTAL.0.fetch_or(8, Relaxed);
    TOTAL.2.set('é');
    assert!(TOTAL == Tagged(15, 1, 'é') && TOTAL.clone() < Tagged(16, 0, 'a'));

    let rounded = tightpack::new!(Rounded { heat: 2048.0 });
    rounded.heat.fetch_add(0.5, Relaxed);
    assert_eq!(
        (rounded.heat.get(), size_of::<Rounded>()),
        if tightpack::is_packed!() { (2048.0, 2) } else { (2048.5, 8) }
    );
}
