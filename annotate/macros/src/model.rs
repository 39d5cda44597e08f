//! A record as the user wrote it.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Attribute, Expr, Generics, Ident, Path, Type, Visibility, ext::IdentExt};

/// A struct under `#[tightpack::packed]`. No `Self` is left in it, so its types mean the same anywhere.
pub struct Record {
    pub attributes: Attributes,
    pub derives: Vec<Path>,
    pub visibility: Visibility,
    pub name: Ident,
    pub generics: Generics,
    pub is_tuple: bool,
    pub fields: Vec<Field>,
    /// The name of the plain twin, and the derives that are meant for it alone.
    pub twin: Ident,
    pub twin_derives: Vec<Path>,
    pub mpi_views: Vec<MpiView>,
    pub is_for_rustdoc: bool,
}

/// A `#[map_mpi_datatype]` attribute.
pub struct MpiView {
    pub span: Span,
    /// The type that stands for the view. Without one, it is the record, and the view has all members.
    pub name: Option<Ident>,
    /// Member paths, such as `inner.sub`.
    pub members: Vec<syn::LitStr>,
}

/// The attributes of a struct or a field that are not ours, sorted by where they go.
#[derive(Default)]
pub struct Attributes {
    /// Documentation and the like, for what the user sees.
    pub descriptive: Vec<Attribute>,
    /// Lint levels, for every copy of the struct or field.
    pub lints: Vec<Attribute>,
    /// `repr` and `non_exhaustive`, for the record and its twin.
    pub shape: Vec<Attribute>,
    pub serde: Vec<Attribute>,
    /// The rest, taken for helpers of the twin's derives.
    pub foreign: Vec<Attribute>,
}

/// A field: a packed member if one of its attributes packs, else a plain one.
pub struct Field {
    pub attributes: Attributes,
    pub visibility: Visibility,
    pub name: syn::Member,
    pub ty: Type,
    pub written: Vec<Written>,
}

/// An attribute from the layout crate's table.
pub struct Written {
    pub span: Span,
    pub attribute: tightpack_layout::Attribute,
    /// It has either one word, or one expression for each parameter.
    pub word: Option<String>,
    pub arguments: Vec<Expr>,
}

impl Record {
    /// The packed members, in declaration order.
    pub fn members(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.is_packed())
    }

    pub fn plain_fields(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| !field.is_packed())
    }

    /// The record's type, with its generic arguments.
    pub fn ty(&self) -> TokenStream {
        let (name, (_, arguments, _)) = (&self.name, self.generics.split_for_impl());
        quote!(#name #arguments)
    }

    /// The same for its twin.
    pub fn twin_ty(&self) -> TokenStream {
        let (twin, (_, arguments, _)) = (&self.twin, self.generics.split_for_impl());
        quote!(#twin #arguments)
    }

    pub fn has_atomics(&self) -> bool {
        self.members().any(Field::is_atomic)
    }

    /// The name of the struct that `Deref` leads to in an unpacked build: the twin, unless its members have other types.
    pub fn unpacked_view(&self) -> Ident {
        match self.has_atomics() {
            true => format_ident!("__{}Unpacked", self.name, span = Span::call_site()),
            false => self.twin.clone(),
        }
    }

    pub fn unpacked_view_ty(&self) -> TokenStream {
        let (view, (_, arguments, _)) = (self.unpacked_view(), self.generics.split_for_impl());
        quote!(#view #arguments)
    }

    /// The name of the struct that `Deref` leads to in a packed one.
    pub fn view(&self) -> Ident {
        format_ident!("__{}View", self.name, span = Span::call_site())
    }

    pub fn derives(&self, name: &str) -> bool {
        self.derives.iter().any(|path| last_name(path) == name)
    }

    /// The words in the struct's `repr` attributes.
    pub fn reprs(&self) -> Vec<Ident> {
        crate::parse::reprs(&self.attributes.shape)
    }
}

impl Field {
    pub fn is_packed(&self) -> bool {
        self.packing().is_some()
    }

    /// The attribute that makes it a packed member.
    pub fn packing(&self) -> Option<&Written> {
        self.written.iter().find(|written| written.attribute.definition().packs)
    }

    pub fn is_atomic(&self) -> bool {
        self.written.iter().any(|written| written.attribute == tightpack_layout::Attribute::Atomic)
    }

    /// Its type in the record. The twin has the declared one.
    pub fn seen_ty(&self) -> TokenStream {
        let ty = &self.ty;
        if self.is_atomic() { quote!(::tightpack::Atomic<#ty>) } else { quote!(#ty) }
    }

    /// The value of this member of `record`, in its declared type.
    pub fn value_in(&self, record: TokenStream) -> TokenStream {
        let (name, load) = (&self.name, self.is_atomic().then(|| quote!(.get())));
        quote!(#record.#name #load)
    }

    /// What tells its group from the others: the name, which is empty if it states none, and whether it is atomic.
    pub fn group(&self) -> String {
        let group =
            self.written.iter().find(|written| written.attribute == tightpack_layout::Attribute::Group);
        let name = group.and_then(|written| written.word.clone()).unwrap_or_default();
        if self.is_atomic() { name + " atomic" } else { name }
    }

    /// The name as messages and descriptors spell it.
    pub fn label(&self) -> String {
        match &self.name {
            syn::Member::Named(name) => name.unraw().to_string(),
            syn::Member::Unnamed(index) => index.index.to_string(),
        }
    }
}

/// Whether a path can name one of the compiler's own derives. `derive_more::Debug` cannot.
pub fn may_be_built_in(path: &Path) -> bool {
    path.segments.len() == 1 || ["core", "std"].iter().any(|root| path.segments[0].ident == root)
}

/// The last segment of a path: all that a macro can know about which derive it names.
pub fn last_name(path: &Path) -> String {
    path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
}
