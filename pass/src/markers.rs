//! Lifts the front ends' marker calls into views that carry `!tightpack` metadata.

use std::collections::HashMap;

use indexmap::IndexSet;
use tightpack_layout::descriptor;

use crate::{
    diagnostics::Site,
    llvm::{Builder, Module, Node, Opcode, Value},
    metadata::{self, View},
    program::Program,
};

pub const VIEW: &str = "__tightpack_view";
const SHARE: &str = "__tightpack_share";
/// Wraps an argument for which the callee may be given a copy. It stays until the lowering.
pub const LEND: &str = "__tightpack_lend";
/// The same for a callee that may write: the copy is stored back.
pub const LEND_MUTABLY: &str = "__tightpack_lend_mut";

pub const ALL: [&str; 4] = [VIEW, SHARE, LEND, LEND_MUTABLY];

pub fn any(module: Module) -> bool {
    ALL.iter().any(|name| module.function(name).is_some())
}

/// The direct calls of `function`.
fn calls_of(function: Value) -> Vec<Value> {
    let calls: IndexSet<_> = function.users().filter(|user| user.callee() == Some(function)).collect();
    calls.into_iter().collect()
}

pub fn calls(module: Module, name: &str) -> Vec<Value> {
    module.function(name).map(calls_of).unwrap_or_default()
}

/// Inlines the `alwaysinline` functions that hand a marker's result to their caller. At the start of the
/// pipeline nobody has done so yet.
fn inline_wrappers(module: Module) {
    let mut seen = IndexSet::new();
    loop {
        let holders = [VIEW, SHARE].into_iter().flat_map(|name| calls(module, name)).map(Value::function);
        let is_wrapper = |function: &Value| {
            function.has_attribute("alwaysinline")
                && function.returns_pointer()
                && function.is_inline_viable()
        };
        let wrappers: Vec<_> = holders.filter(is_wrapper).filter(|&function| seen.insert(function)).collect();
        if wrappers.is_empty() {
            break;
        }
        for call in wrappers.into_iter().flat_map(calls_of) {
            call.inline();
        }
    }
    for wrapper in seen {
        if wrapper.is_unused() && wrapper.is_discardable() {
            wrapper.delete_function();
        }
    }
}

fn constant_bytes(module: Module, pointer: Value) -> Option<Vec<u8>> {
    pointer.without_casts().constant_contents()?.bytes(module)
}

pub fn text(module: Module, pointer: Value) -> Option<String> {
    let bytes = constant_bytes(module, pointer)?;
    Some(String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next()?).into_owned())
}

/// Reads Rust's `Location`: a pointer to the file's name, then bytes that end in the line and the column.
fn location(module: Module, pointer: Value) -> Option<Site> {
    let [file, rest] = pointer.constant_contents()?.operands().collect::<Vec<_>>().try_into().ok()?;
    let rest = rest.bytes(module)?;
    let (rest, column) = rest.split_last_chunk()?;
    let (line, column) = (u32::from_le_bytes(*rest.last_chunk()?), u32::from_le_bytes(*column));
    Some(Site { file: text(module, file)?, line, column })
}

/// The position that a marker's last argument names.
pub fn site(marker: Value) -> Site {
    let module = marker.function().module();
    let named = marker
        .argument_count()
        .checked_sub(1)
        .map(|last| marker.operand(last))
        .and_then(|pointer| location(module, pointer).or_else(|| Site::parse(&text(module, pointer)?)));
    // In a `#[track_caller]` function it is no constant, and the marker's own position is in the macro.
    named.or_else(|| marker.inlined_at().map(Site::from)).unwrap_or_else(|| Site::of(marker))
}

fn has_view_signature(marker: Value) -> bool {
    marker.argument_count() == 4 && marker.ty().is_pointer() && marker.operand(0).ty().is_pointer()
}

fn read_descriptor(module: Module, pointer: Value) -> Result<Node, String> {
    let bytes =
        constant_bytes(module, pointer).ok_or("the descriptor of a packed record is not a constant")?;
    let record = descriptor::read(&bytes)
        .map_err(|error| format!("cannot read the descriptor of a packed record: {error}"))?;
    Ok(metadata::write_record(module, &record))
}

fn read_marker(
    program: &mut Program,
    marker: Value,
    known: &mut HashMap<Value, Node>,
) -> Result<View, String> {
    if !program.module.is_little_endian() {
        return Err("packed members need a little-endian target; build this one without the plugin".into());
    }
    if !has_view_signature(marker) {
        return Err(format!(
            "'{}' takes the storage, a descriptor, a member and a site",
            marker.callee_name()
        ));
    }
    let record = match known.get(&marker.operand(1)) {
        Some(&record) => record,
        None => read_descriptor(program.module, marker.operand(1))?,
    };
    known.insert(marker.operand(1), record);
    let count = program.add_record(record)?.members().len();
    let member = match marker.operand(2).integer() {
        Some(-1) => None,
        Some(index) if (0..count as i64).contains(&index) => Some(index as usize),
        _ => return Err("a marker names a member that its descriptor does not have".into()),
    };
    Ok(View { record, member, shared: marker.callee_name() == SHARE, site: site(marker) })
}

/// Clang stores a constant record field by field, the empty ones too, and ASan checks the byte before those.
fn remove_empty_stores(module: Module) {
    let checked = module.functions().filter(|function| function.has_attribute("sanitize_address"));
    let is_empty =
        |it: &Value| it.has_opcode(Opcode::LLVMStore) && module.stored_size(it.operand(0).ty()).0 == 0;
    checked
        .flat_map(Value::instructions)
        .filter(is_empty)
        .collect::<Vec<_>>()
        .into_iter()
        .for_each(Value::erase);
}

pub fn lift(program: &mut Program) {
    let module = program.module;
    remove_empty_stores(module);
    inline_wrappers(module);
    for marker in ALL.into_iter().flat_map(|name| calls(module, name)) {
        marker.into_plain_call();
    }
    let mut known = HashMap::new();
    let mut texts = IndexSet::new();
    for marker in [VIEW, SHARE].into_iter().flat_map(|name| calls(module, name)) {
        match read_marker(program, marker, &mut known) {
            Ok(view) => {
                marker.replace_uses(program.emit_view(&Builder::before(marker), marker.operand(0), &view))
            }
            Err(message) => program.error(marker.function(), &site(marker), &message),
        }
        texts.extend(marker.operands().skip(1).map(Value::without_casts));
        marker.erase();
    }
    // Unoptimised code would keep a string for each access.
    let is_dead = |global: &Value| texts.contains(global) && global.is_unused() && global.is_discardable();
    module.globals().filter(is_dead).collect::<Vec<_>>().into_iter().for_each(Value::delete_variable);
}
