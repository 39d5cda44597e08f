//! Counts the bytes that each kind of record holds, and notes the counts whenever the program's memory is at a new peak.

use std::{
    cell::Cell,
    ffi::{CStr, c_char},
    fmt,
    mem::MaybeUninit,
    ptr,
    sync::atomic::{AtomicBool, AtomicIsize, AtomicPtr, AtomicU64, AtomicUsize, Ordering::*},
};

use tightpack_layout::survey;

use crate::{
    log,
    shadow::{self, GRANULE},
};

/// What a tag stands for: a kind of record, or a call that has filled memory whose kind is not known yet.
struct Slot {
    /// The kind, or the address of the call's text.
    key: AtomicU64,
    /// That of a record; 0 for a call.
    size: AtomicUsize,
    bytes: AtomicIsize,
    /// The call that was last reported for this kind.
    reported: AtomicPtr<c_char>,
}

const SLOTS: usize = 4096;
/// Kinds with fewer bytes are not worth a word.
const MIN_BYTES: isize = 1024;

static ALL: [Slot; SLOTS] = [const {
    Slot {
        key: AtomicU64::new(0),
        size: AtomicUsize::new(0),
        bytes: AtomicIsize::new(0),
        reported: AtomicPtr::new(ptr::null_mut()),
    }
}; SLOTS];

/// Whether the process is one that was built for the census. A shell or `mpirun` is not.
static IS_SURVEYED: AtomicBool = AtomicBool::new(false);
static HEAP: AtomicIsize = AtomicIsize::new(0);
static TAGGED: AtomicIsize = AtomicIsize::new(0);
/// All bytes and the tagged ones, at the last note.
static PEAK: [AtomicIsize; 2] = [AtomicIsize::new(0), AtomicIsize::new(0)];

/// The tag for a key; 0 if all are taken.
fn tag_of(key: u64, size: usize) -> u16 {
    let is_its = |&tag: &usize| {
        ALL[tag].key.compare_exchange(0, key, Relaxed, Relaxed).unwrap_or_else(|old| old ^ key) == 0
    };
    let tag =
        (0..SLOTS).map(|step| (key as usize % SLOTS + step) % SLOTS).filter(|&tag| tag != 0).find(is_its);
    tag.inspect(|&tag| ALL[tag].size.store(size, Relaxed)).unwrap_or(0) as u16
}

#[inline]
fn slot(tag: u16) -> &'static Slot {
    &ALL[usize::from(tag) % SLOTS]
}

struct Counts;

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut held = ALL.iter().filter(|it| it.bytes.load(Relaxed) >= MIN_BYTES);
        held.try_for_each(|it| write!(f, " {:x}={}", it.key.load(Relaxed), it.bytes.load(Relaxed)))
    }
}

/// A note is due after each fiftieth of growth, so the last one is right to that much, however the process ends.
fn note_peak() {
    let tagged = TAGGED.load(Relaxed);
    let (all, [most, most_tagged]) =
        (HEAP.load(Relaxed).max(tagged), PEAK.each_ref().map(|it| it.load(Relaxed)));
    let is_beyond = |new: isize, old: isize| new > old + old / 50 + MIN_BYTES;
    if IS_SURVEYED.load(Relaxed)
        && (is_beyond(all, most) || !is_beyond(most, all) && is_beyond(tagged, most_tagged))
    {
        PEAK[0].store(all.max(most), Relaxed);
        PEAK[1].store(tagged, Relaxed);
        log::line(format_args!("{} {} {all}{Counts}", survey::PEAK, std::process::id()));
    }
}

fn count(tag: u16, granules: isize) {
    if slot(tag).size.load(Relaxed) > 0 {
        slot(tag).bytes.fetch_add(granules * GRANULE as isize, Relaxed);
        TAGGED.fetch_add(granules * GRANULE as isize, Relaxed);
    }
}

fn report_raw(kind: &Slot, call: *const c_char) {
    if kind.reported.swap(call.cast_mut(), Relaxed) != call.cast_mut() {
        // SAFETY: the pass gives a constant C string.
        let call = unsafe { CStr::from_ptr(call) }.to_str().unwrap_or_default();
        log::line(format_args!("{} {:x} {call}", survey::RAW, kind.key.load(Relaxed)));
    }
}

