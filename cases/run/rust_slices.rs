//! The slice functions that copy and sort, whose arguments a debug build checks by their addresses.

#[tightpack::packed]
#[derive(Clone, Copy, Default)]
struct Flags {
    #[pack]
    all: [bool; 30],
    #[pack_range(0, 100)]
    bytes: [u8; 5],
}

fn main() {
    let mut flags = std::hint::black_box(Flags::default());
    flags.all[28] = true;
    flags.bytes.copy_from_slice(&[1, 2, 3, 4, 5]);
    let mut copy = flags.all.to_vec();
    copy.extend_from_slice(&flags.all);
    assert!(copy[58] && !copy[59] && flags.bytes[4] == 5);
    println!("{copy:?} {:?}", flags.bytes);
    flags.bytes.rotate_left(2);
    assert!(flags.bytes == [3, 4, 5, 1, 2]);
    flags.bytes.sort();
    println!("{:?}", flags.bytes.last());
}
