//! Reads the marks in the module's `!tightpack` list. `docs/ir.md` gives the grammar.

use std::collections::HashMap;

use tightpack_layout::Attribute;

use super::{Mark, Marks, Request, agree, source_name, without_number};
use crate::{
    llvm::{Module, Node, Type},
    metadata::{self, KIND},
    retype::refusal::Refusal,
};

/// The list in which `tightpack opt` notes the name of each struct type before it links modules.
const LINKED: &str = "tightpack.linked";

/// The records that an earlier run has listed start with their name.
fn is_record(node: Node) -> bool {
    metadata::read_record(node).is_ok()
}

pub fn any(module: Module) -> bool {
    !module.named_nodes(KIND).into_iter().all(is_record)
}

pub fn erase(module: Module) {
    let records: Vec<_> = module.named_nodes(KIND).into_iter().filter(|&node| is_record(node)).collect();
    module.erase_named_nodes(KIND);
    records.into_iter().for_each(|record| module.add_named_node(KIND, record));
    forget_linked(module);
}

pub fn forget_linked(module: Module) {
    module.erase_named_nodes(LINKED);
}

fn apply(mark: &mut Mark, kind: &str, arguments: &[Node]) -> Result<(), String> {
    let numbers: Option<Vec<_>> = arguments.iter().map(|argument| argument.integer()).collect();
    let text = if let [only] = arguments { only.text() } else { None };
    match (kind, numbers, text) {
        ("bool", Some(none), _) if none.is_empty() => agree(&mut mark.request, Request::Bool),
        ("enum", Some(values), _) => agree(&mut mark.request, Request::of_enum(values)),
        ("name", _, Some(name)) => agree(&mut mark.name, name),
        ("bool", ..) => Err("\"bool\" takes no arguments".into()),
        ("enum", ..) => Err("\"enum\" takes integers".into()),
        ("name", ..) => Err("\"name\" takes one string".into()),
        // The empty name is that of the group of members that name none.
        ("group", _, Some(name)) if name.is_empty() => Ok(()),
        _ => {
            let attribute = Attribute::from_mark(kind).filter(|&it| it != Attribute::Pack);
            let attribute = attribute.ok_or(format!("there is no mark \"{kind}\""))?;
            let arguments = Vec::from_iter(arguments.iter().copied().map(metadata::argument));
            mark.add(attribute.with(&arguments).map_err(|error| error.to_string())?)
        }
    }
}

fn read_mark(ty: Type, node: Node, marks: &mut Marks) -> Result<(), String> {
    const FORM: &str = "a mark must be a tuple of a field's index, a string and its arguments";
    let items = node.items().ok_or(FORM)?;
    let [field, kind, arguments @ ..] = items.as_slice() else { return Err(FORM.into()) };
    let (field, kind) = (field.integer().ok_or(FORM)?, kind.text().ok_or(FORM)?);
    let index = usize::try_from(field).ok().filter(|&index| index < ty.field_types().len());
    let index = index.ok_or(format!("it has no field {field}"))?;
    apply(marks.of((ty, index)), &kind, arguments).map_err(|why| format!("field {field}: {why}"))
}

fn read_entry(node: Node, marks: &mut Marks) -> Result<(), String> {
    let items = node.items().unwrap_or_default();
    let ty = items.first().and_then(|first| first.as_constant()).map(|constant| constant.ty());
    let ty = ty.filter(|ty| ty.struct_name().is_some() && ty.has_fixed_size());
    let ty = ty.ok_or("it must start with a constant of a named struct type, such as `%struct.P poison`")?;
    let name = source_name(ty);
    if items.len() == 1 {
        return Err(format!("it marks no field of '{name}'"));
    }
    items[1..]
        .iter()
        .try_for_each(|&mark| read_mark(ty, mark, marks).map_err(|why| format!("'{name}': {why}")))
}

/// LLVM's linker makes one type of all that have the same fields, and marks would then apply to them all.
pub fn refuse_merged_types(module: Module, marks: &Marks) -> Result<(), Refusal> {
    let mut names: HashMap<Type, String> = HashMap::new();
    for items in module.named_nodes(LINKED).into_iter().filter_map(Node::items) {
        let [name, constant] = items[..] else { continue };
        let (Some(name), Some(constant)) = (name.text(), constant.as_constant()) else { continue };
        let name = without_number(&name);
        let first = names.entry(constant.ty()).or_insert_with(|| name.into());
        if first != name && marks.types.contains_key(&constant.ty()) {
            return Err(Refusal::new(format!(
                "cannot pack '{first}' or '{name}': they have the same fields, so linking made them one type; \
                 give one of them another field"
            )));
        }
    }
    Ok(())
}

pub fn read(module: Module, marks: &mut Marks) -> Result<(), Refusal> {
    for (number, node) in module.named_nodes(KIND).into_iter().enumerate().filter(|it| !is_record(it.1)) {
        read_entry(node, marks)
            .map_err(|why| Refusal::new(format!("entry {number} of !tightpack is malformed: {why}")))?;
    }
    Ok(())
}
