//! Values in the form in which they cross to and from C++.

use std::{borrow::Cow, slice};

/// A borrowed array.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct List<'a, T> {
    start: Option<&'a T>,
    length: usize,
}

/// Borrowed bytes. As the result of a call that can fail, they are the error, or empty.
pub type Text<'a> = List<'a, u8>;

impl<'a, T> List<'a, T> {
    pub fn items(&self) -> &'a [T] {
        // SAFETY: both sides only make a list from an array that outlives it.
        self.start.map_or(&[], |start| unsafe { slice::from_raw_parts(start, self.length) })
    }

    pub fn new(items: &'a [T]) -> Self {
        // SAFETY: the pointer of a slice that has items points to the first.
        let start = (!items.is_empty()).then(|| unsafe { &*items.as_ptr() });
        List { start, length: items.len() }
    }
}

impl<'a> Text<'a> {
    pub fn string(&self) -> Cow<'a, str> {
        String::from_utf8_lossy(self.items())
    }

    /// Bytes that stay until the compiler exits.
    pub fn leak(bytes: impl Into<Vec<u8>>) -> Text<'static> {
        List::new(bytes.into().leak())
    }

    pub fn error(result: Result<(), String>) -> Text<'static> {
        Text::leak(result.err().unwrap_or_default())
    }
}

/// A 128-bit integer in two's complement.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Wide {
    low: u64,
    high: u64,
}

impl From<Wide> for u128 {
    fn from(wide: Wide) -> u128 {
        u128::from(wide.high) << 64 | u128::from(wide.low)
    }
}

impl From<Wide> for i128 {
    fn from(wide: Wide) -> i128 {
        u128::from(wide) as i128
    }
}

impl From<u128> for Wide {
    fn from(bits: u128) -> Wide {
        Wide { low: bits as u64, high: (bits >> 64) as u64 }
    }
}
