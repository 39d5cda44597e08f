// All crates draw from one dither number, however they are optimised and linked.
// RUN: library() { %rustc -O -Ccodegen-units=4 --crate-type=lib --crate-name=records --cfg=library %s "$@"; }; \
// RUN:   program() { %rustc --extern=records=librecords.rlib %s -o program "$@"; ./program; }; \
// RUN:   library; program > expected; program -O -Ccodegen-units=4 | diff - expected; \
// RUN:   library -Clinker-plugin-lto; \
// RUN:   program -O -Clinker-plugin-lto -Clinker=clang -Clink-arg=-fuse-ld=lld | diff - expected

#[cfg(library)]
#[tightpack::packed]
pub struct Record {
    #[binary16]
    #[rounding(dithered)]
    pub value: f64,
}

#[cfg(library)]
#[inline(never)]
pub fn set(number: u64) {
    tightpack::dither!(number);
}

#[cfg(library)]
#[inline(never)]
pub fn round(value: f64) -> f64 {
    tightpack::new!(Record { value }).value
}

#[cfg(not(library))]
fn main() {
    use records::{Record, round, set};
    const TIE: f64 = 1.0 + 1.0 / 2048.0;
    let tosses = |toss: &dyn Fn(u64) -> f64| (0..64).fold(0, |bits, n| bits << 1 | u64::from(toss(n) > 1.0));
    let set_here = tosses(&|number| {
        tightpack::dither!(number);
        round(TIE)
    });
    let set_there = tosses(&|number| {
        set(number);
        tightpack::new!(Record { value: TIE }).value
    });
    assert!(set_here == set_there && (16..48).contains(&set_here.count_ones()));
    println!("{set_here:x}");
}
