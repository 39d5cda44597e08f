//! Converts between native numbers and the elements of datasets.
//!
//! HDF5 could do this itself, but takes some fifty times as long for a type that the processor lacks, and drops the
//! payload of a NaN.

use std::vec::Vec;

use tightpack_layout::{
    Bytes, Float, FloatFormat, Rounding,
    hdf5::{Column, Stored, rank},
};

/// How elements lie in bytes.
#[derive(Clone, Copy)]
pub enum Packing {
    /// Each in this many, the least significant first.
    Bytes(usize),
    /// As the n-bit filter leaves them: in a row, the most significant bit first.
    Filtered,
}

impl Packing {
    /// Appends codes, which it uses up. Filtered ones must fill whole bytes, unless they are the last.
    pub fn append(self, mut codes: &mut [u64], stored: Stored, bytes: &mut Vec<u8>) {
        let (mask, mut bits, start) = (stored.bits().mask() as u64, stored.bits().0 as usize, bytes.len());
        let length = if let Packing::Bytes(size) = self {
            codes.len() * size
        } else {
            (codes.len() * bits).div_ceil(8)
        };
        bytes.resize(start + length + 8, 0);
        let room = &mut bytes[start..];
        let mut put = |at: usize, word: [u8; 8]| room[at..at + 8].copy_from_slice(&word);
        codes.iter_mut().for_each(|code| *code &= mask);
        if let Packing::Bytes(size) = self {
            let offset = stored.offset(Bytes(size as u64)).0;
            codes
                .iter()
                .enumerate()
                .for_each(|(index, code)| put(index * size, (code << offset).to_le_bytes()));
        } else {
            // Joining neighbours is cheaper than the loop below.
            while codes.len() % 2 == 0 && bits < 32 {
                let half = codes.len() / 2;
                (0..half).for_each(|index| codes[index] = codes[2 * index] << bits | codes[2 * index + 1]);
                (codes, bits) = (&mut codes[..half], 2 * bits);
            }
            let (mut word, mut used, mut at) = (0u64, 0, 0);
            for &code in &*codes {
                if used + bits < 64 {
                    (word, used) = (word << bits | code, used + bits);
                } else {
                    put(at, (word << (64 - used) | code >> (used + bits - 64)).to_be_bytes());
                    (word, used, at) = (code, used + bits - 64, at + 8);
                }
            }
            put(at, (word << 1 << (63 - used)).to_be_bytes());
        }
        bytes.truncate(start + length);
    }

    /// Fills `codes` from element `first` on. `bytes` has 16 to spare.
    pub fn load(self, bytes: &[u8], first: usize, stored: Stored, codes: &mut [u64]) {
        let (mask, bits, codes) =
            (stored.bits().mask() as u64, stored.bits().0 as usize, (first..).zip(codes));
        let word = |at: usize| *bytes[at..].first_chunk::<16>().expect("there are bytes to spare");
        if let Packing::Bytes(size) = self {
            let offset = stored.offset(Bytes(size as u64)).0;
            codes.for_each(|(index, code)| {
                *code = u128::from_le_bytes(word(index * size)) as u64 >> offset & mask
            });
        } else {
            for (at, code) in codes.map(|(index, code)| (index * bits, code)) {
                *code = (u128::from_be_bytes(word(at / 8)) >> (128 - bits - at % 8)) as u64 & mask;
            }
        }
    }
}

/// Makes native floats codes of a format that holds them.
pub fn narrow(float: Float, codes: &mut [u64]) {
    let (cut, native) = (float.cut().0, float.native);
    let (sign, shift) = (native.sign() as u64, native.width().0 - float.width().0);
    let least = (float.rebias() as u64 + 1) << native.mantissa().0;
    let over = codes.iter().fold(0, |over, code| over | ((code & !sign) + (1 << native.mantissa().0)));
    // Adding the least normal number of the narrow format moves a subnormal's bits into place.
    macro_rules! finite {
        ($real:ty) => {
            for code in codes {
                let (value, normal) =
                    (<$real>::from_bits((*code & !sign) as _), <$real>::from_bits(least as _));
                let greater = if value > normal { value } else { normal };
                let lesser = if value < normal { value } else { normal };
                let sum = u64::from(greater.to_bits()) + u64::from((lesser + normal).to_bits());
                *code = (sum - 2 * least) >> cut | (*code & sign) >> shift;
            }
        };
    }
    match native {
        _ if float.has_native_exponent() => codes.iter_mut().for_each(|code| *code >>= cut),
        FloatFormat::Binary32 if over & sign == 0 => finite!(f32),
        FloatFormat::Binary64 if over & sign == 0 => finite!(f64),
        _ => {
            codes.iter_mut().for_each(|code| *code = float.encode((*code).into(), Rounding::Truncate) as u64)
        }
    }
}

fn widen(float: Float, codes: &mut [u64]) {
    let (cut, sign, native_sign) = (float.cut().0, float.magnitude_width().0, float.native.width().0 - 1);
    if float.has_native_exponent() {
        return codes.iter_mut().for_each(|code| *code <<= cut);
    }
    let normal = 1 << float.mantissa.0..=float.largest() as u64;
    let rebias = (float.rebias() << float.native.mantissa().0) as u64;
    for code in codes {
        let magnitude = *code & !(1 << sign);
        *code = match normal.contains(&magnitude) {
            true => ((magnitude << cut) + rebias) | *code >> sign << native_sign,
            false => float.decode((*code).into()) as u64,
        };
    }
}

/// Whether each value of a float is one of a native format.
pub fn is_within(float: Float, native: FloatFormat) -> bool {
    let (min, max) = float.exponents.unwrap_or(float.exponent_range());
    float.mantissa <= native.mantissa() && min >= 1 - native.max_exponent() && max <= native.max_exponent()
}

/// Makes codes of the file's type the column's native bits, or gives the index of the first that it cannot hold.
pub fn convert(from: Stored, column: &Column<'_>, is_char: bool, codes: &mut [u64]) -> Option<usize> {
    match (from, column.stored) {
        (Stored::Float(float), Stored::Float(Float { native, .. })) => {
            let is_exact = is_within(float, native);
            widen(if is_exact { Float { native, ..float } } else { float }, codes);
            codes.iter_mut().position(|code| {
                if !is_exact {
                    let wide = f64::from_bits(*code);
                    if (wide as f32).is_finite() != wide.is_finite() {
                        return true;
                    }
                    *code = (wide as f32).to_bits().into();
                }
                !column.admits(rank(native, (*code).into()))
            })
        }
        (Stored::Integer { is_signed, bits }, Stored::Integer { .. }) => codes.iter_mut().position(|code| {
            let sign = i128::from(is_signed) << (bits.0 - 1);
            let value = (i128::from(*code) ^ sign) - sign;
            *code = value as u64;
            !column.admits(value) || is_char && (0xd800..0xe000).contains(&value)
        }),
        _ => Some(0),
    }
}
