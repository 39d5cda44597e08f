//! Real memory that stands in for a member: copies, and tables of values.

use tightpack_layout::{Bytes, Member};

use super::{
    bounds,
    element::Element,
    place::{IN_COPY, Place, Places, Pointee},
    transfer,
};
use crate::{
    codec,
    llvm::{Builder, IntPredicate, Module, Value},
    operations::{CopyUse, Operation, WriteBack},
    precision::{
        self,
        runtime::{self, Helper},
    },
    words::AccessFlags,
};

/// The most that a vector instruction or a cache line asks for.
const MAX_ALIGNMENT: u64 = 128;
/// Larger copies lie on the heap.
const MAX_ON_STACK: u64 = 64 << 10;
/// Lies behind a copy that may be written, and shows whether the callee has run over its end. As a float it is a NaN.
const CANARY: u128 = 0xfff5_a5a5_ffc5_a5a5;
const CANARY_SIZE: u64 = 8;

/// Where a copy lies.
#[derive(Clone, Copy)]
pub struct Room {
    kind: Memory,
    /// What was allocated. It starts with the values that were copied, if only changes are stored back.
    start: Value,
    size: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Memory {
    Stack,
    Heap,
    /// Pages of its own, which are locked after the call.
    Guarded,
}

/// Whether copies end at a locked page, and so need no canary.
fn guards(module: Module) -> bool {
    let triple = module.triple();
    precision::is_checking()
        && !module.is_from_rustc()
        && triple.contains("-linux")
        && (triple.starts_with("x86_64") || triple.starts_with("aarch64"))
}

/// A checked build must not blame the callee for a value that it has left alone.
/// Nor may an element of an atomic member be stored again, which another thread may have changed since.
fn write_back(places: &Places<'_>, copy: Value) -> WriteBack {
    let (program, module) = (places.program, places.program.module);
    match CopyUse::of(copy).write_back {
        WriteBack::Nothing => WriteBack::Nothing,
        _ if places.flow[&copy].targets.iter().any(|&it| program.is_atomic(it)) => WriteBack::Changes,
        _ if !runtime::is_hosted(module) => WriteBack::All,
        _ if precision::is_checking() => WriteBack::Changes,
        asked => asked,
    }
}

/// The size of a copy that is not of the whole member.
fn part_size(copy: Value) -> Option<Bytes> {
    copy.operand(2).integer().filter(|&size| size > 0).map(|size| Bytes(size as u64))
}

fn allocate(places: &Places<'_>, b: &Builder, copy: Value, size: u64, alignment: u64) -> Room {
    let (program, origin) = (places.program, &places.flow[&copy.operand(0)]);
    let CopyUse { is_trusted, write_back } = CopyUse::of(copy);
    let ends = copy.users().any(|it| Operation::of(it) == Some(Operation::Release));
    if guards(b.module) && ends && (is_trusted || write_back == WriteBack::All) {
        let subject = format!(
            "{}: tightpack: the copy of {} that was lent here",
            origin.site,
            program.describe(origin.targets[0])
        );
        let arguments = [b.index(size), b.index(alignment), runtime::text(program, b, &subject)];
        let start = Helper::OpenCopy.call(program, b, &arguments).expect("the target has a C library");
        Room { kind: Memory::Guarded, start: b.to_pointer(start), size }
    } else if size > MAX_ON_STACK && ends && runtime::is_hosted(b.module) {
        let word = |number| b.resize(b.index(number), b.module.size_of(b.module.pointer()).bits());
        let arguments = [word(MAX_ALIGNMENT), word(size.next_multiple_of(MAX_ALIGNMENT))];
        Room {
            kind: Memory::Heap,
            start: b.call_external("aligned_alloc", b.module.pointer(), &arguments),
            size,
        }
    } else {
        // The spare byte keeps other objects away from the end of the copy.
        Room { kind: Memory::Stack, start: b.stack_slot(Bytes(size + 1), Bytes(alignment.max(16))), size }
    }
}

/// The place of a `copy`.
pub fn copy(places: &mut Places<'_>, copy: Value) -> Place {
    let (b, program, pointer) = (&Builder::before(copy), places.program, copy.operand(0));
    let (origin, from) = (&places.flow[&pointer], places.of(pointer));
    let sizes = || origin.targets.iter().filter_map(|&it| Some(program.member(it)?.0.total_size().0));
    let size = part_size(copy).map_or(sizes().max().unwrap_or(0), |it| it.0);
    // The callee may count on the alignment of the declared type, which divides the size.
    let alignment = sizes().map(|it| 1 << it.trailing_zeros().min(MAX_ALIGNMENT.ilog2())).max().unwrap_or(1);
    let (front, back) = match write_back(places, copy) {
        WriteBack::Nothing => (0, 0),
        WriteBack::Changes => (size.next_multiple_of(alignment), CANARY_SIZE),
        WriteBack::All => (0, CANARY_SIZE),
    };
    let room = allocate(places, b, copy, front + size + if guards(b.module) { 0 } else { back }, alignment);
    places.rooms.insert(copy, room);

    let index = b.mul(from.index, origin.element_size(program).unwrap_or(Bytes(1)));
    let mut storage = b.advance(room.start, Bytes(front));
    if part_size(copy).is_some() {
        storage = b.displace(storage, b.sub(copy.operand(1), index));
    }
    for position in (4..copy.argument_count()).step_by(2) {
        let [other, its_copy] = [position, position + 1].map(|it| places.of(copy.operand(it)));
        let [here, there] = [from, other].map(|it| b.pointer_cast(it.storage, index.ty()));
        let is_same =
            b.and(b.compare(IntPredicate::EQ, from.tag, other.tag), b.compare(IntPredicate::EQ, here, there));
        storage = b.select(is_same, its_copy.storage, storage);
    }
    if origin.targets.iter().any(|it| it.in_copy) {
        storage = b.select(b.compare(IntPredicate::NE, b.and(from.tag, IN_COPY), 0), from.storage, storage);
    }
    Place { tag: places.unless_ordinary(b, copy, from, b.or(from.tag, IN_COPY)), storage, index }
}

/// The elements that a copy holds.
struct Contents<'a> {
    first: Element<'a>,
    count: u64,
    /// Where the first of them lies in the copy.
    address: Value,
    /// Where its old value lies, if only changes are stored back.
    old: Option<Value>,
}

