//! Computes how far a library function will go from a pointer, so that it never leaves the copy of a member.

use tightpack_layout::{Bits, Bytes};
use tightpack_library::{Count, Extent};

use crate::{
    llvm::{Builder, IntPredicate, Use, Value},
    operations::Operation,
};

/// The identifiers of HDF5 up to this one stand for no dataspace of their own.
const LAST_SPECIAL_SPACE: u128 = 2;

/// An integer argument, widened. A program may have declared a function of its own under a library's name.
fn number(b: &Builder, call: Value, operand: usize) -> Option<Value> {
    let value = call.arguments().nth(operand)?.value();
    value.ty().is_integer().then(|| b.resize_signed(value, Bits(64)))
}

/// Emits `body` for where the pointer is a logical one, and the program has all these functions. A stub of MPI may not.
fn if_needed(b: &Builder, argument: Use, pointer: Value, functions: &[&str], body: impl FnOnce()) {
    let is_logical = b.differ(argument.value(), pointer);
    let is_there = |name: &&str| b.differ(b.module.declare_optional(name), b.module.pointer().zero());
    b.when(functions.iter().map(is_there).fold(is_logical, |all, next| b.and(all, next)), body);
}

/// Calls a function of MPI, and returns the `N` numbers of `width` bits that it writes.
fn ask<const N: usize>(b: &Builder, name: &str, handle: Value, width: Bits) -> [Value; N] {
    let slots = [(); N].map(|()| b.stack_slot(Bytes(8), Bytes(8)));
    slots.iter().for_each(|&slot| _ = b.store(b.index(0), slot, false));
    b.call_external(name, b.module.int(Bits(32)), &[&[handle], &slots[..]].concat());
    slots.map(|slot| b.resize_signed(b.load(b.module.int(width), slot, false), Bits(64)))
}

fn require_mpi(
    b: &Builder,
    argument @ Use { user: call, .. }: Use,
    pointer: Value,
    count: Count,
    datatype: usize,
    root: Option<usize>,
) -> Option<()> {
    let datatype = call.arguments().nth(datatype)?.value();
    let (group, address) = (call.arguments().last()?.value(), b.module.size_of(b.module.pointer()).bits());
    let first = match count {
        Count::Once(count) | Count::EachRank(count) => number(b, call, count)?,
        Count::Displaced(counts, _) => Some(call.operand(counts)).filter(|it| it.ty().is_pointer())?,
    };
    let root = root.and_then(|root| number(b, call, root));
    let functions = ["MPI_Type_get_extent", "MPI_Type_get_true_extent", "MPI_Comm_rank", "MPI_Comm_size"];
    let check = || {
        let [_, step] = ask(b, functions[0], datatype, address);
        let [start, length] = ask(b, functions[1], datatype, address);
        let items = |skipped: Value, count: Value| {
            b.when(b.compare(IntPredicate::SGT, count, 0), || {
                // A buffer that starts in front of the pointer counts as one that is too long.
                let from = b.add(start, b.mul(skipped, step));
                let end = b.add(b.add(from, length), b.mul(b.sub(count, 1), step));
                Operation::Require.emit(b, pointer, &[b.greatest(from, end)]);
            });
        };
        let ranks = || ask::<1>(b, functions[3], group, Bits(32))[0];
        match count {
            Count::Once(_) => items(b.index(0), first),
            Count::EachRank(_) => items(b.index(0), b.mul(first, ranks())),
            Count::Displaced(_, displacements) => b.repeat(ranks(), |rank| {
                let int = b.module.int(Bits(32));
                let entry = |all| {
                    b.resize_signed(b.load(int, b.typed_step(int, all, &[rank], false), false), Bits(64))
                };
                items(entry(call.operand(displacements)), entry(first));
            }),
        }
    };
    if_needed(b, argument, pointer, &functions, || match root {
        Some(root) => {
            b.when(b.compare(IntPredicate::EQ, ask::<1>(b, functions[2], group, Bits(32))[0], root), check)
        }
        None => check(),
    });
    Some(())
}

/// `space` is the dataspace in memory, if the call names one. Otherwise `get_space` gives that of the first argument.
fn require_hdf5(
    b: &Builder,
    argument @ Use { user: call, .. }: Use,
    pointer: Value,
    space: Value,
    get_space: &str,
) -> Option<()> {
    let (object, datatype) = (number(b, call, 0)?, number(b, call, 1)?);
    let functions = [get_space, "H5Sget_simple_extent_npoints", "H5Tget_size", "H5Sclose"];
    let ask = |name, argument| b.call_external(name, object.ty(), &[argument]);
    let require = |space| {
        let count = b.apply("llvm.smax", &[ask(functions[1], space), b.index(0)]);
        Operation::Require.emit(b, pointer, &[b.mul(count, ask(functions[2], datatype))]);
    };
    if_needed(b, argument, pointer, &functions, || {
        b.when(b.compare(IntPredicate::SGT, space, LAST_SPECIAL_SPACE), || require(space));
        b.when(b.compare(IntPredicate::EQ, space, 0), || {
            let own = ask(get_space, object);
            require(own);
            b.call_external(functions[3], b.module.int(Bits(32)), &[own]);
        });
    });
    Some(())
}

/// Emits a `require` for all that the call will use of an argument, which stands in for `pointer`.
pub fn require(
    b: &Builder,
    argument @ Use { user: call, .. }: Use,
    pointer: Value,
    extent: Extent,
) -> Option<()> {
    match extent {
        Extent::Typed => None,
        Extent::Bytes(factors) => {
            let factors: Vec<_> = factors.iter().map(|&it| number(b, call, it)).collect::<Option<_>>()?;
            let bytes = factors.into_iter().reduce(|product, factor| b.mul(product, factor))?;
            Operation::Require.emit(b, pointer, &[bytes]);
            Some(())
        }
        Extent::Mpi { count, datatype, root } => require_mpi(b, argument, pointer, count, datatype, root),
        Extent::Dataset => {
            let [memory, file] = [number(b, call, 2)?, number(b, call, 3)?];
            require_hdf5(
                b,
                argument,
                pointer,
                b.select(b.compare(IntPredicate::EQ, memory, 0), file, memory),
                "H5Dget_space",
            )
        }
        Extent::Attribute => require_hdf5(b, argument, pointer, b.index(0), "H5Aget_space"),
    }
}
