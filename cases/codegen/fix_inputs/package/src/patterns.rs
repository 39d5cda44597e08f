use crate::{Loud, Parcel, Seat, Tint, say};

#[tightpack::packed]
struct Guard {
    #[pack]
    armed: bool,
    number: u8,
}

impl Drop for Guard {
    fn drop(&mut self) {
        println!("guard {}", self.number);
    }
}

fn describe(seat: Option<&Seat>) -> u32 {
    match seat {
        Some(Seat { row: 0, .. } | Seat { row: 63, taken: false, .. }) => 0,
        Some(Seat { row: row @ 1..=9, price: Some(price), .. }) => u32::from(*row) + price,
        Some(Seat { row, taken, .. }) if *row > 50 || *taken => u32::from(*row),
        Some(&Seat { taken: true, .. }) => 3,
        Some(Seat { taken: false, .. }) => 4,
        None => 5,
    }
}

fn parameter(Seat { row, taken, price }: Seat, &Tint(red, ..): &Tint) {
    say((row, taken, price, red));
}

fn unwrap(Parcel { weight, content }: Parcel<Loud>) -> Loud {
    say(weight);
    content
}

fn parcel(number: u8) -> Parcel<Loud> {
    Parcel { weight: number, content: Loud(number) }
}

impl Seat {
    fn shift(&mut self) {
        let Self { row, taken, price } = self;
        (*row, *taken, *price) = (*row + 1, !*taken, Some(1));
        say(*self);
    }
}

fn copies(mut seats: Vec<Seat>) {
    for seat in &seats {
        say((describe(Some(seat)), matches!(seat, Seat { row, taken: false, .. } if *row > 1)));
        let Seat { row: 5, taken, .. } = *seat else { continue };
        say(taken);
    }
    for Seat { row, taken, .. } in &mut seats {
        (*row, *taken) = (*row / 2, !*taken);
    }
    say(seats.iter().map(|Seat { row, .. }| row + 1).collect::<Vec<_>>());
    if let Some(Seat { row: 31, price, .. }) = seats.last() {
        say(price);
    } else if let [Seat { taken: false, .. }, ..] = seats[..] {
        say("free");
    } else {
        say("neither");
    }
    let Seat { ref mut row, taken, .. } = seats[0];
    *row += u8::from(taken);
    seats[0].shift();
    while let Some(Seat { mut row, taken: true, .. }) = seats.pop() {
        row += 1;
        say(row);
    }
    parameter(seats[0], &Tint(2, 0.5, true));
    let Tint(red, alpha, _) = Tint(3, 0.25, false);
    let Seat { row, .. } = Default::default();
    say((red, alpha, row, seats));
}

fn drops() {
    let Parcel { weight, .. } = parcel(10);
    say(weight);
    let kept = parcel(11);
    let Parcel { weight, .. } = kept;
    say(weight);
    let Parcel { weight, content } = parcel(12);
    say((weight, content.0));
    let mut parcels = vec![parcel(13), parcel(14), parcel(15), parcel(16)];
    let Some(Parcel { weight: weight @ 16, .. }) = parcels.pop() else { return };
    say(weight);
    if let Some(Parcel { weight, .. }) = parcels.pop() {
        say(weight);
    }
    for Parcel { weight, content } in parcels {
        say((weight, content.0));
    }
    let Guard { armed, number } = Guard { armed: true, number: 1 };
    say((armed, number));
    match (Guard { armed: false, number: 2 }, Loud(18)) {
        (Guard { armed, number }, _) if format!("{armed}") == "false" => say(number),
        _ => say(0),
    };
    say(unwrap(parcel(17)).0);
}

pub fn run() {
    let rows = [(0, true), (5, false), (5, true), (20, false), (55, false), (63, false)];
    copies(rows.into_iter().map(|(row, taken)| Seat { row, taken, price: Some(2) }).collect());
    drops();
}
