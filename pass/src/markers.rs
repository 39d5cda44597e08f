//! Turns the front ends' marker calls into metadata, which later stages read without the descriptors.
//!
//! ```llvm
//! %rho = call ptr @__tightpack_view(ptr %storage, ptr @descriptor, i32 1, ptr @site)
//! %lent = call ptr @__tightpack_lend(ptr %rho, i64 8)
//! call void @print(ptr %lent)
//! ```
//! becomes
//! ```llvm
//! %rho = call ptr (ptr, ...) @tightpack.view(ptr %storage), !tightpack !1   ; the record, the member, the site
//! call void @print(ptr %rho), !tightpack.borrows !2                         ; argument 0 is lent, with 8 bytes
//! ```
//!
//! A marker whose descriptor or member is not a valid constant is an error.

use std::collections::HashMap;

use indexmap::IndexSet;
use tightpack_layout::{Bits, Bytes, Kind, descriptor};
use tightpack_library::symbols;

use crate::{
    author,
    diagnostics::Site,
    llvm::{Builder, Module, Node, Opcode, Use, Value},
    metadata::{self, View},
    precision,
    program::{Program, Target},
    unwinding,
};

pub const VIEW: &str = "__tightpack_view";
const SHARE: &str = "__tightpack_share";
/// Wraps an argument for which the callee may be given a copy.
const LEND: &str = "__tightpack_lend";
/// The same for a callee that may write: the copy is stored back.
const LEND_MUTABLY: &str = "__tightpack_lend_mut";

/// Wraps the result of a call that may be a getter's, with the site of that call.
const RESULT: &str = "__tightpack_result";

pub const ALL: [&str; 5] = [VIEW, SHARE, LEND, LEND_MUTABLY, RESULT];

/// The metadata on a call that borrows: a tuple of numbers for each [`Borrow`].
const BORROWS: &str = "tightpack.borrows";
/// The metadata on the call of a getter: its site, as text.
const GETTER_CALL: &str = "tightpack.site";
/// The metadata on a `getelementptr` that is a subscript on a member's name.
const SUBSCRIPT: &str = "tightpack.subscript";

/// What a front end says of an argument: for the time of the call, it may be a copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Borrow {
    /// How far in front of the pointer the object starts. The pointer may be to a base class.
    pub before: Bytes,
    pub size: Bytes,
    /// Whether the callee may write it.
    pub is_mutable: bool,
}

pub fn borrow(argument: Use) -> Option<Borrow> {
    argument.user.metadata(BORROWS)?.items()?.into_iter().find_map(|entry| {
        let numbers: Vec<_> = entry.items()?.into_iter().map(Node::integer).collect::<Option<_>>()?;
        let [operand, before, size, is_mutable] = numbers.try_into().ok()?;
        let (before, size) = (Bytes(before as u64), Bytes(size as u64));
        (operand as usize == argument.operand).then_some(Borrow { before, size, is_mutable: is_mutable != 0 })
    })
}

fn mark_borrowers(lent: Value, borrow: Borrow) {
    for edge @ Use { user, operand } in lent.uses() {
        let module = user.function().module();
        if edge.is_argument() {
            let numbers = [operand as u64, borrow.before.0, borrow.size.0, borrow.is_mutable.into()];
            let entry = module.tuple(&numbers.map(|it| module.int(Bits(64)).constant(it.into()).into()));
            let mut entries = user.metadata(BORROWS).and_then(Node::items).unwrap_or_default();
            entries.push(entry);
            user.set_metadata(BORROWS, module.tuple(&entries));
        } else if user.has_opcode(Opcode::LLVMGetElementPtr) {
            let before = Bytes(borrow.before.0.wrapping_add_signed(user.offset(module).constant));
            mark_borrowers(user, Borrow { before, ..borrow });
        }
    }
}

/// Where the user has written a call, if it may be that of a getter.
pub fn getter_call(call: Value) -> Option<Site> {
    Site::parse(&call.metadata(GETTER_CALL)?.items()?.first()?.text()?)
}

/// Returns the texts of the sites.
fn lift_results(module: Module) -> Vec<Value> {
    let markers = calls(module, RESULT)
        .into_iter()
        .filter(|it| it.argument_count() == 2 && it.ty() == it.operand(0).ty());
    let lift = |marker: Value| {
        let [call, text] = [0, 1].map(|it| marker.operand(it).without_casts());
        if call.is_call() {
            call.set_metadata(GETTER_CALL, module.tuple(&[module.text_node(&site(marker).to_string())]));
        }
        marker.replace_and_erase(marker.operand(0));
        text
    };
    markers.map(lift).collect()
}

fn lift_loans(module: Module) {
    for (name, is_mutable) in [(LEND, false), (LEND_MUTABLY, true)] {
        for marker in calls(module, name) {
            if marker.argument_count() == 2 && marker.ty() == marker.operand(0).ty() {
                let size = Bytes(marker.operand(1).integer().unwrap_or(0) as u64);
                mark_borrowers(marker, Borrow { before: Bytes(0), size, is_mutable });
                marker.replace_and_erase(marker.operand(0));
            }
        }
    }
}

/// Whether a `getelementptr` only names a part of a member, as `p.v[i]` does, or selects a field.
pub fn is_subscript(step: Value) -> bool {
    step.metadata(SUBSCRIPT).is_some()
        || step.operand_count() > 2
            && step.operand(1).is_zero()
            && step.operands().skip(2).all(|it| it.integer().is_some())
}

