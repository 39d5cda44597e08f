// Rust reads and writes the bytes of the golden record, and describes it with the golden descriptor.

// RUN: cp %S/../../layout/tests/golden/*.hex .
// RUN: for level in 0 3; do %rustc -Copt-level=$level %s -o program; ./program < storage.hex; done
// RUN: TIGHTPACK_PACKING=1 rustc %rustflags --emit=obj %s -o marked.o
// RUN: od -An -v -tx1 marked.o | tr -d ' \n' | grep -c "$(tr -d ' \n' < descriptor.hex)"

use std::{io, mem::transmute};

#[derive(Clone, Copy, Debug, PartialEq, tightpack::Pack)]
#[repr(i8)]
enum Sparse {
    Low = -5,
    Zero = 0,
    Seven = 7,
    High = 100,
}

#[rustfmt::skip]
#[tightpack::packed]
#[repr(C)]
struct Sample {
    #[pack] m0: [bool; 3],
    #[pack_range(0, 63)] m1: i32,
    #[mantissa(23)] #[group(hot)] m2: [f64; 2],
    #[pack_range(-8, 7)] m3: [[i16; 2]; 2],
    #[pack_range(1000, 1010)] m4: u64,
    #[pack] m5: [Sparse; 2],
    #[mantissa(7)] #[group(hot)] m6: f32,
}

type Bytes = [u8; size_of::<Sample>()];

fn main() {
    let text = io::read_to_string(io::stdin()).unwrap();
    let bytes: Vec<u8> = text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    let golden: Bytes = bytes.try_into().unwrap();
    let values = |m2| ([true, false, true], 42, m2, [[-8, -1], [0, 7]], 1009, [Sparse::Low, Sparse::High]);

    // SAFETY: these are the bytes of a `Sample`.
    let s: Sample = unsafe { transmute(golden) };
    assert_eq!((s.m0, s.m1, s.m2, s.m3, s.m4, s.m5), values([-1.5, f64::from_bits(0x3fb9_9999_8000_0000)]));
    assert_eq!({ s.m6 }, f32::NEG_INFINITY);

    // SAFETY: zeroed storage reads as valid values of the members' types.
    let mut s: Sample = unsafe { std::mem::zeroed() };
    (s.m0, s.m1, s.m2, s.m3, s.m4, s.m5) = values([-1.5, 0.1]);
    s.m6 = f32::NEG_INFINITY;
    // SAFETY: a `Sample` is only its storage.
    assert_eq!(unsafe { transmute::<Sample, Bytes>(s) }, golden);
}
