//! Code that `tightpack fix` must leave as it is, beside a literal that it mends.

use motes::{Arrow, Loud, Parcel, Seat};

#[tightpack::packed]
#[derive(Default)]
struct Mote {
    speed: Arrow,
    #[mantissa(23)]
    spin: [f64; 3],
    #[pack_range(0, 2)]
    axis: usize,
}

#[tightpack::packed]
struct Pair {
    #[pack]
    swapped: bool,
    first: Loud,
    second: Loud,
}

const FRONT: Seat = Seat { row: 1, taken: false, price: None };
const ROW: u8 = FRONT.row;

fn turn(mote: &mut Mote) -> f64 {
    mote.axis = 2;
    1.0
}

fn order(mut mote: Mote) {
    mote.spin[mote.axis] += turn(&mut mote);
}

fn rest(Pair { swapped, first, .. }: Pair) -> (bool, Loud) {
    (swapped, first)
}

fn base(make: fn() -> Parcel<Loud>) -> Parcel<Loud> {
    Parcel { weight: 1, content: Loud(1), ..make() }
}

fn assigned(seat: Seat, mut row: u8) {
    Seat { row, .. } = seat;
}

fn incomplete(row: u8) -> Seat {
    Seat { row }
}

fn typo(seat: Seat, parcels: Vec<Parcel<Loud>>) -> u8 {
    for Parcel { weight, content } in parcels {}
    seat.rows
}

fn main() {}
