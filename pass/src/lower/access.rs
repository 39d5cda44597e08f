//! Loads and stores.

use tightpack_layout::{Bits, Bytes};

use super::{
    bounds,
    element::Element,
    optional::Joined,
    place::{Places, Pointee},
    transfer,
};
use crate::{
    codec,
    llvm::{Builder, IntPredicate, Node, Opcode, Type, Value},
    words::AccessFlags,
};

/// A type-based alias tag that sets storage apart from every type but `char`, in the type tree that `access`
/// uses. Code that does without such tags gets none.
fn storage_tag(builder: &Builder, access: Value) -> Option<Node> {
    // TypeSanitizer would find bytes of another type in the record, and words that overlap.
    if access.function().has_attribute("sanitize_type") {
        return None;
    }
    let mut below_root = *access.metadata("tbaa")?.items()?.get(1)?;
    loop {
        let items = below_root.items()?;
        items.first()?.text()?;
        let parent = *items.get(1)?;
        if parent.items()?.len() == 1 {
            break;
        }
        below_root = parent;
    }
    let module = builder.module;
    let zero = module.int(Bits(64)).zero().into();
    let storage = module.tuple(&[module.text_node("tightpack storage"), below_root, zero]);
    // Through a union or `may_alias`, the access has the tag of `char`, and has to keep aliasing everything.
    (access.metadata("tbaa")?.items()?[1] != below_root).then(|| module.tuple(&[storage, storage, zero]))
}

fn flags(builder: &Builder, access: Value) -> AccessFlags {
    AccessFlags { volatile: access.is_volatile(), tag: storage_tag(builder, access) }
}

fn is_one_element(element: &Element<'_>, ty: Type) -> bool {
    ty.scalar_width() == Some(codec::native_width(&element.member))
}

/// A stack slot for a value of type `ty` that is not one element, and the number of elements that it touches.
fn staging(builder: &Builder, element: &Element<'_>, ty: Type) -> (Value, Value) {
    let size = builder.module.stored_size(ty);
    let slot = builder.stack_slot(Bytes(size.0 + element.member.size.0), Bytes(16));
    (slot, builder.index(element.covering(size)))
}

pub fn load(places: &Places<'_>, load: Value) -> Option<Value> {
    let b = &Builder::before(load);
    let (flags, ty) = (flags(b, load), load.ty());
    places.dispatch(b, load.operand(0), &|pointee| {
        let Pointee::Packed(element) = pointee else { return Some(b.copy_of(load)) };
        bounds::check_access(b, &element, b.index(element.covering(b.module.stored_size(ty))));
        if is_one_element(&element, ty) {
            return Some(b.bit_cast(element.read(b, flags), ty));
        }
        let (slot, count) = staging(b, &element, ty);
        transfer::elements(b, flags, Pointee::Plain(slot), pointee, count);
        Some(b.load(ty, slot, false))
    })
}

/// The load of the vector that a store only changes some lanes of. That is Clang's code for `v[i] = x`.
fn vector_before(store: Value) -> Option<Value> {
    let is_change =
        |it: &Value| matches!(it.opcode(), Some(Opcode::LLVMInsertElement | Opcode::LLVMShuffleVector));
    let change = Some(store.operand(0)).filter(is_change)?;
    change.operands().find(|it| {
        it.has_opcode(Opcode::LLVMLoad) && it.ty() == change.ty() && it.operand(0) == store.operand(1)
    })
}

/// Other threads may own the other lanes of an atomic member.
fn store_changed_lanes(b: &Builder, flags: AccessFlags, first: Element<'_>, store: Value) {
    let vectors = [vector_before(store).expect("the caller has found it"), store.operand(0)];
    let [old, new] =
        vectors.map(|it| b.bit_cast(b.freeze(it), b.module.int(b.module.stored_size(it.ty()).bits())));
    let width = codec::native_width(&first.member);
    for lane in 0..vectors[0].ty().lane_count().unwrap_or(0) as u64 {
        let [old, new] = [old, new].map(|it| b.resize(b.lshr(it, Bits(lane * width.0)), width));
        b.when(b.compare(IntPredicate::NE, old, new), || first.after(b, b.index(lane)).write(b, flags, new));
    }
}

pub fn store(places: &Places<'_>, store: Value, joined: Option<Joined>) -> Option<Value> {
    let b = &Builder::before(store);
    let (flags, value) = (flags(b, store), store.operand(0));
    places.dispatch(b, store.operand(1), &|pointee| {
        if let Pointee::Packed(element) = pointee {
            bounds::check_access(b, &element, b.index(element.covering(b.module.stored_size(value.ty()))));
        }
        match (pointee, joined) {
            (Pointee::Packed(Element { is_half: true, .. }), Some(Joined::Superseded)) => {}
            (Pointee::Packed(half @ Element { is_half: true, .. }), Some(Joined::Both(natives, behind))) => {
                half.after(b, b.index(behind.wrapping_neg())).write_unit(b, flags, &natives);
            }
            (Pointee::Packed(element), _) if is_one_element(&element, value.ty()) => {
                element.write(
                    b,
                    flags,
                    b.bit_cast(value, b.module.int(codec::native_width(&element.member))),
                );
            }
            (Pointee::Packed(first), _) if first.member.is_atomic && vector_before(store).is_some() => {
                store_changed_lanes(b, flags, first, store);
            }
            (Pointee::Packed(element), _) => {
                let (slot, count) = staging(b, &element, value.ty());
                if !b.module.stored_size(value.ty()).0.is_multiple_of(element.member.size.0) {
                    transfer::elements(b, flags, Pointee::Plain(slot), pointee, count);
                }
                b.store(value, slot, false);
                transfer::elements(b, flags, pointee, Pointee::Plain(slot), count);
            }
            _ => _ = b.copy_of(store),
        }
        None
    })
}
