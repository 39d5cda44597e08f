//! Bit and byte quantities, as two types so that they cannot be mixed up.

/// A width or an offset in bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bits(pub u64);

/// A size or an offset in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes(pub u64);

impl Bits {
    /// The fewest bytes that hold this many bits.
    pub const fn bytes(self) -> Bytes {
        Bytes(self.0.div_ceil(8))
    }

    /// The fewest bits that tell `values` values apart.
    pub const fn to_count(values: u128) -> Bits {
        Bits((u128::BITS - values.saturating_sub(1).leading_zeros()) as u64)
    }

    /// A number with this many low bits set.
    pub const fn mask(self) -> u128 {
        if self.0 >= 128 { u128::MAX } else { (1 << self.0) - 1 }
    }
}

impl Bytes {
    /// The bits in this many bytes.
    pub const fn bits(self) -> Bits {
        Bits(self.0 * 8)
    }
}