/// Gives bytes to a kind, unless they belong to a larger one: that of a record around them.
#[cold]
pub fn claim(start: usize, length: usize, kind: u64, size: usize) {
    IS_SURVEYED.store(true, Relaxed);
    let (new, mut gained) = (tag_of(kind, size), 0);
    for tag in shadow::granules(start, length).map_while(shadow::make) {
        let old = tag.load(Relaxed);
        let old_size = slot(old).size.load(Relaxed);
        if old_size < size && tag.compare_exchange(old, new, Relaxed, Relaxed).is_ok() {
            if old != 0 && old_size == 0 {
                report_raw(slot(new), slot(old).key.load(Relaxed) as *const c_char);
            }
            count(old, -1);
            gained += 1;
        }
    }
    count(new, gained);
    note_peak();
}

#[inline]
pub fn touch(start: usize, kind: u64, size: usize) {
    let is_known = |address| slot(shadow::tag(address)).size.load(Relaxed) >= size;
    if !is_known(start.wrapping_add(size - 1)) || !is_known(start) {
        claim(start, size, kind, size);
    }
}

/// The kind of the records at an address, and their size.
pub fn kind_at(address: usize) -> Option<(u64, usize)> {
    let slot = slot(shadow::tag(address));
    Some((slot.key.load(Relaxed), slot.size.load(Relaxed))).filter(|it| it.1 > 0)
}

pub fn allocated(size: usize) {
    HEAP.fetch_add(size as isize, Relaxed);
    note_peak();
}

pub fn freed(start: usize, size: usize) {
    HEAP.fetch_sub(size as isize, Relaxed);
    if IS_SURVEYED.load(Relaxed) {
        let tags = shadow::granules(start, size).filter_map(shadow::find);
        tags.filter(|tag| tag.load(Relaxed) != 0).for_each(|tag| count(tag.swap(0, Relaxed), -1));
    }
}

/// Nothing tells when a stack's bytes change their use, so their tags may be stale.
fn is_on_own_stack(address: usize) -> bool {
    thread_local!(static STACK: Cell<(usize, usize)> = const { Cell::new((0, 0)) });
    if STACK.get().1 == 0 {
        let (mut attributes, mut start, mut size) = (MaybeUninit::uninit(), ptr::null_mut(), 0);
        // SAFETY: the attributes are read only after they were filled in.
        unsafe {
            if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) == 0 {
                libc::pthread_attr_getstack(attributes.as_ptr(), &mut start, &mut size);
                libc::pthread_attr_destroy(attributes.as_mut_ptr());
            }
        }
        STACK.set((start as usize, size));
    }
    address.wrapping_sub(STACK.get().0) < STACK.get().1
}

pub fn raw(start: usize, length: usize, local_kind: u64, call: *const c_char) {
    IS_SURVEYED.store(true, Relaxed);
    if local_kind != 0 {
        return report_raw(slot(tag_of(local_kind, length)), call);
    } else if start == 0 || is_on_own_stack(start) {
        return;
    }
    let size_at = |address| slot(shadow::tag(address)).size.load(Relaxed);
    if length == survey::ANY_LENGTH {
        return kind_at(start).map_or((), |_| report_raw(slot(shadow::tag(start)), call));
    }
    let own = tag_of(call as u64, 0);
    for address in shadow::granules(start, length) {
        match size_at(address) {
            // What a file has filled may turn out to be records.
            0 => _ = shadow::make(address).inspect(|tag| tag.store(own, Relaxed)),
            // Less than a record is one of its members.
            size if length < size => return,
            _ => report_raw(slot(shadow::tag(address)), call),
        }
    }
}

/// Records stay what they are in a buffer or in a vector's next block, and a file's bytes stay a file's.
pub fn copied(to: usize, from: usize, length: usize) {
    let [source, target] = [from, to].map(shadow::tag);
    if source == 0 || source == target || is_on_own_stack(from) || is_on_own_stack(to) {
        return;
    }
    match (kind_at(from), kind_at(to)) {
        (Some((kind, size)), None) if length >= size => claim(to, length, kind, size),
        (None, Some((_, size))) if length >= size => {
            report_raw(slot(target), slot(source).key.load(Relaxed) as *const c_char)
        }
        (None, None) => shadow::granules(to, length)
            .map_while(shadow::make)
            .for_each(|tag| _ = tag.compare_exchange(0, source, Relaxed, Relaxed)),
        _ => {}
    }
}
