//! Reads the marks in clang's `llvm.ptr.annotation` calls.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use tightpack_layout::{Argument, Attribute, Bits, Error};

use super::{FieldOf, Mark, Marks, agree, meaning::Source, source_name, typing::Typing};
use crate::{
    diagnostics::Site,
    llvm::{Module, Node, Opcode, Type, Value},
    markers, metadata,
    retype::{
        graph::Graph,
        refusal::{Refusal, UNOPTIMISED},
    },
};

/// What follows `tightpack.` in an annotation that marks a field.
fn kind(module: Module, call: Value) -> Option<String> {
    let text =
        markers::text(module, (call.is_call() && call.argument_count() == 5).then(|| call.operand(1))?)?;
    // That one is the Clang front end's own.
    text.strip_prefix("tightpack.").filter(|&kind| kind != "unrewritten").map(String::from)
}

pub fn all(module: Module) -> Vec<Value> {
    let intrinsics = module.functions().filter(|function| function.name().starts_with("llvm.ptr.annotation"));
    intrinsics.flat_map(Value::users).filter(|&call| kind(module, call).is_some()).collect()
}

fn declaration(module: Module, call: Value) -> Site {
    let file = markers::text(module, call.operand(2)).unwrap_or_default();
    Site { file, line: call.operand(3).integer().unwrap_or(0) as u32, column: 1 }
}

fn arguments(module: Module, call: Value) -> Vec<Value> {
    let Some(all) = call.operand(4).without_casts().constant_contents() else { return vec![] };
    let fields = all.ty().field_types().into_iter().enumerate();
    let read = |(index, ty)| module.read_constant(all, ty, module.field_offset(all.ty(), index as u64));
    fields.filter_map(read).collect()
}

/// Reads two bounds whose types do not say if they are signed.
fn range(
    [(min, min_width), (max, max_width)]: [(i128, Bits); 2],
    element: Type,
) -> Result<[i128; 2], String> {
    if min >= 0 && max < 0 && max_width.0 <= 64 {
        return Ok([min, max & max_width.mask() as i128]);
    }
    // If the bounds are as wide as the field, both readings give the same bits.
    if min < 0 && max < 0 && Some(min_width.min(max_width)) < element.scalar_width() {
        return Err(
            "IR does not say whether these bounds are negative or large; give them the member's type".into(),
        );
    }
    Ok([min, max])
}

fn apply(module: Module, call: Value, element: Type, mark: &mut Mark) -> Result<(), String> {
    let (name, values) = (kind(module, call).unwrap_or_default(), arguments(module, call));
    let attribute =
        Attribute::from_name(&name).ok_or(format!("there is no annotation 'tightpack.{name}'"))?;
    let read = |&value: &Value| match value.ty().is_pointer().then(|| markers::text(module, value)).flatten()
    {
        Some(word) => Argument::Word(word.leak()),
        None => metadata::argument(value.into()),
    };
    let mut arguments = Vec::from_iter(values.iter().map(read));
    let sized = |&value: &Value| Some((Node::from(value).integer()?, value.ty().scalar_width()?));
    match (attribute, &Vec::from_iter(values.iter().map(sized))[..]) {
        (Attribute::Pack, []) => return Ok(()),
        (Attribute::Group, _) if arguments == [Argument::Word("")] => return Ok(()),
        (Attribute::Range, &[Some(min), Some(max)]) => {
            arguments = range([min, max], element)?.map(Argument::Integer).into()
        }
        (Attribute::Also, &[Some((value, width))]) if value < 0 && Some(width) < element.scalar_width() => {
            return Err(
                "IR does not say whether the value in 'also' is negative or large; give it the member's type"
                    .into(),
            );
        }
        _ => {}
    }
    mark.add(attribute.with(&arguments).map_err(|error| error.to_string())?)
}

fn is_struct_step(step: Value) -> bool {
    step.indexed_type().innermost().is_struct() && step.operand_count() > 2 && step.operand(1).is_zero()
}

pub fn read(graph: &Graph, marks: &mut Marks) -> Result<(), Refusal> {
    let (module, typing) = (graph.module, Typing::new(graph));
    let mut fields: IndexMap<FieldOf, Vec<Value>> = IndexMap::new();
    let found: Vec<_> = all(module).into_iter().map(|call| (call, typing.field(call.operand(0)))).collect();
    let spelling = |call: Value| [1, 2, 3, 4].map(|index| call.operand(index));
    let mut alike: HashMap<_, IndexSet<FieldOf>> = HashMap::new();
    found.iter().for_each(|&(call, field)| alike.entry(spelling(call)).or_default().extend(field));
    for (call, field) in found {
        let field = field
            .or_else(|| typing.field_among(call.operand(0), &alike[&spelling(call)]))
            .or_else(|| typing.rebuilt_field(call.operand(0)))
            .ok_or_else(|| {
                Refusal::new(format!(
                    "cannot tell which struct type an annotated field belongs to; {UNOPTIMISED}"
                ))
                .at(call, &declaration(module, call))
            })?;
        fields.entry(field).or_default().push(call);
        marks.annotations.push((call, field));
    }
    let source = Source::new(graph);
    for (field, calls) in fields {
        let (mark, site) = (marks.of(field), declaration(module, calls[0]));
        let member = source.member(field, site.line);
        mark.name = mark.name.take().or(member.map(|member| member.name.clone()));
        let subject = format!("{} of '{}'", mark.describe(field.1), source_name(field.0));
        mark.is_inferred = calls.iter().any(|call| graph.addresses.of(call.operand(0)).selections.is_empty());
        let known = mark.clone();
        let refuse = |why: String, call| {
            Refusal::new(format!("cannot pack {subject}: {}", known.explain(&why))).at(call, &site)
        };
        let element = field.0.element(field.1 as u64).innermost();
        for &call in &calls {
            // On a global, an annotated struct looks like its first field.
            if call.users().any(|it| it.has_opcode(Opcode::LLVMGetElementPtr) && is_struct_step(it)) {
                return Err(refuse(Error::UnsupportedType.to_string(), call));
            }
            apply(module, call, element, mark).map_err(|why| refuse(why, call))?;
        }
        if let Some(&call) = calls.iter().find(|&&call| kind(module, call).is_some_and(|it| it == "pack")) {
            // Metadata can say what the annotation does not.
            if mark.request.is_none() {
                let request =
                    source.request_of_pack(field, member, &calls).map_err(|why| refuse(why, call))?;
                mark.is_guessed_bool = member.is_none();
                agree(&mut mark.request, request).map_err(|why| refuse(why, call))?;
            }
        }
        mark.site = Some(site);
    }
    Ok(())
}
