// Rust rounds as C++ does, and one seed serves all crates, also after the optimiser has worked on each.
// RUN: %rustc -O -Ccodegen-units=4 --crate-type=lib --crate-name=records --cfg=library %s -Aunexpected-cfgs
// RUN: for flags in -O -Copt-level=0 '-O -Ccodegen-units=4'; do %rustc $flags --extern=records=librecords.rlib %s -o program; \
// RUN:   ./program; done | uniq | wc -l | grep -x 1

#[cfg(library)]
#[tightpack::packed]
pub struct Record {
    #[mantissa(4)]
    #[rounding(nearest)]
    pub nearest: f32,
    #[mantissa(4)]
    #[rounding(stochastic)]
    pub random: f64,
}

/// Sixty-four tosses of a fair coin.
#[cfg(library)]
#[inline(never)]
pub fn toss() -> u64 {
    let coin = || tightpack::new!(Record { nearest: 0.0, random: 1.0 + 1.0 / 32.0 }).random > 1.0;
    (0..64).fold(0, |bits, _| bits << 1 | u64::from(coin()))
}

#[cfg(not(library))]
fn main() {
    use records::{Record, toss};
    const CONSTANT: Record = tightpack::constant!(Record { nearest: 1.09375, random: 1.06 });
    assert_eq!((CONSTANT.nearest, CONSTANT.random), (1.125, 1.0625));
    let mut record = CONSTANT;
    for (value, expected) in
        [(1.03125, 1.0), (1.09375, 1.125), (-1.99, -2.0), (f32::MAX, 1.9375 * 2f32.powi(127))]
    {
        record.nearest = std::hint::black_box(value);
        assert_eq!({ record.nearest }, expected);
    }
    let tosses = [7, 7, 8].map(|seed| {
        tightpack::seed!(seed);
        toss()
    });
    assert!(tosses[0] == tosses[1] && tosses[0] != tosses[2] && (16..48).contains(&tosses[0].count_ones()));
    println!("{tosses:x?}");
}
