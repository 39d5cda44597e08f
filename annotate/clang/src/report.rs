//! A record as a whole, for the linker's layout check and for `tightpack layout`.

use std::{fs::OpenOptions, io::Write};

use serde_json::json;
use tightpack_layout::{Bits, Bytes, Record};

use crate::{
    record::Leaf,
    text::{List, Text},
};

/// A member or a base class that is not packed.
#[repr(C)]
pub struct Plain<'a> {
    name: Text<'a>,
    offset: u64,
    size: u64,
    is_base: bool,
    /// Its innermost elements are structs of this name, or else such numbers.
    record_name: Text<'a>,
    number: Leaf,
    element_size: u64,
}

impl Plain<'_> {
    fn element(&self) -> Option<String> {
        let number = self.number.element(&[], Bits(0)).name(Bytes(self.element_size));
        Some(number.unwrap_or_else(|| self.record_name.string().into())).filter(|name| !name.is_empty())
    }
}

/// Where a packed member is declared, and as what.
#[repr(C)]
pub struct Packed<'a> {
    name: Text<'a>,
    declared_type: Text<'a>,
    file: Text<'a>,
    line: u64,
}

/// An annotated struct as the compiler has laid it out. It has no record if packing is off.
#[repr(C)]
pub struct Outline<'a> {
    record: Option<&'a Record>,
    name: Text<'a>,
    file: Text<'a>,
    line: u64,
    size: u64,
    natural_size: u64,
    align: u64,
    storage_offset: u64,
    plain: List<'a, Plain<'a>>,
    packed: List<'a, Packed<'a>>,
}

/// The name of the global that tells the pass about the layout. Files that give one `key` must agree on it.
#[unsafe(no_mangle)]
extern "C" fn tightpack_layout_note(outline: &Outline<'_>, key: Text<'_>) -> Text<'static> {
    let places = outline.plain.items().iter().flat_map(|plain| [plain.offset, plain.size]);
    let numbers = [outline.size, outline.storage_offset].into_iter().chain(places);
    let digest = outline.record.map_or(0, |record| record.fingerprint_with(numbers));
    Text::leak(format!("__tightpack_layout.{digest:016x}.{}", key.string()))
}

/// Appends one line of JSON to the file at `path`.
#[unsafe(no_mangle)]
extern "C" fn tightpack_report(path: Text<'_>, outline: &Outline<'_>) -> Text<'static> {
    let descriptor = outline.record.map(Record::descriptor).unwrap_or_default();
    let plain = |it: &Plain<'_>| json!({"name": it.name.string(), "offset": it.offset, "size": it.size, "element": it.element(), "is_base": it.is_base});
    let packed = |it: &Packed<'_>| json!({"name": it.name.string(), "type": it.declared_type.string(), "file": it.file.string(), "line": it.line});
    let line = json!({
        "name": outline.name.string(),
        "file": outline.file.string(),
        "line": outline.line,
        "size": outline.size,
        "natural_size": outline.natural_size,
        "align": outline.align,
        "storage_offset": outline.storage_offset,
        "descriptor": descriptor.iter().map(|byte| format!("{byte:02x}")).collect::<String>(),
        "plain": outline.plain.items().iter().map(plain).collect::<Vec<_>>(),
        "packed": outline.packed.items().iter().map(packed).collect::<Vec<_>>(),
    });
    let path = path.string();
    let file = OpenOptions::new().append(true).create(true).open(&*path);
    let written = file.and_then(|mut file| file.write_all(format!("{line}\n").as_bytes()));
    Text::error(written.map_err(|error| format!("cannot write the layout report '{path}': {error}")))
}
