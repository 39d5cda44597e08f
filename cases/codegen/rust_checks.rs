// A failed check panics where the cleanup is known to be right, and aborts elsewhere. What can be read back is checked in
// every build.

// RUN: era=$([ %llvm -ge 21 ] || echo --cfg=older); %rustc %s $era -g -o debug && %rustc %s -O -o release \
// RUN:   && TIGHTPACK_CHECK=1 %rustc %s $era -O -o checked
// RUN: ./debug panics | FileCheck --check-prefixes=CHECKED,ALWAYS %s
// RUN: ./checked panics | FileCheck --check-prefixes=CHECKED,ALWAYS %s
// RUN: ./release panics | FileCheck --check-prefixes=UNCHECKED,ALWAYS %s
// RUN: for program in debug release; do \
// RUN:   not --crash ./$program aborts 2>&1 | grep "member 'level' of 'Cell': 5 is outside"; \
// RUN:   not ./$program text 2> text.log || not --crash ./$program text; grep "member 'text' of 'Cell': 97 is outside" text.log; \
// RUN:   not --crash ./$program guarded 2>&1 | grep "member 'level' of 'Cell': 9 is outside"; \
// RUN:   not --crash ./$program unwinding 2>&1 | grep "member 'letter' of 'Cell': 120832 is outside"; \
// RUN: done

// RUN: %rustc %s -Cpanic=abort -o aborting && not --crash ./aborting panics 2>&1 | grep '64 is outside'
// RUN: not %rustc %s --cfg constant 2>&1 | grep "cannot pack a constant in member 'letter': it is outside"
// RUN: %rustc %s --test -o tests && ./tests | grep '2 passed'

use std::{hint::black_box, panic, sync::Mutex};

#[tightpack::packed]
#[derive(Clone, Copy)]
struct Cell {
    #[pack_range(60, 63)]
    level: usize,
    #[pack_range(192, 255)]
    text: [u8; 2],
    #[pack_range(0, 0xffff)]
    letter: char,
    #[pack_range(0, 6)]
    child: Option<u32>,
    #[binary16]
    heat: [f32; 3],
}

#[tightpack::packed]
struct Owner(Noisy, #[pack_range(0, 3)] u8);

const CELL: Cell =
    tightpack::new!(Cell { level: 60, text: [192; 2], letter: 'a', child: None, heat: [0.0; 3] });

#[cfg(constant)]
static SURROGATE: Cell = tightpack::constant!(Cell { letter: '\u{1d800}', ..CELL });

struct Noisy(&'static str);

impl Drop for Noisy {
    fn drop(&mut self) {
        println!("dropped {}", self.0);
    }
}

/// It is sound on its own.
fn look_up(index: &mut usize, table: &[u8; 8]) -> u8 {
    *index = black_box(5);
    unsafe { *table.get_unchecked(*index) }
}

struct Restore<'a, T: Copy>(&'a mut T, T);

impl<T: Copy> Drop for Restore<'_, T> {
    fn drop(&mut self) {
        *self.0 = self.1;
    }
}

/// A panic from where `level` is borrowed would run the destructor again.
fn guarded(a: &mut Cell, b: &mut Cell, new: usize) -> usize {
    let level = {
        let _guard = Restore(&mut a.text, [200; 2]);
        &mut b.level
    };
    *level = new;
    *level
}

/// The check fails while another panic is under way.
fn unwinding(cell: &mut Cell, old: char, fails: bool) {
    let _guard = Restore(&mut cell.letter, old);
    (|| assert!(!fails))();
}

fn attempt(body: fn(&mut Cell)) {
    let mut cell = black_box(CELL);
    match panic::catch_unwind(move || body(&mut cell)) {
        Ok(()) => println!("passed"),
        Err(message) => println!("{}", message.downcast::<String>().unwrap()),
    }
}

fn panics() {
    // CHECKED: dropped guard
    // CHECKED-NEXT: rust_checks.rs:[[#@LINE+6]]:9: tightpack: bad store to packed member 'level' of 'Cell': 64 is outside its range, 60 to 63
    // UNCHECKED: passed
    static LOCK: Mutex<()> = Mutex::new(());
    attempt(|cell| {
        let _guards = (Noisy("guard"), LOCK.lock());

        cell.level += black_box(4);
    });
    assert!(!matches!(LOCK.try_lock(), Err(std::sync::TryLockError::WouldBlock)));
    // CHECKED-NEXT: dropped field
    // CHECKED-NEXT: rust_checks.rs:[[#@LINE+1]]:{{.*}}'1' of 'Owner': 4 is outside
    attempt(|_| _ = black_box(Owner(Noisy("field"), black_box(4))));
    // CHECKED-NEXT: 'child' of 'Cell': 7 is outside its range, 0 to 6
    attempt(|cell| cell.child = Some(black_box(7)));
    // CHECKED-NEXT: 'heat' of 'Cell': 1000000 is too large
    #[cfg(not(older))]
    attempt(|cell| cell.heat.iter_mut().for_each(|heat| *heat += 1e6));
    // In older releases of the library, that check aborts.
    #[cfg(older)]
    attempt(|cell| cell.heat[1] += 1e6);
    // CHECKED-NEXT: 'level' of 'Cell': 0 is outside
    attempt(|cell| _ = std::mem::take(&mut cell.level));

    // Its low bits would be those of a surrogate.
    // ALWAYS: 'letter' of 'Cell': 120832 is outside
    attempt(|cell| cell.letter = black_box('\u{1d800}'));
    // ALWAYS-NEXT: 'child' of 'Cell': 7 is outside
    attempt(|cell| _ = black_box(*cell.child.insert(7)));
}

#[test]
#[should_panic = "outside its range"]
fn one_test_fails() {
    black_box(CELL).level = black_box(1);
}

#[test]
fn another_goes_on() {
    assert_eq!(CELL.level, 60);
}

fn main() {
    let mut cell = black_box(CELL);
    match std::env::args().nth(1).as_deref() {
        Some("panics") => panics(),
        Some("guarded") => println!("{}", guarded(&mut cell, &mut black_box(CELL), black_box(9))),
        Some("unwinding") => unwinding(&mut cell, black_box('\u{1d800}'), black_box(true)),
        Some("text") => println!("{:?}", 'a'.encode_utf8(&mut cell.text).chars().next()),
        _ => println!("{}", look_up(&mut cell.level, &[0; 8])),
    }
}
