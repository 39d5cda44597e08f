//! Describes the structs that a census counts, from debug information, as one line of JSON each.

use std::{
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
    path::PathBuf,
};

use indexmap::IndexMap;
use serde_json::{Value as Json, json};
use tightpack_layout::survey;
use tightpack_library::surveys;

use crate::{
    inspect::report,
    llvm::{Form, Module, Type, Value, inspecting::DebugNode},
};

/// How many structs may lie inside each other.
const MAX_DEPTH: u32 = 8;

/// What the probe knows of a struct.
#[derive(Clone, Copy)]
pub struct Kind {
    pub key: u64,
    pub size: u64,
}

pub struct Catalogue {
    module: Module,
    /// The structs of C and C++ in the project's files, by their bare name and their size, which is all that a type in IR tells.
    own: HashMap<(String, u64), (String, DebugNode)>,
    lines: IndexMap<u64, Json>,
}

/// The type that is left without aliases and arrays, and the name that it goes by.
fn innermost(mut node: DebugNode) -> (String, DebugNode) {
    let mut alias = String::new();
    while let Some(inner) = matches!(node.form(), Form::Alias | Form::Array).then(|| node.inner()).flatten() {
        alias = Some(node.name()).filter(|it| !it.is_empty()).unwrap_or(alias);
        node = inner;
    }
    (Some(node.name()).filter(|it| !it.is_empty()).unwrap_or(alias), node)
}

fn describe_part(part: DebugNode, depth: u32) -> Option<Json> {
    let is_base = part.form() == Form::Base;
    let (name, element) = innermost((is_base || part.form() == Form::Field).then(|| part.inner())??);
    let (file, line) = part.place().unzip();
    let size = if is_base { element.size() } else { part.size() };
    Some(json!({
        "name": part.name(), "file": file.map(|it| it.to_string_lossy().into_owned()), "line": line, "is_base": is_base,
        "is_bit_field": part.is_bit_field(), "offset": part.offset().0 / 8, "size": size.bytes().0,
        "element": describe(&name, element, depth + 1),
    }))
}

fn describe(name: &str, ty: DebugNode, depth: u32) -> Json {
    let form = match ty.form() {
        Form::Bool => "bool",
        Form::Signed => "signed",
        Form::Character { is_signed: true } if name != "char" => "signed",
        Form::Unsigned | Form::Character { is_signed: false } if name != "char" => "unsigned",
        Form::Float => "float",
        Form::Enum => "enum",
        Form::Struct if depth < MAX_DEPTH => "struct",
        _ => "other",
    };
    let parts =
        ty.elements().into_iter().filter(|_| form == "struct").filter_map(|it| describe_part(it, depth));
    let (file, line) = ty.place().unzip();
    json!({
        "name": name, "scopes": ty.scopes(), "form": form, "size": ty.size().bytes().0,
        "file": file.map(|it| it.to_string_lossy().into_owned()), "line": line,
        "values": if form == "enum" { ty.elements().len() } else { 0 }, "parts": Vec::from_iter(parts),
    })
}

impl Catalogue {
    pub fn new(module: Module, folder: PathBuf) -> Catalogue {
        let named = module.debug_composites().into_iter().chain(module.debug_typedefs()).map(innermost);
        let is_own = |ty: DebugNode| {
            ty.form() == Form::Struct
                && ty
                    .place()
                    .and_then(|it| it.0.canonicalize().ok())
                    .is_some_and(|it| it.starts_with(&folder))
        };
        let with_key = |(name, ty): (String, DebugNode)| {
            ((name.split('<').next().unwrap_or_default().to_owned(), ty.size().bytes().0), (name, ty))
        };
        Catalogue {
            module,
            own: named.filter(|it| is_own(it.1)).map(with_key).collect(),
            lines: IndexMap::new(),
        }
    }

    fn add(&mut self, name: &str, ty: DebugNode) -> Option<Kind> {
        let (size, mut hasher) = (ty.size().bytes().0, DefaultHasher::new());
        (ty.form() == Form::Struct && size > 0).then_some(())?;
        (ty.scopes(), name, size).hash(&mut hasher);
        let key = hasher.finish();
        self.lines.entry(key).or_insert_with(|| json!({"key": key, "type": describe(name, ty, 0)}));
        Some(Kind { key, size })
    }

    /// The kind of a struct type of Clang's, whose name is like `class.outer::Inner.12`.
    pub fn of_type(&mut self, ty: Type) -> Option<Kind> {
        let name = ty.struct_name()?;
        let bare = name.split('.').nth(1)?.rsplit("::").next()?;
        let (name, node) = self.own.get(&(bare.to_owned(), self.module.size_of(ty).0))?.clone();
        self.add(&name, node)
    }

    /// The kind of a struct, or of the elements of an array.
    pub fn of_node(&mut self, node: DebugNode) -> Option<Kind> {
        let (name, ty) = innermost(node);
        self.add(&name, ty)
    }

    /// Counts a static variable as held, without a run.
    pub fn add_static(&mut self, global: Value) {
        let Some(node) = self.module.debug_type_of(global) else { return };
        if let Some(line) = self.of_node(node).and_then(|kind| self.lines.get_mut(&kind.key)) {
            line["static_bytes"] =
                (line["static_bytes"].as_u64().unwrap_or(0) + node.size().bytes().0).into();
        }
    }

    pub fn publish(self) {
        // The empty line shows that the compiler was ours.
        let names = self.module.functions().map(|it| it.name()).filter(|_| !self.module.is_from_rustc());
        let facts = names.filter_map(|name| match surveys::synchronises(&name) {
            true => Some(survey::THREADS.into()),
            false => surveys::may_fix_layout(&name).then(|| format!("{}{name}", survey::CALLS)),
        });
        let text =
            String::from_iter(self.lines.values().map(Json::to_string).chain(facts).map(|line| line + "\n"))
                + "\n";
        report::append(self.module, survey::CATALOGUE, text.as_bytes());
    }
}
