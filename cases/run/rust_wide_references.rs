//! References to members of any width behave as on a plain struct, in debug and release builds.
// flags:
// flags: -g
#![forbid(unsafe_code)]

use std::{
    cmp::Reverse,
    collections::{BTreeMap, HashMap, HashSet},
    fmt::{self, Write as _},
    hash::{DefaultHasher, Hash, Hasher},
    hint::black_box,
    io::Write as _,
    mem,
    ops::{Index, IndexMut},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, tightpack::Pack)]
#[repr(u32)]
enum Kind {
    #[default]
    Gas = 7,
    Star = 70_000,
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
struct Body {
    #[pack]
    alive: bool,
    #[mantissa(20)]
    rho: f64,
    #[binary16]
    v: [f32; 3],
    #[pack_range(0, 99_999)]
    id: usize,
    #[pack_range(-500, 500)]
    corners: [i32; 5],
    #[pack_range(0, 1023)]
    many: [u16; 32],
    #[mantissa(20)]
    stress: [[f64; 2]; 2],
    #[pack]
    kind: Kind,
}

fn bodies() -> Vec<Body> {
    let body = |n: usize| {
        let mut body = Body::default();
        (body.rho, body.v, body.id) = (4.5 - n as f64, [n as f32, 0.5, -2.0], 1000 * (n * 7 % 5));
        body.corners = [3, -100, 2 * n as i32, 400, -7];
        body.many = std::array::from_fn(|i| ((i + n) * 389 % 1024) as u16);
        body.kind = if n % 2 == 0 { Kind::Star } else { Kind::Gas };
        body
    };
    black_box((0..5).map(body).collect())
}

impl fmt::Display for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:>6} {:.2} ", self.id, self.rho)?;
        fmt::Display::fmt(&self.rho, f)?;
        fmt::Debug::fmt(&self.id, f)?;
        fmt::LowerExp::fmt(&self.v[0], f)?;
        fmt::Debug::fmt(&self.v, f)?;
        f.debug_struct("Body")
            .field("rho", &self.rho)
            .field("v", &self.v)
            .field("kind", &self.kind)
            .finish()?;
        f.debug_tuple("").field(&self.id).finish()?;
        f.debug_map().entry(&self.id, &self.rho).finish()?;
        f.debug_list().entries(&self.corners).entries(self.v.iter()).finish()
    }
}

fn formatting(all: &mut [Body]) {
    for body in all.iter() {
        println!("{body} {:?} {:#x} {:?}", body.stress, body.id, body.kind);
        println!("{:.*} {} {:?}", body.id / 1000, body.rho, body.v[1], &body.many[3..6]);
    }
    let body = &mut all[1];
    let mut text = body.rho.to_string() + &body.id.to_string() + &format!("{:5.1e}", body.v[2]);
    write!(text, "{}", body.corners[1]).unwrap();
    writeln!(std::io::stdout().lock(), "{text} {}", body.rho).unwrap();
    println!("{}", body.v.iter().map(|x| x.to_string()).collect::<Vec<_>>().join(","));
    println!("{}", body.corners.iter().map(|x| format!("{x:04}")).collect::<String>());
    for (index, x) in body.v.iter_mut().enumerate() {
        *x += 1.0;
        println!("{index} {x}");
    }
    let rho = &body.rho;
    println!("{rho} {:?} {:?}", Some(&body.id), (&body.rho, &body.kind));
    println!("{:?} {:?}", body.corners.iter().max(), body.v.first());
    for row in &body.stress {
        println!("{row:?}");
    }
}

/// The reference that is printed is one of several, or goes on being used.
fn chosen(all: &[Body]) {
    let mut least = &all[0].rho;
    for body in all {
        least = if body.rho < *least { &body.rho } else { least };
        let either = if body.id > 1000 { &body.rho } else { &body.stress[1][0] };
        println!("{either} {least}");
    }
    println!("{least} {}", std::ptr::eq(least, &all[4].rho));
    println!("{:?} {:?}", all[1].corners.iter(), all[2].v.iter().skip(1));
}

