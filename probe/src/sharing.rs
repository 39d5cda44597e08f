//! Finds the members that one thread writes while another uses their record.
//!
//! Any synchronisation, in any thread, starts a new epoch. So two accesses in one epoch are not ordered, and a finding is a race once
//! the members share bytes. The reverse does not hold: a program that synchronises all the time can hide one.

use std::sync::{
    Mutex, Once, OnceLock,
    atomic::{AtomicU64, Ordering::SeqCst},
};

use tightpack_layout::survey;

use crate::log;

/// What has happened to one record in one epoch.
#[derive(Clone, Copy)]
struct Entry {
    storage: usize,
    record: u64,
    epoch: u64,
    /// The one thread that has used it; 0 if there are several.
    thread: usize,
    written: u64,
}

const UNUSED: Entry = Entry { storage: 0, record: 0, epoch: 0, thread: 0, written: 0 };
const ENTRIES: usize = 1 << 15;

static EPOCH: AtomicU64 = AtomicU64::new(0);
static RECENT: [Mutex<Entry>; ENTRIES] = [const { Mutex::new(UNUSED) }; ENTRIES];
/// Some records, each with the members that were reported.
static REPORTED: Mutex<[(u64, u64); 64]> = Mutex::new([(0, 0); 64]);

pub fn synchronise() {
    EPOCH.fetch_add(1, SeqCst);
}

fn report(record: u64, written: u64) {
    let Ok(mut all) = REPORTED.lock() else { return };
    let known = &mut all[record as usize % 64];
    if known.0 != record || written & !known.1 != 0 {
        *known = (record, if known.0 == record { known.1 | written } else { written });
        log::line(format_args!("{} {record:x} {written:x}", survey::SHARED));
    }
}

/// A library may start threads without a word in the program's own code.
fn note_thread(thread: usize) {
    static FIRST: OnceLock<usize> = OnceLock::new();
    static SECOND: Once = Once::new();
    if *FIRST.get_or_init(|| thread) != thread {
        SECOND.call_once(|| log::line(format_args!("{}", survey::THREADS)));
    }
}

pub fn access(storage: usize, record: u64, written: u64) {
    // SAFETY: it cannot fail.
    let thread = unsafe { libc::pthread_self() } as usize;
    note_thread(thread);
    let place = (storage as u64).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> (64 - ENTRIES.ilog2());
    let Ok(mut entry) = RECENT[place as usize].try_lock() else { return };
    let (epoch, old) = (EPOCH.load(SeqCst), *entry);
    if (old.storage, old.record, old.epoch) != (storage, record, epoch) {
        // In a long epoch, the first records stay, so that a thread that comes later still finds some.
        if old.epoch != epoch || old.storage == 0 {
            *entry = Entry { storage, record, epoch, thread, written };
        }
        return;
    }
    *entry = Entry {
        thread: if old.thread == thread { thread } else { 0 },
        written: old.written | written,
        ..old
    };
    if entry.thread == 0 && entry.written != 0 && (old.thread != 0 || old.written != entry.written) {
        report(record, entry.written);
    }
}
