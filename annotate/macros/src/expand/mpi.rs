//! A record's shape and its MPI views. The layout crate looks up the members during constant evaluation.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{Error, Generics, LitStr, ext::IdentExt, parse_quote};

use super::{Form, definition::storage_field};
use crate::{
    model::{Field, MpiView, Record},
    tokens::{compile_error, generic_in},
};

/// The shape of any record, since another may contain it, and the views that this one declares.
pub fn views(record: &Record, form: Form) -> TokenStream {
    let generics = with_describable_fields(record);
    let shape = shape(record, form, &generics);
    let types = record.mpi_views.iter().map(|view| declaration(record, view));
    let views = record.mpi_views.iter().map(|view| implementation(record, view, form, &generics));
    let message =
        "`map_mpi_datatype` needs a feature; add `features = [\"mpi\"]` to the tightpack dependency";
    let missing = record.mpi_views.first().map(|view| compile_error(Error::new(view.span, message)));
    quote! {
        ::tightpack::__if_mpi!({
            #(#types)*
            #[allow(deprecated, long_running_const_eval)]
            const _: () = {
                use ::tightpack::mpi::__private as __mpi;
                #shape
                #(const _: () = { #views };)*
            };
        } { #missing });
    }
}

/// Without a bound, a generic field would count as one that cannot be sent.
fn with_describable_fields(record: &Record) -> Generics {
    let mut generics = record.generics.clone();
    for Field { ty, .. } in record.fields.iter().filter(|it| generic_in(&it.ty, &record.generics).is_some()) {
        generics.make_where_clause().predicates.push(parse_quote!(#ty: __mpi::Describe));
    }
    generics
}

fn shape(record: &Record, form: Form, generics: &Generics) -> TokenStream {
    // Fields go in the order of a `repr(C)` record's memory, so that neighbours merge.
    let mut fields: Vec<_> = record.fields.iter().collect();
    fields.sort_by_key(|field| field.is_packed() && form == Form::Packed);
    let mut members = 0usize..;
    let fields = fields.into_iter().map(|field| {
        let index = field.is_packed().then(|| members.next()).flatten();
        describe_field(record, field, index, form)
    });
    let (ty, (generics, _, bounds)) = (record.ty(), generics.split_for_impl());
    quote! {
        #[automatically_derived]
        unsafe impl #generics __mpi::Describe for #ty #bounds {
            const SHAPE: __mpi::Shape<'static> = {
                #[allow(unused_imports)]
                use __mpi::Unknown as _;
                __mpi::Shape::Struct(&[#(#fields),*], __mpi::bytes(::core::mem::size_of::<Self>()))
            };
        }
    }
}

/// `index` counts the packed members.
fn describe_field(record: &Record, field: &Field, index: Option<usize>, form: Form) -> TokenStream {
    let (label, name, ty, view) = (field.label(), &field.name, &field.ty, record.view());
    let (native, storage, twin) =
        (quote!(<__mpi::Probe<#ty>>::SHAPE), storage_field(record), record.unpacked_view_ty());
    let (offset, shape) = match index {
        None => (quote!(::core::mem::offset_of!(Self, #name)), native),
        Some(index) if form == Form::Packed => (
            quote!(::core::mem::offset_of!(Self, #storage) + __mpi::group_start(#view::LAYOUT, #index)),
            quote!(__mpi::group(#view::LAYOUT, #index)),
        ),
        Some(_) => (quote!(::core::mem::offset_of!(#twin, #name)), native),
    };
    let group = field.group();
    let role = if field.is_packed() { quote!(Grouped(#group)) } else { quote!(Plain) };
    quote!(__mpi::Field { name: #label, role: __mpi::Role::#role, offset: __mpi::bytes(#offset), shape: &#shape })
}

fn declaration(record: &Record, view: &MpiView) -> Option<TokenStream> {
    let (name, visibility, ty) = (view.name.as_ref()?, &record.visibility, record.ty());
    let (generics, bounds) = (&record.generics, &record.generics.where_clause);
    let members: Vec<_> = view.members.iter().map(LitStr::value).collect();
    let doc = format!("The MPI view of `{}` in [`{}`].", members.join("`, `"), record.name.unraw());
    Some(quote! {
        #[doc = #doc]
        #[allow(deprecated)]
        #visibility struct #name #generics (::core::marker::PhantomData<fn() -> #ty>) #bounds;
    })
}

fn implementation(record: &Record, view: &MpiView, form: Form, generics: &Generics) -> TokenStream {
    let is_generic = !generics.params.is_empty();
    let (ty, (generics, arguments, bounds)) = (record.ty(), generics.split_for_impl());
    let name = view.name.as_ref().unwrap_or(&record.name);
    let [record_label, view_label] = [&record.name, name].map(|name| name.unraw().to_string());

    // One constant a member, so that each mistake is reported, and at its own place.
    let here = |span| Span::call_site().located_at(span);
    let mut routes: Vec<_> = (view.members.iter())
        .map(|path| quote_spanned!(here(path.span())=> __mpi::member::<#ty>(#record_label, #path)))
        .collect();
    if view.name.is_none() {
        routes.push(quote_spanned!(here(view.span)=> __mpi::whole::<#ty>(#record_label)));
    }
    let names: Vec<_> = (0..routes.len()).map(|index| format_ident!("__TIGHTPACK_ROUTE_{index}")).collect();

    // The length of an array cannot depend on a generic parameter.
    let length =
        if is_generic { quote!(__mpi::GENERIC_LENGTH) } else { quote!(#name::__TIGHTPACK_MPI.length()) };
    let check = (!is_generic).then(|| quote!(#(const _: __mpi::Route = #name::#names;)*));
    let build = match form {
        Form::Packed => quote_spanned! {here(view.span)=>
            |basics, out| unsafe {
                __mpi::__tightpack_mpi_factory(
                    &Self::__TIGHTPACK_DESCRIPTION as *const _ as *const ::core::primitive::u8,
                    __mpi::HANDLE_SIZE,
                    1,
                )(basics, out)
            }
        },
        _ => quote!(|basics, out| unsafe { __mpi::build(&Self::__TIGHTPACK_DESCRIPTION, basics, out) }),
    };
    let access = if view.name.is_some() { casts(record) } else { TokenStream::new() };
    let equivalence = view.name.is_none().then(|| {
        quote! {
            #[automatically_derived]
            unsafe impl #generics __mpi::Equivalence for #ty #bounds {
                type Out = __mpi::SystemDatatype;
                fn equivalent_datatype() -> Self::Out { <Self as ::tightpack::mpi::View>::datatype() }
            }
        }
    });
    quote! {
        #[allow(dead_code)]
        impl #generics #name #arguments #bounds {
            #(const #names: __mpi::Route = #routes;)*
            const __TIGHTPACK_MPI: __mpi::Selection =
                __mpi::Selection::new::<#ty>([#record_label, #view_label], &[#(Self::#names),*]);
            const __TIGHTPACK_DESCRIPTION: [::core::primitive::u8; #length] = Self::__TIGHTPACK_MPI.description();
            #access
        }
        #check
        #[automatically_derived]
        unsafe impl #generics ::tightpack::mpi::View for #name #arguments #bounds {
            type Record = #ty;
            const SIZE: ::core::primitive::usize = Self::__TIGHTPACK_MPI.size();
            fn datatype() -> __mpi::SystemDatatype {
                static __TIGHTPACK_CACHE: __mpi::Cache = __mpi::Cache::new(#view_label);
                __TIGHTPACK_CACHE.get(&Self::__TIGHTPACK_DESCRIPTION, #build)
            }
        }
        #equivalence
    }
}

/// The casts of the trait `View` once more, so that they work without importing it.
fn casts(record: &Record) -> TokenStream {
    let (ty, visibility, mpi) = (record.ty(), &record.visibility, quote!(::tightpack::mpi));
    quote! {
        /// The records as a buffer that sends this view of each.
        #visibility fn of(records: &[#ty]) -> &#mpi::Slice<Self> { <Self as #mpi::View>::of(records) }
        /// The records as a buffer that receives this view of each, and keeps their other members.
        #visibility fn of_mut(records: &mut [#ty]) -> &mut #mpi::Slice<Self> {
            <Self as #mpi::View>::of_mut(records)
        }
    }
}