/// Another variant has a length, or a pointer to the heap, where the reference is.
fn results(body: &Body) -> Result<f64, String> {
    fn density(body: &Body) -> Result<&f64, &'static str> {
        if body.rho > 1.0 { Ok(&body.rho) } else { Err("too thin") }
    }
    match density(body) {
        Ok(rho) => println!("{}", rho + 1.0),
        Err(why) => println!("{why}"),
    }
    Ok(f64::from(*body.v.iter().find(|x| **x > 1.0).ok_or_else(|| "too slow".to_string())?))
}

fn assertions(all: &[Body]) {
    let [a, b, ..] = all else { return };
    assert_eq!(a.id, 0);
    assert_ne!(a.rho, b.rho, "both are {}", a.rho);
    assert_eq!(a.v, [0.0, 0.5, -2.0]);
    assert_eq!((a.kind, &a.corners[..2]), (Kind::Star, &[3, -100][..]));
    assert_eq!(a.corners.iter().min(), Some(&-100));
    debug_assert_eq!(a.stress, b.stress);
    for body in all {
        assert_eq!(body.corners[0], 3);
    }
    std::panic::set_hook(Box::new(|panic| println!("{}", panic.to_string().split_once('\n').unwrap().1)));
    assert!(std::panic::catch_unwind(|| assert_eq!(a.v, b.v)).is_err());
    assert!(std::panic::catch_unwind(|| assert_eq!(a.id, b.id, "at {}", b.rho)).is_err());
    _ = std::panic::take_hook();
}

fn comparisons(all: &mut Vec<Body>) {
    let ids = |all: &[Body]| println!("{:?}", all.iter().map(|it| it.id).collect::<Vec<_>>());
    all.sort_by(|a, b| a.id.cmp(&b.id));
    ids(all);
    all.sort_unstable_by(|a, b| a.rho.partial_cmp(&b.rho).unwrap().then(b.kind.cmp(&a.kind)));
    ids(all);
    all.sort_by(|a, b| b.v[0].total_cmp(&a.v[0]));
    all.sort_by_key(|it| Reverse(it.corners));
    all.sort_by(|a, b| (&a.kind, &a.id).cmp(&(&b.kind, &b.id)));
    ids(all);
    println!("{:?}", all.binary_search_by(|it| it.id.cmp(&2000)));
    println!("{}", all.iter().map(|it| &it.rho).sum::<f64>());
    println!("{:?}", all.iter().map(|it| &it.id).max());
    println!("{}", all.iter().min_by_key(|it| &it.id).unwrap().rho);
    println!("{}", all.iter().flat_map(|it| &it.corners).filter(|&&it| it > 0).count());
    let [a, b] = [&all[0], &all[1]];
    println!("{} {} {} {}", a.v == b.v, a.corners == b.corners, a.many < b.many, a.many[..4] == b.many[..4]);
    println!("{} {} {}", a.many.contains(&389), (0.0..4.0).contains(&a.rho), a.corners.starts_with(&[3]));
    println!("{} {:?}", std::cmp::max(&a.id, &b.id), a.corners.to_vec());
    println!(
        "{}",
        a.rho.clone() + &b.rho * 2.0 + a.v.iter().zip(&b.v).map(|(x, y)| f64::from(x * y)).sum::<f64>()
    );
    println!("{:?}", a.corners.windows(2).map(|it| it[1] - it[0]).collect::<Vec<_>>());
    println!("{:?}", a.many.chunks(16).map(|it| it.iter().sum::<u16>()).collect::<Vec<_>>());
    println!("{:?} {:?}", a.stress.concat(), a.stress.iter().flatten().rev().copied().collect::<Vec<_>>());
    all.dedup_by(|a, b| a.kind.eq(&b.kind));
    ids(all);
}

