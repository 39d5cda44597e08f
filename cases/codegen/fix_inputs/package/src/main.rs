fn main() {
    motes::literals::run();
    motes::patterns::run();
    motes::borrows::run();
    motes::say(motes::Seat { row: 1, taken: true, price: None });
}
