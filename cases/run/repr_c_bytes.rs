//! A `repr(C)` record has the bytes of the C struct: packed by the format's rules, and natural otherwise.

use std::mem::{offset_of, transmute};

#[tightpack::packed]
#[derive(Clone, Copy, Debug)]
#[repr(C)]
struct Cell {
    #[pack]
    refined: bool,
    id: u16,
    #[pack_range(-4, 3)]
    #[group(hot)]
    shift: i32,
    #[pack_range(0, 1023)]
    level: u64,
    tag: u8,
}

#[tightpack::packed]
#[derive(Clone, Copy)]
#[repr(C)]
struct Halves {
    #[pack_range(0, 15)]
    #[group(left)]
    left: u8,
    #[pack_range(0, 15)]
    #[group(right)]
    right: u8,
}

const CELL: Cell = tightpack::constant!(Cell { refined: true, id: 0x0201, shift: -3, level: 0x2aa, tag: 9 });

fn bytes(cell: &Cell) -> &[u8] {
    assert!(tightpack::is_packed!(), "the natural struct has padding");
    // SAFETY: the packed struct has six bytes, and none is padding.
    unsafe { std::slice::from_raw_parts((&raw const *cell).cast(), size_of::<Cell>()) }
}

fn main() {
    let cell = tightpack::new!(Cell { refined: true, id: 0x0201, shift: -3, level: 0x2aa, tag: 9 });
    if tightpack::is_packed!() {
        assert_eq!(bytes(&cell), [0x01, 0x02, 9, 0x55, 0x05, 0b101]);
        assert_eq!(bytes(&CELL), bytes(&cell));
    } else {
        assert_eq!(
            (size_of::<Cell>(), align_of::<Cell>()),
            (size_of::<CellPlain>(), align_of::<CellPlain>())
        );
        assert_eq!(offset_of!(Cell, tag), offset_of!(CellPlain, tag));
        // SAFETY: the sizes are equal, and the twin has the natural layout.
        let twin: CellPlain = unsafe { std::mem::transmute_copy(&cell) };
        assert_eq!((twin.refined, twin.shift, twin.level), (true, -3, 0x2aa));
    }
    // SAFETY: every member allows zero.
    let zero: Cell = unsafe { std::mem::zeroed() };
    // SAFETY: each group has a byte, in both modes.
    let halves: [u8; 2] = unsafe { transmute(tightpack::new!(Halves { left: 3, right: 12 })) };
    println!("{cell:?} {zero:?} {halves:?}");
}
