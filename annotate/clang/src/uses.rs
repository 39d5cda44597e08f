//! Which arguments are lent, and the words for the uses of a packed member that only a front end can see.
//!
//! Pointers and references are the pass's business. All that is said here is which callees may be given a copy on trust.

use crate::text::Text;

/// A reference parameter that may be bound to a packed member.
#[repr(C)]
pub struct Binding {
    is_const: bool,
    /// Whether it refers to a class, such as a small vector, and not to a number or an array of numbers.
    is_class: bool,
    /// Whether the callee is a member function of that class, or an operator.
    callee_belongs_to_class: bool,
    callee_is_standard: bool,
    /// Whether the callee has no body here, and a result that could hold the reference.
    callee_may_keep: bool,
}

/// Whether the callee may be given a copy of the object, for the time of the call.
#[unsafe(no_mangle)]
extern "C" fn tightpack_lends(binding: &Binding) -> bool {
    // The standard operators on numbers are those that read from a stream.
    let is_own_operation =
        binding.callee_belongs_to_class && (binding.is_class || binding.callee_is_standard);
    !binding.callee_may_keep && (binding.is_const || is_own_operation)
}

/// A use that cannot work.
#[repr(u8)]
#[derive(Clone, Copy)]
#[expect(dead_code, reason = "C++ makes the values")]
pub enum Misuse {
    LastingReference,
    Offset,
    MemberPointer,
    Assembly,
    Atomic,
    Misaligned,
    Clause,
    ImplicitMap,
    Count,
    Redefinition,
    StaticAddress,
    Overlay,
    ConstantBitCast,
}

/// An error, and the note that says what to write instead.
#[repr(C)]
pub struct Refusal {
    error: Text<'static>,
    remedy: Text<'static>,
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_refusal(misuse: Misuse, name: Text<'_>, declared_type: Text<'_>) -> Refusal {
    let (member, ty) = (format!("packed member '{}'", name.string()), declared_type.string());
    let copy = format!("copy it into a '{ty}', and assign it back afterwards");
    let (error, remedy) = match misuse {
        Misuse::LastingReference => (
            format!("cannot keep a reference or a pointer to {member}"),
            "keep a copy of its value, or a reference to the whole struct; in a table of members, keep a \
             TIGHTPACK_COLUMN"
                .into(),
        ),
        Misuse::Offset => (
            format!("cannot take the offset of {member}"),
            "it starts at no byte of its own; for MPI, use map_mpi_datatype; for HDF5, TIGHTPACK_H5_WRITE and \
             TIGHTPACK_H5_READ; in a table of members, TIGHTPACK_COLUMN"
                .into(),
        ),
        Misuse::MemberPointer => (
            format!("cannot keep a member pointer to {member}"),
            "make it a constexpr or a local variable, or keep a function that reads or writes the member"
                .into(),
        ),
        Misuse::Assembly => (format!("{member} cannot be an output or a memory operand of 'asm'"), copy),
        Misuse::Atomic => (
            format!("cannot access {member} atomically"),
            "add [[tightpack::atomic]] or TIGHTPACK_ATOMIC to the member".into(),
        ),
        Misuse::Misaligned => (
            format!("the word of atomic {member} would not be aligned in this struct"),
            "remove 'packed' or '#pragma pack' from it".into(),
        ),
        Misuse::Clause => (format!("cannot list {member} in an OpenMP clause"), copy),
        Misuse::ImplicitMap => (
            format!("cannot map {member} to a device alone"),
            "map the whole struct, as in 'map(this[:1])'".into(),
        ),
        Misuse::Count => (
            format!("{member} cannot be the count of a pointer or an array"),
            "remove one of the two attributes".into(),
        ),
        Misuse::Redefinition => (
            format!("another definition of this struct, with {member}, has another layout"),
            "give both the same attributes, or different names".into(),
        ),
        Misuse::StaticAddress => (
            format!("cannot initialise {member} with an address before the program runs"),
            "assign it in a function".into(),
        ),
        Misuse::Overlay => (
            format!("cannot reach {member} through another type that lies over its struct"),
            "declare the members as one packed array, and index that".into(),
        ),
        Misuse::ConstantBitCast => (
            format!("cannot bit-cast the struct of {member} in a constant expression"),
            "do it at run time, with std::bit_cast or memcpy".into(),
        ),
    };
    Refusal { error: Text::leak(error), remedy: Text::leak(remedy) }
}