/// Marks the steps from a view that the user has not written as pointer arithmetic. Those from a whole logical struct come from
/// safe Rust.
fn mark_subscripts(pointer: Value, is_whole: bool) {
    let mark = |step: Value| step.set_metadata(SUBSCRIPT, step.function().module().tuple(&[]));
    let is_step = |it: &Value| it.has_opcode(Opcode::LLVMGetElementPtr);
    for step in pointer.users().filter(is_step) {
        let starts_initialiser = step.users().any(|it| initialiser_step(it).is_some());
        if is_whole || starts_initialiser || step.operand_count() > 2 && step.operand(1).is_zero() {
            mark(step);
            mark_subscripts(step, is_whole);
        }
    }
    pointer.users().filter_map(initialiser_step).for_each(mark);
}

/// The step of the loop in which clang initialises an array. A user's own pointer is still in a stack slot.
fn initialiser_step(phi: Value) -> Option<Value> {
    let is_step = |it: &Value| it.has_opcode(Opcode::LLVMGetElementPtr) && it.operand(0) == phi;
    phi.has_opcode(Opcode::LLVMPHI).then(|| phi.operands().find(is_step))?
}

pub fn any(module: Module) -> bool {
    ALL.iter().any(|name| module.function(name).is_some()) || !stores(module).is_empty()
}

/// The calls by which Rust fills in a new record. They are views that have the address of a value after their `fail`.
fn stores(module: Module) -> Vec<Value> {
    let functions = module.is_from_rustc().then(|| module.functions()).into_iter().flatten();
    functions.filter(|it| symbols::is_rust_store(&it.name())).flat_map(calls_of).collect()
}

/// The markers through which a member may be written.
pub fn writers(module: Module) -> Vec<Value> {
    [calls(module, VIEW), stores(module)].concat()
}

/// Whether a marker has its site from its function's caller, as under Rust's `#[track_caller]`.
pub fn is_tracked(marker: Value) -> bool {
    marker.arguments().last().is_some_and(|site| site.value().as_parameter().is_some())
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
        let markers = [VIEW, SHARE].into_iter().flat_map(|name| calls(module, name));
        let holders =
            markers.filter(|&it| it.function().returns_pointer() || is_tracked(it)).map(Value::function);
        let is_wrapper =
            |function: &Value| function.has_attribute("alwaysinline") && function.is_inline_viable();
        let wrappers: Vec<_> = holders.filter(is_wrapper).filter(|&function| seen.insert(function)).collect();
        if wrappers.is_empty() {
            break;
        }
        for call in wrappers.into_iter().flat_map(calls_of).filter(|&it| author::stays_known(it)) {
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
    let fits = match marker.argument_count() {
        4 | 5 => marker.ty().is_pointer(),
        count => count == 7 && symbols::is_rust_store(&marker.callee_name()),
    };
    fits && marker.operand(0).ty().is_pointer()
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
    Ok(View { record, member, shared: marker.callee_name() == SHARE, in_copy: false, site: site(marker) })
}

/// Whether a store through a view may be checked in this build.
fn may_check(program: &Program, view: &View) -> bool {
    let has_range =
        |target: Target| program.record(target).members().any(|it| matches!(it.kind, Kind::Range(..)));
    precision::is_checking() || program.target(view).is_some_and(has_range)
}

fn replace_by_view(program: &Program, marker: Value, view: &View, unwinds: Option<Value>) {
    let b = &Builder::before(marker);
    let pointer = program.emit_view(b, marker.operand(0), view, unwinds);
    if marker.ty().is_pointer() {
        mark_subscripts(marker, view.member.is_none());
        marker.replace_uses(pointer);
    } else if let Some((member, _)) = program.target(view).and_then(|it| program.member(it)) {
        b.copy_bytes(pointer, marker.operand(4), b.index(member.total_size().0));
    }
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

pub fn lift(module: Module) -> bool {
    if !any(module) {
        return false;
    }
    let program = &mut Program::new(module);
    remove_empty_stores(module);
    inline_wrappers(module);
    for marker in [LEND, LEND_MUTABLY, RESULT].into_iter().flat_map(|name| calls(module, name)) {
        marker.into_plain_call();
    }
    let mut texts: IndexSet<_> = lift_results(module).into_iter().collect();
    lift_loans(module);
    let mut known = HashMap::new();
    for marker in writers(module).into_iter().chain(calls(module, SHARE)) {
        let view = read_marker(program, marker, &mut known);
        let is_guarded =
            view.as_ref().is_ok_and(|view| marker.argument_count() > 4 && may_check(program, view));
        let unwinds = is_guarded.then(|| unwinding::note(marker, marker.operand(3)));
        let marker = marker.into_plain_call();
        match view {
            Ok(view) => replace_by_view(program, marker, &view, unwinds),
            Err(message) => program.error(marker.function(), &site(marker), &message),
        }
        texts.extend(marker.operands().skip(1).map(Value::without_casts));
        marker.erase();
    }
    // Unoptimised code would keep a string for each access.
    let is_dead = |global: &Value| texts.contains(global) && global.is_unused() && global.is_discardable();
    module.globals().filter(is_dead).collect::<Vec<_>>().into_iter().for_each(Value::delete_variable);
    true
}