impl Contents<'_> {
    fn size(&self) -> Bytes {
        Bytes(self.count * self.first.member.size.0)
    }

    fn canary(&self, b: &Builder) -> Value {
        b.advance(self.address, self.size())
    }
}

/// Emits `body` for a `refresh` or a `restore`, where the pointer is to a member.
fn with_contents(places: &Places<'_>, call: Value, body: impl Fn(&Builder, &Contents<'_>)) {
    let (b, copy) = (&Builder::before(call), call.operand(1));
    places.dispatch(b, call.operand(0), &|pointee| {
        let Pointee::Packed(element @ Element { member, index, .. }) = pointee else { return None };
        if element.target.in_copy || member.size.0 == 0 {
            return None;
        }
        let (index, count) = match part_size(copy) {
            Some(size) => (b.sub(index, b.divide(copy.operand(1), member.size)), element.covering(size)),
            None => (b.index(0), member.count),
        };
        let address = b.displace(places.of(copy).storage, b.mul(index, member.size));
        let old = (write_back(places, copy) == WriteBack::Changes).then(|| places.rooms[&copy].start);
        body(b, &Contents { first: Element { index, ..element }, count, address, old });
        None
    });
}

pub fn refresh(places: &Places<'_>, call: Value) {
    with_contents(places, call, |b, contents @ &Contents { first, count, address, old }| {
        if old.is_some() {
            // Where a new value happens to equal an uninitialised one, the member must keep that very value.
            b.obscure(first.storage);
        }
        transfer::elements(
            b,
            AccessFlags::default(),
            Pointee::Plain(address),
            Pointee::Packed(first),
            b.index(count),
        );
        old.inspect(|&old| _ = b.copy_bytes(old, address, b.index(contents.size().0)));
        if write_back(places, call.operand(1)) != WriteBack::Nothing && !guards(b.module) {
            b.store(b.index(CANARY as u64), contents.canary(b), false);
        }
    });
}

fn native(b: &Builder, member: &Member<'_>, start: Value, index: Value) -> Value {
    b.load(b.module.int(codec::native_width(member)), b.advance(start, b.mul(index, member.size)), false)
}

