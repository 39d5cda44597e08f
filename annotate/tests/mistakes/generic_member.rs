#[tightpack::packed]
struct Record<T, const N: usize> {
    #[pack]
    any: T,
    #[pack]
    flags: [bool; N],
    #[pack_range(0, N)]
    index: usize,
}

fn main() {}
