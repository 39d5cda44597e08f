//! Tells the driver which records a crate has, so that it can explain and mend the errors that come from them.
//!
//! A record is one line of words between tabs. `driver/src/rust/records.rs` reads them.

use std::{env, fs::File, io::Write};

use syn::{GenericParam, PathSegment, Type, ext::IdentExt, visit::Visit};

use crate::model::{Field, Record};

/// The types whose destructors at most free memory.
const QUIET: &str = "bool char str f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize Option Box String \
                     Vec VecDeque HashMap HashSet BTreeMap BTreeSet BinaryHeap PathBuf PhantomData Duration Range";

/// Whether a program might notice when a type is dropped.
struct MayHaveDestructor(bool);

impl Visit<'_> for MayHaveDestructor {
    fn visit_type(&mut self, ty: &Type) {
        match ty {
            Type::Reference(_) | Type::Ptr(_) => {}
            Type::Array(array) => self.visit_type(&array.elem),
            Type::Tuple(_) | Type::Slice(_) | Type::Paren(_) | Type::Group(_) => {
                syn::visit::visit_type(self, ty)
            }
            Type::Path(path) => {
                if let Some(PathSegment { ident, arguments }) = path.path.segments.last() {
                    self.0 |= !QUIET.split(' ').any(|name| ident == name);
                    self.visit_path_arguments(arguments);
                }
            }
            _ => self.0 = true,
        }
    }
}

fn field(field: &Field) -> String {
    let mut destructor = MayHaveDestructor(false);
    destructor.visit_type(&field.ty);
    let kind = match (field.is_packed(), destructor.0) {
        (true, _) => "member",
        (false, true) => "destructor",
        (false, false) => "plain",
    };
    format!("\t{}:{kind}", field.label())
}

fn kind(parameter: &GenericParam) -> &'static str {
    match parameter {
        GenericParam::Lifetime(_) => "",
        GenericParam::Type(_) => "type ",
        GenericParam::Const(_) => "const ",
    }
}

pub fn append(record: &Record) {
    let Some(path) = env::var_os("TIGHTPACK_RECORDS") else { return };
    let name = record.name.unraw();
    let file = crate::versions::place(record.name.span().unwrap()).map(|it| it.file).unwrap_or_default();
    let parameters = record.generics.params.iter().map(kind).collect::<String>();
    let fields: String = record.fields.iter().map(field).collect();
    let line = format!("{name}\t{file}\t{parameters}\t{}{fields}\n", record.derives("Copy"));
    // Without the line, only hints are lost.
    _ = File::options().append(true).open(path).and_then(|mut list| list.write_all(line.as_bytes()));
}
