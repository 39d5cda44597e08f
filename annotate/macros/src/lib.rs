//! The procedural macros of `tightpack`. Use them through that crate.
//!
//! A record goes through `parse`, `validate` and `expand`. No macro computes a width or an offset: the
//! expansion asks the layout crate for them during constant evaluation.

mod derive;
mod expand;
mod listing;
mod literal;
mod model;
mod order;
mod parse;
mod tokens;
mod validate;
mod versions;

use proc_macro::TokenStream;
use quote::quote;
use syn::{DeriveInput, parse::Nothing, parse_macro_input};

/// Whether the plugin is loaded into this compiler. The driver sets the variable when it loads it.
fn packing() -> bool {
    std::env::var_os("TIGHTPACK_PACKING").is_some()
}

/// Makes a struct a record, whose annotated members are packed. It must come before the struct's derives.
///
/// | On a member | Applies to |
/// | --- | --- |
/// | `#[pack]` | `bool`, `char`, and enums that derive `Pack` |
/// | `#[pack_range(MIN, MAX)]` | integers and `char`; both bounds are included |
/// | `#[also(VALUE)]` | members with `pack_range`: one more value, such as a sentinel |
/// | `#[mantissa(BITS)]`, `#[binary32]`, `#[binary16]`, `#[bfloat16]` | `f32` and `f64` |
/// | `#[exponent(MIN, MAX)]`, `#[nonnegative]` | members with `mantissa` |
/// | `#[fixed(MIN, MAX, BITS)]`, `#[periodic(MIN, MAX, BITS)]` | `f32` and `f64`: even steps in `MIN..MAX` |
/// | `#[rounding(MODE)]` | any packed float: `truncate`, `nearest`, `stochastic` or `dithered` |
/// | `#[atomic]` | any packed member: the record shows it as a `tightpack::Atomic`, which threads update through `&self` |
/// | `#[group(name)]` | any packed member; each group starts on a byte boundary |
///
/// Each also applies to arrays and vectors of these types, and the first two to an `Option`. A record `X` comes with a plain twin `XPlain`, and `From`
/// converts both ways. The option `plain = Name` renames the twin, and `plain_derive(A, B)` adds derives to it.
///
/// With the feature `mpi`, `#[map_mpi_datatype]` on the struct gives it an MPI datatype, and
/// `#[map_mpi_datatype(Name: a, inner.b)]` declares a view of some members. See the module `tightpack::mpi`.
#[proc_macro_attribute]
pub fn packed(options: TokenStream, item: TokenStream) -> TokenStream {
    parse::defer(options.into(), item.into()).into()
}

/// The second half of [`macro@packed`]: only a derive sees a struct after `cfg` has been applied to its fields.
#[doc(hidden)]
#[proc_macro_derive(Expand, attributes(tightpack_deferred, tightpack_documented))]
pub fn expand_record(item: TokenStream) -> TokenStream {
    let (record, mut errors) = match parse::record(parse_macro_input!(item as DeriveInput)) {
        Ok(parsed) => parsed,
        Err(error) => return tokens::compile_error(error).into(),
    };
    validate::record(&record, &mut errors);
    listing::append(&record);
    if errors.is_empty() { expand::record(&record, packing()) } else { expand::stub(&record, errors) }.into()
}

/// Removes the struct that `Expand` has replaced.
#[doc(hidden)]
#[proc_macro_attribute]
pub fn erase(_: TokenStream, _: TokenStream) -> TokenStream {
    TokenStream::new()
}

/// Lets a `Copy` type be that of a packed member: a field-less enum, or a struct whose fields are numbers of one type.
#[proc_macro_derive(Pack)]
pub fn derive_pack(item: TokenStream) -> TokenStream {
    derive::pack(&parse_macro_input!(item as DeriveInput)).into()
}

/// Makes a record from a struct literal: `new!(Particle { x, level: 3, ..other })` or `new!(Pair(1.0, true))`.
///
/// A generic record needs its arguments, which may be inferred: `new!(Tagged::<_> { .. })`.
#[proc_macro]
pub fn new(input: TokenStream) -> TokenStream {
    parse_macro_input!(input as literal::Literal).at_run_time().into()
}

/// Like [`new!`], but evaluated by the compiler. A constant with a `..base` needs it; that may be a record or its twin.
#[proc_macro]
pub fn constant(input: TokenStream) -> TokenStream {
    parse_macro_input!(input as literal::Literal).at_compile_time().into()
}

/// A constant `bool`: whether this crate is being built with the plugin.
#[proc_macro]
pub fn is_packed(input: TokenStream) -> TokenStream {
    parse_macro_input!(input as Nothing);
    let packing = packing();
    quote!(#packing).into()
}

/// Refuses to compile unless this crate is being built with the plugin.
#[proc_macro]
pub fn require_packed(input: TokenStream) -> TokenStream {
    parse_macro_input!(input as Nothing);
    let message = "this crate requires packed records; build it with `tightpack cargo` or `tightpack rustc`";
    if packing() { TokenStream::new() } else { quote!(::core::compile_error!(#message);).into() }
}
