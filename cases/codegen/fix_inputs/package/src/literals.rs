use crate::{Loud, Parcel, Row, Seat, Tint, say};

type Chair = Seat;

const FRONT: Seat = Seat { row: 1, taken: false, price: Some(9) };
static BACK: [Seat; 2] = [Seat { row: 60, ..FRONT }, FRONT];

macro_rules! seats {
    ($($row:expr),*) => {
        [$(Seat { row: $row, taken: true, price: None }),*]
    };
}

impl Tint {
    const fn grey() -> Self {
        Self(5, 0.5, true)
    }
}

fn promoted() -> &'static Seat {
    &Seat { row: 2, taken: true, price: None }
}

pub fn run() {
    say(Seat { taken: say(true), price: say(None), row: say(4) });
    say(("größer", Chair { row: say(5), ..say(BACK[0]) }, promoted()));
    say((vec![Seat { row: 6, ..FRONT }; 2], seats![7, 8]));
    say((Tint(1, 2.0, false), Tint { 0: 3, 1: 4.0, 2: true }, Tint::grey()));
    if FRONT == (Seat { row: 1, ..FRONT }) {
        say("same");
    }
    let empty: Row<u8, 3> = Row { is_full: false, seats: Default::default() };
    say((Row { is_full: true, seats: [1, 2] }.seats, Row { is_full: true, ..empty }.seats));
    let nested = Parcel { weight: 1, content: Parcel { weight: 2, content: Loud(1) } };
    let base = Parcel { weight: 3, content: Loud(2) };
    let updated = Parcel { weight: 4, content: Loud(3), ..base };
    let named = Parcel { weight: 5, content: String::from("old") };
    say((Parcel { weight: 6, content: String::new(), ..named }.weight, named.content));
    say((nested.content.weight, updated.weight, base.content.0));
}
