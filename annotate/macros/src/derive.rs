//! `#[derive(Pack)]`: tells the layout crate the values of a field-less enum, or the numbers in a struct.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataEnum, DeriveInput, Error, Fields, Generics, Result, Type, parse_quote};

use crate::{expand::hdf5, model::last_name, tokens::compile_error};

pub fn pack(input: &DeriveInput) -> TokenStream {
    let (name, mut generics) = (&input.ident, input.generics.clone());
    let items = match &input.data {
        Data::Enum(data) => enumeration(input, data),
        Data::Struct(data) => vector(input, &data.fields, &mut generics),
        Data::Union(_) => Err(Error::new(name.span(), "only an enum or a struct can derive `Pack`")),
    };
    let (shape, mpi) = (quote!(::tightpack::__private::Shape), quote!(::tightpack::mpi::__private));
    let (error, items) = match items {
        Ok(items) => (None, items),
        // The stub keeps each member of this type from being a second error.
        Err(error) => {
            (Some(compile_error(error)), quote!(const SHAPE: #shape = #shape::enumeration::<()>(&[0]);))
        }
    };
    let stored = error.is_none().then(|| stored(input, &generics));
    let (generics, arguments, bounds) = generics.split_for_impl();
    quote! {
        #error
        #stored
        #[automatically_derived]
        #[allow(deprecated, long_running_const_eval)]
        unsafe impl #generics ::tightpack::Pack for #name #arguments #bounds { #items }
        ::tightpack::__if_mpi!({
            #[automatically_derived]
            unsafe impl #generics #mpi::Describe for #name #arguments #bounds {
                const SHAPE: #mpi::Shape<'static> = #mpi::packable::<Self>();
            }
        } {});
    }
}

/// A file has each field of a struct by its name, as it has in C.
fn stored(input: &DeriveInput, generics: &Generics) -> TokenStream {
    let Data::Struct(data) = &input.data else {
        return hdf5::stored(&input.ident, generics, [].into_iter(), hdf5::number());
    };
    let types = || data.fields.iter().map(|field| &field.ty);
    let fields = types()
        .zip(data.fields.members())
        .map(|(ty, name)| hdf5::field(&name, ty, hdf5::Reach::Copied, None));
    hdf5::stored(&input.ident, generics, types(), fields.collect())
}

fn enumeration(input: &DeriveInput, data: &DataEnum) -> Result<TokenStream> {
    let name = &input.ident;
    if let Some(variant) = data.variants.iter().find(|variant| !matches!(variant.fields, Fields::Unit)) {
        let message = format!(
            "cannot pack enum '{name}': variant '{}' has fields; move them into the record",
            variant.ident
        );
        return Err(Error::new_spanned(&variant.fields, message));
    }
    if let Some(repr) = crate::parse::reprs(&input.attrs).iter().find(|repr| *repr == "align") {
        return Err(Error::new(repr.span(), format!("cannot pack enum '{name}': remove its `repr(align)`")));
    }
    if data.variants.is_empty() {
        return Err(Error::new(
            name.span(),
            format!("cannot pack enum '{name}': it has no variants; add one"),
        ));
    }
    let variants = data.variants.iter().map(|variant| &variant.ident);
    let (private, values) =
        (quote!(::tightpack::__private), quote!(#(Self::#variants as ::core::primitive::i128),*));
    let with_none = data.variants.len() + 1;
    Ok(quote! {
        const SHAPE: #private::Shape = #private::Shape::enumeration::<Self>(&const { #private::sorted([#values]) });
        const IN_OPTION: #private::Shape =
            #private::Shape::optional_enumeration::<Self>(&const { #private::with_none::<Self, #with_none>([#values, 0]) });
    })
}

/// What the fields are is known only to constant evaluation, which reports a mistake at the member.
fn vector(input: &DeriveInput, fields: &Fields, generics: &mut Generics) -> Result<TokenStream> {
    let is_marker = |ty: &Type| matches!(ty, Type::Path(ty) if last_name(&ty.path) == "PhantomData");
    let (types, names): (Vec<_>, Vec<_>) =
        fields.iter().map(|field| &field.ty).zip(fields.members()).filter(|(ty, _)| !is_marker(ty)).unzip();
    if types.is_empty() {
        let message = format!("cannot pack struct '{}': it has no numbers; add one", input.ident);
        return Err(Error::new(input.ident.span(), message));
    }
    if !generics.params.is_empty() {
        let bounds = &mut generics.make_where_clause().predicates;
        bounds.push(parse_quote!(Self: ::core::marker::Copy + 'static));
        types.iter().for_each(|ty| bounds.push(parse_quote!(#ty: ::tightpack::Pack)));
    }
    Ok(quote! {
        const SHAPE: ::tightpack::__private::Shape = ::tightpack::__private::Shape::vector::<Self>(&[
            #((<#types as ::tightpack::Pack>::SHAPE, ::core::mem::offset_of!(Self, #names))),*
        ]);
    })
}