fn hashing(all: &[Body]) {
    let (mut counts, mut seen, mut sorted) = (HashMap::new(), HashSet::new(), BTreeMap::new());
    let mut hasher = DefaultHasher::new();
    for body in all {
        *counts.entry(body.id).or_insert(0) += 1;
        println!("{} {} {:?}", counts[&body.id], seen.contains(&body.corners), sorted.get(&body.kind));
        seen.insert(body.corners);
        sorted.insert(body.kind, body.id);
        body.id.hash(&mut hasher);
        body.corners.hash(&mut hasher);
        (&body.kind, &body.many[2..]).hash(&mut hasher);
    }
    println!("{} {:?} {}", hasher.finish(), counts.remove(&all[2].id), seen.remove(&all[0].corners));
}

#[inline(never)]
fn scale(row: &mut [f32], by: &f32) {
    if let [first, rest @ ..] = row {
        *first *= by;
        scale(rest, by);
    }
}

fn changes(all: &mut [Body]) {
    let [a, b, ..] = all else { return };
    mem::swap(&mut a.rho, &mut b.rho);
    mem::swap(&mut a.v, &mut b.v);
    mem::swap(&mut a.corners, &mut b.corners);
    mem::swap(&mut a.many, &mut b.many);
    b.id = mem::take(&mut a.id) + mem::replace(&mut b.corners[0], 9) as usize;
    scale(&mut a.v, &b.v[1]);
    a.corners.sort();
    b.corners.sort_unstable_by_key(|it| it.abs());
    a.many.sort();
    b.many.sort_unstable();
    a.v.sort_by(f32::total_cmp);
    println!("{a:?} {b:?}");
    a.many.reverse();
    b.many.rotate_left(black_box(7));
    a.many.select_nth_unstable(9);
    a.many[..8].swap_with_slice(&mut b.many[4..12]);
    b.many.copy_within(3..9, 20);
    a.corners.fill(-1);
    a.corners.swap(0, 4);
    b.v.copy_from_slice(&a.v);
    a.stress.as_flattened_mut().iter_mut().zip(1..).for_each(|(x, n)| *x = f64::from(n));
    a.stress.swap(0, 1);
    let (low, high) = b.many.split_at_mut(20);
    low[0] = high[0];
    for (x, y) in a.v.iter_mut().zip(&b.v) {
        *x += y;
    }
    let [x, y, _] = &mut a.v;
    mem::swap(x, y);
    let parts = tightpack::split!(b);
    mem::swap(parts.rho, &mut parts.stress[1][0]);
    *parts.alive = *parts.id > 0;
    println!("{a:?} {b:?}");
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
struct Tint(#[bfloat16] f32, f32, #[binary16] f32);

impl Index<usize> for Tint {
    type Output = f32;

    fn index(&self, channel: usize) -> &f32 {
        [&self.0, &self.1, &self.2][channel]
    }
}

impl IndexMut<usize> for Tint {
    #[inline(never)]
    fn index_mut(&mut self, channel: usize) -> &mut f32 {
        match channel {
            0 => &mut self.0,
            1 => &mut self.1,
            _ => &mut self.2,
        }
    }
}

impl Body {
    fn velocity(&self) -> &[f32] {
        &self.v
    }

    fn corners(&mut self) -> impl Iterator<Item = &mut i32> {
        self.corners.iter_mut()
    }
}

fn getters(body: &mut Body) {
    let mut tint = Tint(0.5, 0.25, 3.0);
    for channel in 0..black_box(3) {
        tint[channel] += tint[2 - channel];
        println!("{}", tint[channel]);
        assert_eq!(tint[channel], tint[channel]);
    }
    let parts = tightpack::split!(tint);
    (*parts.0, *parts.1, *parts.2) = (*parts.2, *parts.0, *parts.1);
    body.corners().for_each(|corner| *corner += 1);
    println!("{tint:?} {:?}", body.velocity());
    println!("{:?}", body.corners().last());
}

fn main() {
    formatting(&mut bodies());
    chosen(&bodies());
    bodies().iter().for_each(|body| println!("{:?}", results(body)));
    assertions(&bodies());
    comparisons(&mut bodies());
    hashing(&bodies());
    changes(&mut bodies());
    getters(&mut bodies()[2]);
}
