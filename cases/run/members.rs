//! Every kind of member, read and written with plain field syntax.
#![forbid(unsafe_code)]
#![deny(warnings)]

#[derive(Clone, Copy, PartialEq, Debug, tightpack::Pack)]
enum State {
    Idle,
    Moving,
    Gone,
}

#[derive(Clone, Copy, PartialEq, Debug, tightpack::Pack)]
enum Sparse {
    High = 1000,
    Low = -70,
    Middle = 3,
    Lowest = -5000,
    Next,
}

#[derive(Clone, Copy, PartialEq, Debug, tightpack::Pack)]
enum Only {
    One = 7,
}

type Vector = [f64; 3];
const LEVELS: usize = 64;
const BITS: u32 = 40;

#[tightpack::packed]
#[derive(Clone, Copy, Debug)]
struct Particle {
    x: Vector,
    #[mantissa(23)]
    v: Vector,
    #[mantissa(Self::KEPT)]
    mass: f32,
    #[pack]
    state: State,
    #[pack]
    sparse: [Sparse; 2],
    #[pack]
    only: Only,
    #[pack]
    faces: [[bool; 2]; 3],
    #[pack_range(0, LEVELS - 1)]
    level: i32,
    #[pack_range(-3, 4)]
    shift: i8,
    #[pack_range(1000, 1003)]
    year: usize,
    #[pack_range(0, (1 << BITS) - 1)]
    id: u64,
    #[pack_range(i64::MIN, i64::MAX)]
    r#type: i64,
}

impl Particle {
    const KEPT: u8 = 7;

    fn drift(&mut self, dt: f64) {
        for d in 0..3 {
            self.x[d] += self.v[d] * dt;
        }
    }
}

fn particle() -> Particle {
    tightpack::new!(Particle {
        x: [0.0; 3],
        v: [1.5, -2.25, 8.0],
        mass: 0.75,
        state: State::Idle,
        sparse: [Sparse::Low, Sparse::High],
        only: Only::One,
        faces: [[false; 2]; 3],
        level: 63,
        shift: -3,
        year: 1001,
        id: 1 << 39,
        r#type: i64::MIN,
    })
}

fn operators() {
    let mut p = particle();
    p.drift(2.0);
    p.v[1] *= 2.0;
    p.mass += 0.25;
    p.level -= 60;
    p.shift += 7;
    p.year += 2;
    p.id |= 5;
    p.r#type += 1;
    for face in 0..6 {
        p.faces[face / 2][face % 2] ^= face % 3 == 0;
    }
    (p.v[0], p.v[2]) = (p.v[2], p.v[0]);
    let [a, b, c] = p.v;
    println!("{p:?} {}", a + b + c + p.v[1].abs());
}

fn enums() {
    let mut p = particle();
    for state in [State::Idle, State::Moving, State::Gone] {
        p.state = state;
        let word = match p.state {
            State::Idle => "idle",
            State::Moving if p.level > 3 => "fast",
            _ => "other",
        };
        println!("{word} {} {} {:?}", p.state == State::Moving, matches!(p.state, State::Gone), p.state);
    }
    for value in [Sparse::High, Sparse::Low, Sparse::Middle, Sparse::Lowest, Sparse::Next] {
        p.sparse[1] = value;
        println!("{} {:?}", p.sparse[1] as i32, { p.sparse });
    }
}

fn closures_and_containers() {
    let mut all = vec![particle(); 5];
    all.iter_mut().zip(0..).for_each(|(p, i)| p.level = i * 3 % 5);
    all.sort_by_key(|p| p.level);
    let (first, rest) = all.split_first_mut().unwrap();
    let mut kick = |dv| first.v[0] += dv;
    kick(1.0);
    rest[0].v = first.v;
    let mut boxed = Box::new(rest[0]);
    boxed.level += 10;
    let levels: Vec<_> = all.iter().map(|p| p.level).collect();
    println!("{levels:?} {} {:?}", { boxed.level }, { boxed.v });
}

fn rounding() {
    let mut p = particle();
    let third = std::hint::black_box(1.0f64 / 3.0);
    p.v[0] = third;
    let cut = if tightpack::is_packed!() { 29 } else { 0 };
    assert_eq!(p.v[0].to_bits(), third.to_bits() >> cut << cut);
    println!("{} {:?}", p.shift, { p.faces });
}

fn main() {
    operators();
    enums();
    closures_and_containers();
    rounding();
    let bits: usize = 3 * 35 + 16 + 2 + 2 * 3 + 6 + 6 + 3 + 2 + 40 + 64;
    let packed = (24 + bits.div_ceil(8)).next_multiple_of(8);
    assert_eq!(
        size_of::<Particle>(),
        if tightpack::is_packed!() { packed } else { size_of::<ParticlePlain>() }
    );
    assert_eq!(<Particle as tightpack::Record>::IS_PACKED, tightpack::is_packed!());
}
