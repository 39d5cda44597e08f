//! Formatting macros and assertions take references to arrays of one-byte elements, which are too wide for a
//! table of all values.
#![forbid(unsafe_code)]

#[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack)]
enum State {
    #[default]
    Idle,
    Moving,
    Gone,
}

#[tightpack::packed]
#[derive(Clone, Copy, Default)]
struct Cell {
    #[pack]
    faces: [bool; 30],
    #[pack]
    states: [State; 9],
}

fn main() {
    let mut cells = [Cell::default(); 3];
    for (index, cell) in cells.iter_mut().enumerate() {
        cell.faces[7 * index] = true;
        cell.states[index] = State::Gone;
        println!("{:?} {} {:?}", cell.faces, cell.faces[7], cell.states[1]);
    }
    for state in &mut cells[2].states {
        assert!(*state != State::Moving, "{:?}", *state);
        print!("{state:?} ");
        *state = State::Moving;
        print!("{state:?} ");
    }
    for face in &cells[1].faces {
        print!("{face} ");
    }
    println!("{:?}", &cells[1].faces[5..9]);
    let [first, second, _] = &cells;
    match format_args!("{:?} {:?}", first.states, second.states) {
        both => println!("{both} {}", format!("{:>6}", second.faces[7]).len()),
    }
    assert_eq!(first.states[1], State::Idle);
    assert_ne!(first.states[0], State::Moving, "{:?}", first.faces);
    std::panic::set_hook(Box::new(|panic| println!("{}", panic.to_string().split_once('\n').unwrap().1)));
    assert!(std::panic::catch_unwind(|| assert_eq!(first.states[1], second.states[1])).is_err());
}