pub fn restore(places: &Places<'_>, call: Value) {
    with_contents(places, call, |b, contents @ &Contents { first, count, address, old }| {
        if !guards(b.module) {
            let is_intact =
                b.compare(IntPredicate::EQ, b.load(b.index(0).ty(), contents.canary(b), false), CANARY);
            let (complaint, size) =
                ("was lent to a call that has written beyond its %llu bytes", b.index(contents.size().0));
            bounds::stop_unless(first.program, b, first.target, is_intact, complaint, [size, size]);
        }
        let flags = AccessFlags::default();
        let Some(old) = old else {
            return transfer::elements(
                b,
                flags,
                Pointee::Packed(first),
                Pointee::Plain(address),
                b.index(count),
            );
        };
        let unit = first.unit(b.index(count));
        let store_change = |step| {
            let index = b.mul(step, u128::from(unit));
            // The value of a `None` is not initialised.
            let frozen = |value| if first.is_half { b.freeze(value) } else { value };
            let at = |start, part| frozen(native(b, &first.member, start, b.add(index, u128::from(part))));
            let [new, old] =
                [address, old].map(|start| Vec::from_iter((0..unit).map(|part| at(start, part))));
            let changes = new.iter().zip(old).map(|(&new, old)| b.compare(IntPredicate::NE, new, old));
            let has_changed = changes.reduce(|any, next| b.or(any, next)).expect("a unit has elements");
            b.when(has_changed, || first.after(b, index).write_unit(b, flags, &new));
        };
        if count == unit { store_change(b.index(0)) } else { b.repeat(b.index(count / unit), store_change) }
    });
}

pub fn release(places: &Places<'_>, call: Value) {
    let (b, Room { kind, start, size }) = (&Builder::before(call), places.rooms[&call.operand(0)]);
    match kind {
        Memory::Stack => {}
        Memory::Heap => _ = b.call_external("free", b.module.void(), &[start]),
        Memory::Guarded => _ = Helper::CloseCopy.call(places.program, b, &[start, b.index(size)]),
    }
}

pub fn address(places: &Places<'_>, call: Value) -> Value {
    let (b, pointer) = (&Builder::before(call), call.operand(0));
    let Place { tag, storage, index } = places.of(pointer);
    let real = b.displace(storage, index);
    if places.is_always_logical(pointer) {
        real
    } else {
        b.select(b.compare(IntPredicate::EQ, tag, 0), pointer, real)
    }
}

/// The place of a `reclaim`.
pub fn reclaim(places: &Places<'_>, call: Value) -> Place {
    let (b, program) = (&Builder::before(call), places.program);
    let ([result, pointer, copy], word) = ([0, 1, 2].map(|it| call.operand(it)), b.index(0).ty());
    let Some(origin) = places.flow.get(&pointer) else { return places.of(result) };
    let (member, lent) = (places.of(pointer), places.of(copy));
    let offset = b.sub(b.pointer_cast(result, word), b.pointer_cast(lent.storage, word));
    let is_inside =
        origin.targets.iter().fold(b.compare(IntPredicate::NE, offset, offset), |any, &target| {
            let (first, size) = match part_size(copy) {
                Some(size) => (b.sub(lent.index, copy.operand(1)), size),
                None => (b.index(0), program.member(target).map_or(Bytes(0), |it| it.0.total_size())),
            };
            let is_target = b.compare(IntPredicate::EQ, member.tag, places.tag(target));
            b.or(any, b.and(is_target, b.compare(IntPredicate::ULE, b.sub(offset, first), size)))
        });
    let index = b.divide(offset, origin.element_size(program).unwrap_or(Bytes(1)));
    Place::select(b, is_inside, Place { index, ..member }, places.of(result))
}

fn table_entry(b: &Builder, element: &Element<'_>) -> Value {
    let Element { program, member, placement, .. } = element;
    let decode = |all: u128, index: u64| {
        let (offset, width) = placement.element(member, index);
        member.decode(all >> (offset.0 - placement.offset.0) & width.mask())
    };
    let values = (0..=member.total_width().mask())
        .flat_map(|all| (0..member.count).map(move |index| decode(all, index)));
    let all = element.words(b, AccessFlags::default()).read_fixed(placement.offset, member.total_width());
    let table = b.pointer_cast(program.table(values, member.size.bits()), b.module.pointer());
    b.advance(table, b.add(b.mul(all, member.total_size()), b.mul(element.index, member.size)))
}

pub fn table(places: &Places<'_>, call: Value) -> Value {
    let b = &Builder::before(call);
    let real = places.dispatch(b, call.operand(0), &|pointee| match pointee {
        Pointee::Plain(pointer) | Pointee::Whole(pointer) => Some(pointer),
        Pointee::Packed(element) => Some(table_entry(b, &element)),
    });
    real.expect("every arm has a result")
}
