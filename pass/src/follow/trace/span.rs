//! The offsets that a pointer into a stack slot may have.

use crate::llvm::{Module, Value};

/// How many places of a pointer in one access are told apart.
const MAX_PLACES: i64 = 16;

/// `offset` plus any multiple of `stride`, within the field or the array from `start` to `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    offset: i64,
    stride: i64,
    start: i64,
    end: i64,
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.wrapping_abs() } else { gcd(b, a.wrapping_rem(b)) }
}

impl Span {
    /// The start of a slot.
    pub fn whole(size: i64) -> Span {
        Span { offset: 0, stride: 0, start: 0, end: size }
    }

    pub fn is_exact(self) -> bool {
        self.stride == 0
    }

    fn with_stride(self, stride: i64) -> Span {
        let stride = gcd(self.stride, stride);
        Span {
            offset: if stride == 0 { self.offset } else { self.offset.wrapping_rem_euclid(stride) },
            stride,
            ..self
        }
    }

    pub fn shifted(self, bytes: i64) -> Span {
        Span { offset: self.offset.wrapping_add(bytes), ..self }.with_stride(0)
    }

    pub fn join(self, other: Span) -> Span {
        let hull = Span { start: self.start.min(other.start), end: self.end.max(other.end), ..self };
        hull.with_stride(gcd(other.stride, self.offset.wrapping_sub(other.offset)))
    }

    /// Where a `getelementptr` leads, in a slot of `size` bytes.
    pub fn step(mut self, module: Module, step: Value, size: i64) -> Span {
        let size_of = |ty| module.size_of(ty).0 as i64;
        let mut ty = step.indexed_type().array(0);
        for (depth, index) in step.operands().skip(1).enumerate() {
            let inner = ty.element(index.integer().unwrap_or(0) as u64);
            let narrowed = |span: Span, length: i64| match span.is_exact() && length > 0 {
                true => Span { start: span.offset, end: span.offset.saturating_add(length), ..span },
                false => span,
            };
            self = match index.integer() {
                Some(field) if ty.is_struct() => {
                    narrowed(self.shifted(module.field_offset(ty, field as u64).0 as i64), size_of(inner))
                }
                known => {
                    let array = if depth == 0 { self } else { narrowed(self, size_of(ty)) };
                    known.map_or(array.with_stride(size_of(inner)), |it| {
                        array.shifted(it.wrapping_mul(size_of(inner)))
                    })
                }
            };
            // From a field back to the struct that has it.
            if self.is_exact() && !(self.start..=self.end).contains(&self.offset) {
                (self.start, self.end) = (0, size);
            }
            ty = inner;
        }
        self
    }

    /// All that a function may reach from here.
    pub fn reachable(self) -> Span {
        self.with_stride(1)
    }

    /// Each of the bytes in an access of `length` bytes.
    pub fn covered(self, length: i64) -> Span {
        let (start, end) = self.bounds(length);
        Span { start, end, ..self }.reachable()
    }

    fn bounds(self, length: i64) -> (i64, i64) {
        if self.is_exact() {
            (self.offset, self.offset.saturating_add(length))
        } else {
            (self.start, self.end)
        }
    }

    /// Whether the bytes of an access may meet those of a pointer at `cell`.
    pub fn meets(self, length: i64, cell: Span, word: i64) -> bool {
        let ((start, end), (cell_start, cell_end)) = (self.bounds(length), cell.bounds(word));
        start < cell_end && cell_start < end
    }

    /// The first distance at which a pointer at `cell` may lie whole in an access, and the step to the next.
    fn distances(self, length: i64, cell: Span, word: i64) -> Option<(i64, i64)> {
        let (distance, step) = (cell.offset.wrapping_sub(self.offset), gcd(self.stride, cell.stride));
        let first = if step == 0 { distance } else { distance.wrapping_rem_euclid(step) };
        (self.meets(length, cell, word) && (0..=length - word).contains(&first)).then_some((first, step))
    }

    /// Whether an access may take only a piece of a pointer at `cell`.
    pub fn splits(self, length: i64, cell: Span, word: i64) -> bool {
        let (distance, step) = (cell.offset.wrapping_sub(self.offset), gcd(self.stride, cell.stride));
        let is_possible = |it: i64| if step == 0 { it == distance } else { (it - distance) % step == 0 };
        self.meets(length, cell, word)
            && (1 - word..0).chain((length - word + 1).max(0)..length).any(is_possible)
    }

    /// Where a pointer at `cell` may lie in a value of `length` bytes that is loaded from here.
    pub fn places(self, length: i64, cell: Span, word: i64) -> impl Iterator<Item = i64> {
        let all = move |(first, step): (i64, i64)| {
            (first..=length - word).step_by(if step == 0 { length } else { step } as usize)
        };
        self.distances(length, cell, word).into_iter().flat_map(all)
    }

    /// Where a pointer at `cell` may arrive when `length` bytes are copied from here to `to`.
    pub fn carry(self, length: i64, cell: Span, to: Span, word: i64) -> Vec<Span> {
        match self.distances(length, cell, word) {
            Some((first, step)) if step != 0 && length / step > MAX_PLACES => {
                let (start, end) = to.bounds(length);
                vec![Span { start, end, ..to.shifted(first) }.with_stride(step)]
            }
            _ => self.places(length, cell, word).map(|place| to.shifted(place)).collect(),
        }
    }

    /// The same cell in one form, or nothing if it lies outside a slot of `size` bytes.
    pub fn as_cell(self, size: i64) -> Option<Span> {
        match self.is_exact() {
            true => (0..size).contains(&self.offset).then_some(Span { start: 0, end: size, ..self }),
            false => Some(Span { start: self.start.max(0), end: self.end.min(size), ..self }),
        }
    }
}
