use motes::Seat as Chair;

#[test]
fn outside() {
    assert!(matches!(Chair { row: 3, taken: true, price: None }, Chair { row: 1..=4, taken: true, .. }));
}
