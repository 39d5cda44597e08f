//! Finds the mistakes that show in a record's tokens. Those that need types are left to constant evaluation.

use syn::Error;

use crate::{
    expand,
    model::{Field, Record, last_name},
    tokens::generic_in,
};

pub fn record(record: &Record, errors: &mut Vec<Error>) {
    // A member whose packing attribute was malformed would look like a plain one here.
    if errors.is_empty() {
        errors.extend(record.fields.iter().filter_map(|each| field(each, record)));
    }
    for repr in record.reprs().iter().filter(|repr| *repr == "packed" || *repr == "transparent") {
        let message = format!("a record cannot be `repr({repr})`; remove it, or write `repr(C)`");
        errors.push(Error::new(repr.span(), message));
    }
    for path in &record.derives {
        let name = last_name(path);
        if name == "Copy" && record.has_atomics() {
            let message = "a record with an atomic member cannot be `Copy`, as other threads may change it; use `Clone`";
            errors.push(Error::new_spanned(path, message));
        } else if !expand::supports_derive(path) {
            let message = format!(
                "cannot derive `{name}` on a record; derive it on the twin `{}` with \
                 `#[tightpack::packed(plain_derive({name}))]`",
                record.twin
            );
            errors.push(Error::new_spanned(path, message));
        }
    }
    if errors.is_empty() && record.twin_derives.is_empty() {
        let on_fields = record.fields.iter().flat_map(|field| &field.attributes.foreign);
        for attribute in record.attributes.foreign.iter().chain(on_fields) {
            let message = "a record cannot have this attribute; check its spelling, or name the derive that it \
                           belongs to in `#[tightpack::packed(plain_derive(..))]`";
            errors.push(Error::new_spanned(&attribute.meta, message));
        }
    }
    for (index, view) in record.mpi_views.iter().enumerate() {
        if record.mpi_views[..index].iter().any(|earlier| earlier.name == view.name) {
            errors.push(Error::new(view.span, "the record has this view already; remove or rename one"));
        }
    }
    if record.twin == record.name {
        errors.push(Error::new(record.twin.span(), "the plain twin needs a name of its own"));
    }
}

fn field(field: &Field, record: &Record) -> Option<Error> {
    let label = field.label();
    let first = field.written.first()?;
    if !field.is_packed() {
        let why = tightpack_layout::Error::NotPacked;
        return Some(Error::new(first.span, format!("cannot pack member '{label}': {why}")));
    }
    let mut arguments = field.written.iter().flat_map(|written| &written.arguments);
    let in_arguments = || arguments.find_map(|each| generic_in(each, &record.generics));
    let parameter = generic_in(&field.ty, &record.generics).or_else(in_arguments)?;
    let message = format!(
        "cannot pack member '{label}': its width depends on the generic parameter `{parameter}`; use a \
         concrete type and constant arguments, or remove the attribute"
    );
    Some(Error::new(parameter.span(), message))
}
