//! What debug information says about the members of structs.

use std::ffi::c_void;

use llvm_sys::{debuginfo::*, prelude::*};
use tightpack_layout::Bits;

use crate::llvm::{Module, text};

type Visit = extern "C" fn(*mut c_void, LLVMMetadataRef);

unsafe extern "C" {
    fn tightpack_visit_debug_types(module: LLVMModuleRef, state: *mut c_void, visit: Visit);
    fn tightpack_debug_base(ty: LLVMMetadataRef) -> LLVMMetadataRef;
    fn tightpack_debug_owner(member: LLVMMetadataRef) -> LLVMMetadataRef;
    fn tightpack_debug_is_bool(ty: LLVMMetadataRef) -> bool;
    fn tightpack_debug_enumerator(ty: LLVMMetadataRef, index: u32, bits: *mut u64, signed: *mut bool)
    -> bool;
}

const ENUMERATION: u16 = 0x04;
const MEMBER: u16 = 0x0d;
/// Array, typedef, const and volatile.
const TRANSPARENT: [u16; 4] = [0x01, 0x16, 0x26, 0x35];

/// The innermost element type of a member.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DebugKind {
    Bool,
    Enum(Vec<i128>),
    Other,
}

/// One member of a struct in the source.
#[derive(Clone, Debug)]
pub struct DebugMember {
    pub name: String,
    pub line: u32,
    pub offset: Bits,
    pub owner: String,
    pub owner_size: Bits,
    pub kind: DebugKind,
}

fn name(ty: LLVMMetadataRef) -> String {
    let mut length = 0;
    let start = unsafe { LLVMDITypeGetName(ty, &mut length) };
    text(start, length)
}

fn kind(member: LLVMMetadataRef) -> DebugKind {
    let base = |ty| Some(unsafe { tightpack_debug_base(ty) }).filter(|base| !base.is_null());
    let tag = |ty| unsafe { LLVMGetDINodeTag(ty) };
    let chain = std::iter::successors(base(member), |&ty| base(ty));
    let Some(ty) = chain.take(64).find(|&ty| !TRANSPARENT.contains(&tag(ty))) else {
        return DebugKind::Other;
    };
    let enumerator = |index| {
        let (mut bits, mut signed) = (0, false);
        let exists = unsafe { tightpack_debug_enumerator(ty, index, &mut bits, &mut signed) };
        exists.then_some(if signed { i128::from(bits as i64) } else { i128::from(bits) })
    };
    match tag(ty) {
        ENUMERATION => DebugKind::Enum((0..).map_while(enumerator).collect()),
        _ if unsafe { tightpack_debug_is_bool(ty) } => DebugKind::Bool,
        _ => DebugKind::Other,
    }
}

fn member(ty: LLVMMetadataRef) -> Option<DebugMember> {
    let is_member = unsafe { LLVMGetDINodeTag(ty) } == MEMBER;
    let owner = is_member.then(|| unsafe { tightpack_debug_owner(ty) }).filter(|owner| !owner.is_null())?;
    Some(DebugMember {
        name: name(ty),
        line: unsafe { LLVMDITypeGetLine(ty) },
        offset: Bits(unsafe { LLVMDITypeGetOffsetInBits(ty) }),
        owner: name(owner),
        owner_size: Bits(unsafe { LLVMDITypeGetSizeInBits(owner) }),
        kind: kind(ty),
    })
}

impl Module {
    /// The members of all structs that the module's debug information describes.
    pub fn debug_members(self) -> Vec<DebugMember> {
        extern "C" fn collect(types: *mut c_void, ty: LLVMMetadataRef) {
            unsafe { &mut *types.cast::<Vec<LLVMMetadataRef>>() }.push(ty);
        }
        let mut types: Vec<LLVMMetadataRef> = Vec::new();
        unsafe { tightpack_visit_debug_types(self.0, (&raw mut types).cast(), collect) };
        types.into_iter().filter_map(member).collect()
    }
}
