//! Says what each use of a pointer is, and plans those of anchored pointers.

use tightpack_layout::Bits;

use super::{Outcome, Tracker, cursor::Cursor, loose::Inside};
use crate::{
    llvm::{Opcode, Type, Use, Value},
    retype::{
        graph::{Junction, Sink},
        library::{self, Known},
        plan::{Edit, Length, Path},
        records::Home,
        refusal::Fault,
        tags, typed,
    },
};

#[derive(Clone, Copy, Debug)]
pub enum Usage {
    /// Hands the pointer to a junction.
    Flow,
    /// A load, a store or an atomic operation of this type and size.
    Access(Type, i64),
    /// `memcpy`, `memmove` or `memset`.
    Transfer(Length),
    /// A call that stays within a string, or within this many bytes.
    Library(Known, Length),
    /// `icmp` or `ptrtoint`.
    Relation,
    Free,
    /// An intrinsic that touches no memory.
    Marker,
}

impl Length {
    fn of(value: Value) -> Length {
        value.integer().filter(|&it| it >= 0).map_or(Length::Variable(value), Length::Constant)
    }
}

impl Usage {
    /// The bytes that are known to be touched.
    pub fn constant_length(self) -> i64 {
        match self {
            Usage::Access(_, length) => length,
            Usage::Transfer(Length::Constant(length)) | Usage::Library(_, Length::Constant(length)) => length,
            _ => 0,
        }
    }
}

fn holds_text(ty: Type) -> bool {
    let is_text = ty.array_length().is_some() && ty.innermost().scalar_width() == Some(Bits(8));
    is_text || ty.innermost().field_types().into_iter().any(holds_text)
}

impl<'a> Tracker<'a> {
    fn usage_in_call(&self, edge: Use) -> Result<Usage, Fault> {
        let call = edge.user;
        let known = library::known(call).ok_or(match call.callee_name().starts_with("llvm.") {
            true => Fault::Unknown,
            false => Fault::Escapes,
        })?;
        Ok(match known {
            Known::Copy | Known::Fill => Usage::Transfer(Length::of(call.operand(2))),
            Known::Free { .. } if edge.operand == 0 => Usage::Free,
            Known::BoundedStrings(limit) if edge.operand == 0 => {
                Usage::Library(known, Length::of(call.operand(limit)))
            }
            Known::Strings | Known::BoundedStrings(_) | Known::Scan => {
                Usage::Library(known, Length::Constant(1))
            }
            Known::Bytes(sizes) => {
                let length = library::constant_product(call, sizes).filter(|&length| length >= 0);
                Usage::Library(known, Length::Constant(length.ok_or(Fault::Escapes)?))
            }
            Known::Lifetime => Usage::Marker,
            Known::ObjectSize | Known::Hint => {
                self.edit(if known == Known::Hint { Edit::Erase(call) } else { Edit::UnknownSize(call) });
                Usage::Marker
            }
            _ => return Err(Fault::Escapes),
        })
    }

    pub(super) fn usage(&self, edge: Use) -> Result<Usage, Fault> {
        let user = edge.user;
        let access = |ty: Type| {
            ty.has_fixed_size()
                .then(|| Usage::Access(ty, self.graph.module.stored_size(ty).0 as i64))
                .ok_or(Fault::Unknown)
        };
        if user.is_call() && edge.operand < user.argument_count() {
            self.edit(Edit::Argument(edge));
        }
        // The callee of a plain struct by value only ever sees a copy.
        if let Some(ty) = self.by_value(edge).filter(|&ty| self.is_plain_copy(edge, ty)) {
            return access(ty);
        }
        match (user.opcode(), edge.operand) {
            _ if self.graph.targets.contains_key(&Sink::Operand(edge)) => Ok(Usage::Flow),
            (Some(Opcode::LLVMLoad), _) => access(user.ty()),
            (Some(Opcode::LLVMStore), 1) => access(user.operand(0).ty()),
            (Some(Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg), 0) => access(user.operand(1).ty()),
            (Some(Opcode::LLVMICmp | Opcode::LLVMPtrToInt), _) => Ok(Usage::Relation),
            _ if user.is_call() => self.usage_in_call(edge),
            _ => Err(Fault::Unknown),
        }
    }

