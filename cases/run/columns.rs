// Columns of packed and of plain members, in constants and in generic code.

use tightpack::{Column, column_of};

#[tightpack::packed]
#[derive(Clone, Copy, Default)]
struct Inner(u8, #[mantissa(10)] f64);

#[tightpack::packed]
#[derive(Clone, Default)]
struct Body {
    id: f64,
    inner: Inner,
    #[fixed(-4.0, 4.0, 20)]
    v: [f64; 3],
    #[pack_range(0, 1022)]
    parent: Option<u32>,
}

static TABLE: [Column<Body, f64>; 3] =
    [column_of!(Body, id), column_of!(Body, inner.1), column_of!(Body, v[1])];

fn all<R, T: Clone + Default>(column: Column<R, T>, records: &[R]) -> Vec<T> {
    let mut values = vec![T::default(); records.len()];
    column.gather(records, &mut values);
    values
}

fn main() {
    let mut bodies = vec![Body::default(); 2];
    for (index, column) in TABLE.iter().enumerate() {
        column.scatter(&mut bodies, &[index as f64, 0.5]);
        println!("{} {:?}", column.name(), all(*column, &bodies));
    }
    assert_eq!(all(column_of!(Body, v), &bodies), [[0.0, 2.0, 0.0], [0.0, 0.5, 0.0]]);
    column_of!(Body, parent).scatter(&mut bodies, &[None, Some(7)]);
    assert_eq!((bodies[0].parent, bodies[1].parent), (None, Some(7)));

    TABLE[1].scatter(&mut bodies[..1], &[0.1]);
    assert_eq!(bodies[0].inner.1, if tightpack::is_packed!() { 0.0999755859375 } else { 0.1 });
    assert!(std::panic::catch_unwind(|| TABLE[0].gather(&bodies, &mut [0.0])).is_err());
}
