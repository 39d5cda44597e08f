//! The layout crate, as C++ calls it.

use std::slice;

use tightpack_layout::{
    Bits, Bytes, Declared, Element, FloatFormat, Member, Record, RecordBuilder, Rounding,
};

use crate::{
    attribute::Annotation,
    text::{List, Text, Wide},
};

/// The innermost type of a member.
#[repr(u8)]
#[derive(Clone, Copy)]
#[expect(dead_code, reason = "C++ makes the values")]
pub enum Leaf {
    Other,
    Bool,
    Signed,
    Unsigned,
    Enum,
    Bitset,
    Binary32,
    Binary64,
    X87,
    Binary128,
}

/// What keeps a member from being packed, whatever its elements are.
#[repr(u8)]
#[derive(Clone, Copy)]
#[expect(dead_code, reason = "C++ makes the values")]
pub enum Obstacle {
    None,
    InUnion,
    BitField,
    Flexible,
    Aligned,
    Atomic,
    MixedClass,
    ComplexClass,
    Flags,
    Bitsets,
}

/// A member's declaration, with its type flattened into a row of equal elements.
#[repr(C)]
pub struct Field<'a> {
    name: Text<'a>,
    annotations: List<'a, Annotation<'a>>,
    obstacle: Obstacle,
    leaf: Leaf,
    size: u64,
    count: u64,
    /// For a bit set.
    bits: u64,
    /// For an enum, in any order.
    enumerators: List<'a, Wide>,
}

impl Leaf {
    /// `values` are those of an enum, and `bits` those of a bit set.
    pub fn element(self, values: &[i128], bits: Bits) -> Element<'_> {
        match self {
            Leaf::Other => Element::Other,
            Leaf::Bool => Element::Bool,
            Leaf::Signed => Element::Signed,
            Leaf::Unsigned => Element::Unsigned,
            Leaf::Enum => Element::Enum(values),
            Leaf::Bitset => Element::Bitset(bits),
            Leaf::Binary32 => Element::Float(FloatFormat::Binary32),
            Leaf::Binary64 => Element::Float(FloatFormat::Binary64),
            Leaf::X87 => Element::Float(FloatFormat::X87),
            Leaf::Binary128 => Element::Float(FloatFormat::Binary128),
        }
    }
}

impl Obstacle {
    fn check(self) -> Result<(), String> {
        Err(String::from(match self {
            Self::None => return Ok(()),
            Self::InUnion => "the members of a union share their bytes; put it in a struct inside the union",
            Self::BitField => "it is a bit-field; remove the width, or the attribute",
            Self::Flexible => {
                "it is a flexible array; make its elements structs, and annotate the members of those"
            }
            Self::Aligned => "it asks for an alignment, which bits cannot have; align the struct instead",
            Self::Atomic => {
                "it is atomic by its type; declare it with the plain type, and add [[tightpack::atomic]]"
            }
            Self::MixedClass => {
                "its class is not a row of floats of one type with no padding; annotate the members of that \
                 class instead"
            }
            Self::ComplexClass => {
                "its class has a destructor, virtual functions, or mutable or packed members of its own; annotate the \
                 members of that class instead"
            }
            Self::Bitsets => {
                "it holds bit sets inside an array or a class; use one bit set, or an array of bools"
            }
            Self::Flags => {
                "its enum is a set of flags, and 'pack' keeps single enumerators only; declare it as an unsigned \
                 integer with pack_range(0, ALL_FLAGS)"
            }
        }))
    }
}

/// An error comes with the position of its annotation.
fn push(builder: &mut RecordBuilder, field: &Field<'_>) -> Result<(), (usize, String)> {
    let written =
        field.annotations.items().iter().enumerate().map(|(at, it)| it.read().map_err(|why| (at, why)));
    let written: Vec<_> = written.collect::<Result<_, _>>()?;
    field.obstacle.check().map_err(|why| (0, why))?;
    let mut values: Vec<i128> = field.enumerators.items().iter().map(|&value| value.into()).collect();
    values.sort_unstable();
    values.dedup();
    let element = field.leaf.element(&values, Bits(field.bits));
    let declared = Declared { element, size: Bytes(field.size), count: field.count };
    let name = field.name.string();
    let member = Member::new(&name, declared, &written).map_err(|it| (it.index, it.error.to_string()))?;
    builder.push(&member).map_err(|error| (0, error.to_string()))
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_begin_record() -> Box<RecordBuilder> {
    Box::default()
}

/// Returns the error, if any, and then sets `blamed` to the position of its annotation.
#[unsafe(no_mangle)]
extern "C" fn tightpack_add_member(
    builder: &mut RecordBuilder,
    field: &Field<'_>,
    blamed: &mut usize,
) -> Text<'static> {
    Text::error(push(builder, field).map_err(|(index, why)| {
        *blamed = index;
        format!("cannot pack member '{}': {why}", field.name.string())
    }))
}

/// Places the members. The record stays until the compiler exits.
#[unsafe(no_mangle)]
extern "C" fn tightpack_finish_record(
    builder: Box<RecordBuilder>,
    name: Text<'_>,
    record: &mut Option<&'static Record>,
) -> Text<'static> {
    let name = name.string();
    let placed = builder.finish(&name).map(|placed| *record = Some(Box::leak(Box::new(placed))));
    Text::error(placed.map_err(|error| format!("cannot pack '{name}': {error}")))
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_storage_size(record: &Record) -> u64 {
    record.storage().0
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_storage_alignment(record: &Record) -> u64 {
    record.alignment().0
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_member_is_atomic(record: &Record, member: usize) -> bool {
    record.member(member).is_atomic
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_member_bits(record: &Record, member: usize) -> u64 {
    record.member(member).total_width().0
}

/// The byte of the storage in which a member starts.
#[unsafe(no_mangle)]
extern "C" fn tightpack_member_start(record: &Record, member: usize) -> u64 {
    let placement = record.placement(member);
    placement.group_start.0 + placement.offset.0 / 8
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_descriptor(record: &Record) -> Text<'static> {
    Text::leak(record.descriptor())
}

/// The native bits that an element has once `native` is stored in it.
#[unsafe(no_mangle)]
extern "C" fn tightpack_stored_value(record: &Record, member: usize, native: Wide) -> Wide {
    let member = record.member(member);
    member.decode(member.encode(native.into())).into()
}

/// Stores a constant in an element whose bits are still zero, and says whether a store would do no more: neither
/// fail a check nor dither.
///
/// # Safety
///
/// `storage` has the size of the record's storage.
#[unsafe(no_mangle)]
unsafe extern "C" fn tightpack_store_constant(
    record: &Record,
    member: usize,
    index: u64,
    native: Wide,
    storage: *mut u8,
) -> bool {
    let (placement, member, native) = (record.placement(member), record.member(member), native.into());
    // SAFETY: the caller's promise.
    let storage = unsafe { slice::from_raw_parts_mut(storage, record.storage().0 as usize) };
    placement.store(&member, index, native, storage);
    let is_dithered =
        member.rounding() == Rounding::Dithered && member.decode(member.encode(native)) != native;
    member.allows(native) && !is_dithered
}
