//! A record that other crates use.

/// A cell of a mesh.
///
/// ```
/// let mut cell = records::Cell::default();
/// cell.level = 42;
/// assert_eq!((size_of_val(&cell), { cell.level }), (1, 42));
/// assert!(tightpack::is_packed!());
/// ```
///
/// ```compile_fail
/// #![feature(never_type)]
/// ```
#[tightpack::packed]
#[derive(Default)]
pub struct Cell {
    /// The depth in the tree.
    #[pack_range(0, 63)]
    pub level: i32,
    /// The step of refinement.
    #[pack_range(0, 3)]
    pub state: i32,
}

#[test]
fn is_packed() {
    assert_eq!(size_of::<Cell>(), 1);
}
