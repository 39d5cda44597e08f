//! Rebuilds a struct type from its alias tags, where no instruction of an optimised module names it any more.
//!
//! A tag gives the offset of each field, and the type of each scalar one. An array shows as bytes up to the next
//! field. A mistake, such as in the size, makes tracking refuse the type, or leaves it larger than it could be.

use std::collections::{HashMap, HashSet};

use tightpack_layout::{Bits, FloatFormat};

use crate::{
    llvm::{Module, Node, Type, Value},
    retype::{
        graph::{Graph, Sink},
        tags::{self, CHAR, Tag},
    },
};

const MAX_DEPTH: usize = 16;

struct Builder {
    module: Module,
    /// The fields that are accessed by themselves, and so are no arrays, by their struct and offset.
    scalars: HashSet<(Node, i64)>,
    built: HashMap<Node, Option<Type>>,
}

impl Builder {
    fn scalar(&self, name: &str) -> Option<Type> {
        let (module, int) = (self.module, |bits| self.module.int(Bits(bits)));
        let is_pointer = name
            .strip_prefix('p')
            .is_some_and(|rest| rest.starts_with(char::is_numeric) && rest.contains(' '));
        Some(match name {
            "bool" | "_Bool" => int(8),
            "short" => int(16),
            "int" => int(32),
            "long" => int(module.size_of(module.pointer()).bits().0),
            "long long" => int(64),
            "float" => module.float(FloatFormat::Binary32),
            "double" => module.float(FloatFormat::Binary64),
            _ if is_pointer || name.starts_with("any ") => module.pointer(),
            _ => return None,
        })
    }

    fn build(&mut self, node: Node, depth: usize) -> Option<Type> {
        let (items, byte) = (node.items()?, self.module.int(Bits(8)));
        let field = |pair: &[Node]| Some((pair[0], i64::try_from(pair[1].integer()?).ok()?));
        let fields: Vec<_> = items.get(1..)?.chunks_exact(2).map(field).collect::<Option<_>>()?;
        let mut types = Vec::new();
        for (index, &(inner, start)) in fields.iter().enumerate() {
            let (name, next) = (tags::name(inner)?, fields.get(index + 1).map(|&(_, next)| next));
            types.push(match next {
                _ if name != CHAR => self.scalar(&name).or_else(|| self.of(inner, depth + 1))?,
                _ if self.scalars.contains(&(node, start)) => byte,
                Some(next) => byte.array(next.checked_sub(start)?.try_into().ok()?),
                // Nothing says where a last array ends.
                None => return None,
            });
        }
        // A scalar type that is not known above looks like a struct around `char`.
        let is_struct = fields.len() > 1
            || fields.first().is_some_and(|it| tags::name(it.0).is_some_and(|it| it != CHAR));
        let natural = self.module.struct_of(None, &types, false);
        let is_in_place = |(index, &(_, start)): (u64, &(Node, i64))| {
            self.module.field_offset(natural, index).0 as i64 == start
        };
        let name = Some(tags::name(node)?).filter(|name| !name.is_empty()).unwrap_or("anon".into());
        (is_struct && (0..).zip(&fields).all(is_in_place))
            .then(|| self.module.struct_of(Some(&format!("struct.{name}")), &types, false))
    }

    fn of(&mut self, node: Node, depth: usize) -> Option<Type> {
        if !self.built.contains_key(&node) && depth < MAX_DEPTH {
            let built = self.build(node, depth);
            self.built.insert(node, built);
        }
        *self.built.get(&node)?
    }
}

/// Each pointer that an access to a member goes through, with the rebuilt struct and the offset in it.
pub fn pointers(graph: &Graph) -> Vec<(Value, (Type, i64))> {
    let tagged = |&sink: &Sink| {
        let Sink::Operand(edge) = sink else { return None };
        let tag = Tag::of(edge.user)
            .filter(|tag| tag.names_member() && edge.operand + 1 == edge.user.operand_count());
        Some((edge.value(), tag?))
    };
    let accesses: Vec<_> = graph.sinks.values().flatten().filter_map(tagged).collect();
    let scalars = accesses.iter().map(|(_, tag)| (tag.base, tag.offset)).collect();
    let mut builder = Builder { module: graph.module, scalars, built: HashMap::new() };
    accesses
        .into_iter()
        .filter_map(|(pointer, tag)| Some((pointer, (builder.of(tag.base, 0)?, tag.offset))))
        .collect()
}
