use crate::{Arrow, Loud, say};

#[tightpack::packed]
#[derive(Clone, Debug, Default)]
struct Mote {
    speed: Arrow,
    #[mantissa(23)]
    place: Arrow,
    trail: Vec<f64>,
    #[mantissa(23)]
    drag: f64,
    #[mantissa(23)]
    spin: [f64; 3],
    #[pack_range(0, 2)]
    axis: usize,
    #[pack_range(0, 9)]
    low: u8,
    #[pack_range(0, 9)]
    high: u8,
}

fn widen(low: &mut u8, high: &mut u8) {
    (*low, *high) = (*low + 1, *high + 3);
}

fn grow(value: &mut u8, by: u8, times: u8) -> bool {
    *value += by * times;
    *value < 5
}

fn step(index: &mut usize) -> u8 {
    *index += 1;
    say(7)
}

fn operands(motes: &mut [Mote], change: f64) {
    let mote = &mut motes[0];
    (mote.drag, mote.axis, mote.high) = (0.5, 1, 2);
    mote.place += mote.drag * change;
    mote.spin[mote.axis] = say(4.0);
    mote.spin[mote.axis] += say(1.0);
    mote.place += mote.drag * f64::from(Loud(20).get());
    while say(true) && grow(&mut mote.low, say(1), mote.high) {}
    motes[say(1)].place += motes[say(0)].drag;
    motes.iter_mut().for_each(|mote| mote.place += mote.drag);
    let mut index = 0;
    motes[index].place += motes[0].drag + f64::from(step(&mut index));
    motes[index].place += motes[index].trail.iter().sum::<f64>() + motes[index].place.0;
    match say(2) {
        2 => motes[1].place += motes[0].spin[1],
        _ => {}
    }
}

fn regions(mut mote: Mote) -> (Vec<f64>, u8) {
    let speed = &mut mote.speed;
    speed.0 *= mote.drag;
    mote.trail = vec![1.0, 2.0];
    for point in &mut mote.trail {
        *point += mote.drag;
    }
    let speed = &mut mote.speed;
    mote.drag = 2.0;
    speed.1 *= mote.drag;
    mote.trail.retain(|point| *point < mote.drag);
    for spin in &mote.spin {
        mote.place += *spin;
    }
    widen(&mut mote.low, &mut mote.high);
    std::mem::swap(&mut mote.low, &mut mote.high);
    say(&mote);
    (mote.trail, mote.low)
}

pub fn run() {
    let mut motes = vec![Mote::default(); 2];
    operands(&mut motes, 3.0);
    say(regions(say(motes).remove(0)));
}