    /// Checks what does not depend on how a pointer came to be in its field.
    pub(super) fn check_usage(&self, edge: Use, usage: Usage, inside: &Inside) -> Outcome {
        let (field, user) = (self.field_in(inside), edge.user);
        let is_guessed = matches!(field.home, Home::Packed { is_guessed_bool: true, .. });
        if is_guessed && user.has_opcode(Opcode::LLVMLoad) && tags::reads_bool(user) == Some(false) {
            return Err(Fault::NoBool.into());
        }
        let is_whole = |bytes: i64| bytes % field.element.max(1) == 0;
        match usage {
            Usage::Access(_, length) | Usage::Transfer(Length::Constant(length)) => {
                let is_element = field.ty.innermost().scalar_width() == Some(Bits(length as u64 * 8));
                let is_cut = !is_element && !is_whole(length) || !inside.offset.is_none_or(is_whole);
                let is_byte = matches!(usage, Usage::Access(_, 1)) && !field.ty.innermost().is_struct();
                if is_cut && (field.is_packed() || is_byte) { Err(Fault::RawBytes.into()) } else { Ok(()) }
            }
            Usage::Transfer(Length::Variable(length)) => self.check_length(inside, length, user),
            Usage::Library(known, length) => {
                let is_string = matches!(known, Known::Strings | Known::BoundedStrings(_));
                if field.is_packed() || is_string && !holds_text(field.ty) {
                    return Err(Fault::Escapes.into());
                }
                let is_last = inside.field + 1 == self.records[inside.record].fields.len();
                if is_last && field.may_be_flexible() && !matches!(known, Known::Bytes(_)) {
                    return Err(Fault::Flexible.into());
                }
                if let Length::Variable(length) = length {
                    self.check_length(inside, length, user)?;
                }
                if edge.operand == 0 && user.ty().is_pointer() && !user.is_unused() {
                    let result = Inside {
                        offset: None,
                        is_meant: true,
                        is_unambiguous: true,
                        may_be_end: false,
                        ..*inside
                    };
                    self.add_fields(Junction::Value(user), &[result], None);
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub(super) fn access(&'a self, edge: Use, mut inner: Cursor<'a>, usage: Usage) -> Outcome {
        let length = usage.constant_length();
        let field = match (inner.innermost(length.max(1)), usage) {
            (Ok(Some(field)), _) => field,
            (_, Usage::Library(..)) => return Err(Fault::Escapes.into()),
            (Ok(None), Usage::Access(..) | Usage::Transfer(Length::Constant(_))) => {
                return self.stage(edge, inner, length);
            }
            (Err(_), Usage::Access(ty, _)) => return self.look_up(edge, inner, ty),
            (found, _) => return Err(found.err().unwrap_or(Fault::RawBytes).into()),
        };
        let leaf = inner.leaf(field);
        self.check_usage(edge, usage, &self.inside(&leaf))?;
        self.check_intended_access(edge, &leaf, length)?;
        self.edit(Edit::Align(edge.user, leaf.alignment));
        self.edit(Edit::Pointer(Sink::Operand(edge), leaf.path));
        Ok(())
    }

    fn free(&self, edge: Use, cursor: Cursor<'a>) -> Outcome {
        let record = cursor.record;
        let spot = cursor.spot(Some(record)).ok().filter(|spot| spot.offset == 0).ok_or(Fault::OtherType)?;
        self.edit(Edit::Pointer(Sink::Operand(edge), spot.path));
        let is_sized = library::known(edge.user) == Some(Known::Free { sized: true });
        if is_sized { self.scale(edge.user, &[1], record) } else { Ok(()) }
    }

    /// The type of which the callee gets a copy, or which it fills with its result.
    pub(super) fn by_value(&self, edge: Use) -> Option<Type> {
        let is_argument = edge.user.is_call() && edge.operand < edge.user.argument_count();
        is_argument.then(|| typed::of_parameter(edge.user, edge.operand))?
    }

    fn is_plain_copy(&self, edge: Use, ty: Type) -> bool {
        edge.user.argument_type(edge.operand, "byval").is_some() && self.records.largest_in(ty).is_none()
    }

    /// A copy holds only what its type says, so the callee must not take it for anything else.
    fn check_by_value(&self, edge: Use, target: Junction) -> Outcome {
        let (Some(ty), Some(anchor)) = (self.by_value(edge), self.anchor(target)) else { return Ok(()) };
        let is_copy = edge.user.argument_type(edge.operand, "byval").is_some();
        let fits = self.records.of(ty) == Some(anchor.record) && anchor.offset == 0;
        if fits || !is_copy && self.records.of(ty).is_some() { Ok(()) } else { Err(Fault::OtherType.into()) }
    }

    pub(super) fn use_anchored(&'a self, sink: Sink, cursor: Cursor<'a>) -> Outcome {
        let Sink::Operand(edge) = sink else { return self.flow(sink, cursor, self.graph.targets[&sink]) };
        match self.usage(edge)? {
            Usage::Flow => {
                self.check_by_value(edge, self.graph.targets[&sink])?;
                self.flow(sink, cursor, self.graph.targets[&sink])
            }
            Usage::Relation => self.relate_anchored(edge, cursor),
            Usage::Free => self.free(edge, cursor),
            Usage::Marker => {
                let root = cursor.path.root;
                self.edit(Edit::Pointer(sink, Path { root, hops: vec![], in_bounds: true }));
                Ok(())
            }
            Usage::Transfer(length) => self.transfer(edge, cursor, length),
            usage => self.access(edge, cursor, usage),
        }
    }
}
