#[derive(Clone, Copy, tightpack::Pack)]
struct Mixed(f32, u32);

#[derive(Clone, Copy, tightpack::Pack)]
#[repr(C, align(16))]
struct Padded(f32, f32, f32);

#[tightpack::packed]
struct Record {
    #[binary16]
    mixed: Mixed,
    #[binary16]
    padded: Padded,
    #[binary16]
    float: Option<f32>,
    #[pack_range(0, u64::MAX)]
    full: Option<u64>,
    #[pack_range(0, 9)]
    #[also(99)]
    twice: Option<u8>,
    #[pack_range(0, 0x110000)]
    letter: char,
}

fn main() {}
