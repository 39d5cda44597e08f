//! Storing `a` would leave the byte 225 here, and safe code would hold a `str` that is not UTF-8.

// flags: -g -Cdebug-assertions=off

#[tightpack::packed]
#[derive(Default)]
struct Word {
    #[pack_range(192, 255)]
    bytes: [u8; 2],
}

/// Its accesses have no constant location, which must neither hide the error nor move it.
#[track_caller]
fn tracked(word: &mut Word) {
    let text = 'b'.encode_utf8(&mut word.bytes); // error: needs a real address
    println!("{:?}", text.chars().next());
}

fn main() {
    let mut word = Word::default();
    let text = 'a'.encode_utf8(&mut word.bytes); // error: needs a real address
    println!("{:?}", text.chars().next());
    tracked(&mut word);
}
