//! Columns: one member of a slice of records, copied to and from a plain slice.

use core::fmt;

/// The member of type `T` in records of type `R`. [`column_of!`](crate::column_of) makes one.
pub struct Column<R, T> {
    name: &'static str,
    gather: fn(&[R], &mut [T]),
    scatter: fn(&mut [R], &[T]),
}

impl<R, T> Column<R, T> {
    #[doc(hidden)]
    pub const fn new(name: &'static str, gather: fn(&[R], &mut [T]), scatter: fn(&mut [R], &[T])) -> Self {
        Column { name, gather, scatter }
    }

    /// The member's path, as it was written.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Copies the member of each record to `values`.
    ///
    /// # Panics
    ///
    /// If the two differ in length.
    #[track_caller]
    pub fn gather(&self, records: &[R], values: &mut [T]) {
        self.check(records.len(), values.len());
        (self.gather)(records, values);
    }

    /// Stores each value to the member of its record, as an assignment would.
    ///
    /// # Panics
    ///
    /// If the two differ in length.
    #[track_caller]
    pub fn scatter(&self, records: &mut [R], values: &[T]) {
        self.check(records.len(), values.len());
        (self.scatter)(records, values);
    }

    #[track_caller]
    fn check(&self, records: usize, values: usize) {
        assert!(records == values, "column '{}' has {records} records, but {values} values", self.name);
    }
}

impl<R, T> Clone for Column<R, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, T> Copy for Column<R, T> {}

impl<R, T> fmt::Debug for Column<R, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Column").field(&self.name).finish()
    }
}

/// A constant [`Column`] for a packed or a plain member whose type is `Copy`. The member may be a path, such as
/// `inner.x` or `v[2]`.
///
/// ```
/// #[tightpack::packed]
/// #[derive(Clone, Default)]
/// struct Body { #[binary16] mass: f32, #[binary16] v: [f32; 3] }
///
/// static TABLE: [tightpack::Column<Body, f32>; 2] = [tightpack::column_of!(Body, mass), tightpack::column_of!(Body, v[2])];
///
/// let mut bodies = vec![Body::default(); 2];
/// TABLE[1].scatter(&mut bodies, &[0.5, 1.5]);
/// assert_eq!(bodies[1].v[2], 1.5);
/// ```
#[macro_export]
macro_rules! column_of {
    ($record:ty, $($member:tt)+) => {
        $crate::Column::<$record, _>::new(
            ::core::stringify!($($member)+),
            |records, values| {
                for (record, value) in ::core::iter::zip(records, values) {
                    *value = record.$($member)+;
                }
            },
            |records, values| {
                for (record, value) in ::core::iter::zip(records, values) {
                    record.$($member)+ = *value;
                }
            },
        )
    };
}
