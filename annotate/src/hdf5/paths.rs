//! Ways from a record to a part of it. Each is a type of its own, so a loop over records compiles to the plain accesses.

use core::marker::PhantomData;

/// Leads from a record to some values of one type: one, or one in each element of the arrays on the way.
pub trait Path<R>: Copy + 'static {
    /// The type of the values.
    type Item;

    /// Shows each to `visit`.
    fn read(self, record: &R, visit: impl FnMut(&Self::Item));

    /// Lets `visit` change each.
    fn write(self, record: &mut R, visit: impl FnMut(&mut Self::Item));
}

/// The record itself.
#[derive(Clone, Copy)]
pub struct Root;

impl<R> Path<R> for Root {
    type Item = R;

    #[inline(always)]
    fn read(self, record: &R, mut visit: impl FnMut(&R)) {
        visit(record);
    }

    #[inline(always)]
    fn write(self, record: &mut R, mut visit: impl FnMut(&mut R)) {
        visit(record);
    }
}

/// The elements of the arrays that a path leads to.
#[derive(Clone, Copy)]
pub struct Elements<P, const N: usize>(pub P);

impl<R, T, P: Path<R, Item = [T; N]>, const N: usize> Path<R> for Elements<P, N> {
    type Item = T;

    #[inline(always)]
    fn read(self, record: &R, mut visit: impl FnMut(&T)) {
        self.0.read(record, |array| array.iter().for_each(&mut visit));
    }

    #[inline(always)]
    fn write(self, record: &mut R, mut visit: impl FnMut(&mut T)) {
        self.0.write(record, |array| array.iter_mut().for_each(&mut visit));
    }
}

/// A field of the structs that `outer` leads to, which is reached by reference or as a copy.
struct Field<P, G, S, const IS_COPIED: bool, T> {
    outer: P,
    get: G,
    set: S,
    item: PhantomData<fn() -> T>,
}

impl<P: Copy, G: Copy, S: Copy, const IS_COPIED: bool, T> Clone for Field<P, G, S, IS_COPIED, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P: Copy, G: Copy, S: Copy, const IS_COPIED: bool, T> Copy for Field<P, G, S, IS_COPIED, T> {}

impl<R, P: Path<R>, G, S, T: 'static> Path<R> for Field<P, G, S, false, T>
where
    G: Fn(&P::Item) -> &T + Copy + 'static,
    S: Fn(&mut P::Item) -> &mut T + Copy + 'static,
{
    type Item = T;

    #[inline(always)]
    fn read(self, record: &R, mut visit: impl FnMut(&T)) {
        self.outer.read(record, |outer| visit((self.get)(outer)));
    }

    #[inline(always)]
    fn write(self, record: &mut R, mut visit: impl FnMut(&mut T)) {
        self.outer.write(record, |outer| visit((self.set)(outer)));
    }
}

impl<R, P: Path<R>, G, S, T: 'static> Path<R> for Field<P, G, S, true, T>
where
    G: Fn(&P::Item) -> T + Copy + 'static,
    S: Fn(&mut P::Item, T) + Copy + 'static,
{
    type Item = T;

    #[inline(always)]
    fn read(self, record: &R, mut visit: impl FnMut(&T)) {
        self.outer.read(record, |outer| visit(&(self.get)(outer)));
    }

    #[inline(always)]
    fn write(self, record: &mut R, mut visit: impl FnMut(&mut T)) {
        self.outer.write(record, |outer| {
            let mut value = (self.get)(outer);
            visit(&mut value);
            (self.set)(outer, value);
        });
    }
}

/// The way to a plain field.
pub fn borrowed<R, P: Path<R>, T: 'static>(
    outer: P,
    get: impl Fn(&P::Item) -> &T + Copy + 'static,
    set: impl Fn(&mut P::Item) -> &mut T + Copy + 'static,
) -> impl Path<R, Item = T> {
    Field::<_, _, _, false, T> { outer, get, set, item: PhantomData }
}

/// The way to a field that has no address.
pub fn copied<R, P: Path<R>, T: 'static>(
    outer: P,
    get: impl Fn(&P::Item) -> T + Copy + 'static,
    set: impl Fn(&mut P::Item, T) + Copy + 'static,
) -> impl Path<R, Item = T> {
    Field::<_, _, _, true, T> { outer, get, set, item: PhantomData }
}
