//! Which uses of a packed member are allowed, and the words for those that are not.
//!
//! Refusing here gives the best message. Allowing is always safe: the pass refuses what it cannot account for.

use crate::text::Text;

/// A reference that is bound to a packed member.
#[repr(C)]
pub struct Binding {
    /// A parameter, as opposed to a local variable.
    is_parameter: bool,
    is_const: bool,
    /// Written `T &&` or `auto &&`, or the variable of a range-based `for`, or made by the compiler.
    is_generic: bool,
    /// Whether it refers to a class, such as a small vector, and not to a number or an array of numbers.
    is_class: bool,
    /// Whether the callee is a member function of that class, or an operator.
    callee_belongs_to_class: bool,
    callee_is_standard: bool,
    /// Whether the callee has no body here, and a result that could hold the reference.
    callee_may_keep: bool,
}

/// What to do about a [`Binding`].
#[repr(u8)]
pub enum Verdict {
    /// Leave it to the pass, which follows the reference or reports an error.
    Follow,
    /// The callee may be given a copy.
    Lend,
    /// The callee may be given a copy, which is stored back.
    LendMutably,
    Refuse,
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_judge(binding: &Binding) -> Verdict {
    let can_lend = binding.is_parameter && !binding.callee_may_keep;
    match (binding.is_const, can_lend) {
        (true, true) => Verdict::Lend,
        (true, false) => Verdict::Follow,
        // The standard operators on numbers are those that read from a stream.
        (false, true)
            if binding.callee_belongs_to_class && (binding.is_class || binding.callee_is_standard) =>
        {
            Verdict::LendMutably
        }
        // An operator, such as an enum's `++`, has no other way to take its operand.
        _ if binding.callee_belongs_to_class
            || binding.is_class
            || binding.is_generic
            || binding.callee_is_standard =>
        {
            Verdict::Follow
        }
        _ => Verdict::Refuse,
    }
}

/// A use that cannot work.
#[repr(u8)]
#[derive(Clone, Copy)]
#[expect(dead_code, reason = "C++ makes the values")]
pub enum Misuse {
    Address,
    Decay,
    MutableReference,
    LastingReference,
    Returned,
    Offset,
    MemberPointer,
    Assembly,
    Atomic,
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
        Misuse::Address => (format!("cannot take the address of {member}"), copy),
        Misuse::Decay => (
            format!("{member} cannot decay to a pointer"),
            format!("index it, or copy its elements into a '{ty}' and back"),
        ),
        Misuse::MutableReference => (format!("cannot bind a non-const reference to {member}"), copy),
        Misuse::LastingReference => (
            format!("cannot keep a reference or a pointer to {member}"),
            "keep a copy of its value, or a reference to the whole struct".into(),
        ),
        Misuse::Returned => {
            (format!("cannot return a reference to {member}"), format!("return a '{ty}' by value"))
        }
        Misuse::Offset => (
            format!("cannot take the offset of {member}"),
            "it starts at no byte of its own; for MPI, use map_mpi_datatype".into(),
        ),
        Misuse::MemberPointer => (
            format!("cannot form a member pointer to {member}"),
            "pass a function that reads or writes the member".into(),
        ),
        Misuse::Assembly => (format!("{member} cannot be an output or a memory operand of 'asm'"), copy),
        Misuse::Atomic => (
            format!("cannot access {member} atomically"),
            "use 'omp critical', or remove the attribute from this member".into(),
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
