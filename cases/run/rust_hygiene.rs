//! The expansion does not depend on what is in scope, and causes no warnings.
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, unused_qualifications, unreachable_pub, trivial_casts, unused_results)]

/// Nothing from the prelude, and other meanings for common names.
#[no_implicit_prelude]
#[allow(dead_code, non_camel_case_types)]
pub mod bare {
    struct u8;
    struct bool;
    struct usize;
    struct Option;
    mod core {}

    /// An enum.
    #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug, ::tightpack::Pack)]
    pub enum Side {
        /// A variant.
        Left,
        /// Another.
        Right,
    }

    /// Its fields have the names of the expansion's variables.
    #[::tightpack::packed]
    #[derive(::core::fmt::Debug, ::core::clone::Clone)]
    #[repr(C)]
    pub struct Named {
        /// A member.
        #[pack]
        pub view: Side,
        /// A member.
        #[pack_range(0, 9)]
        pub record: u32,
        /// A field.
        pub plain: u32,
    }

    /// A tuple record.
    #[::tightpack::packed]
    #[derive(::core::fmt::Debug)]
    pub struct Tuple(#[pack] pub Side, pub u32, #[mantissa(9)] pub f32);
}

/// A public record may have a member of a private type.
#[tightpack::packed]
#[derive(Debug, Default)]
pub struct Opaque(#[pack] Secret, #[pack] Secret);

#[derive(Clone, Copy, Debug, Default, tightpack::Pack)]
enum Secret {
    #[default]
    Kept,
}

fn main() {
    let named = tightpack::new!(bare::Named { view: bare::Side::Right, record: 3, plain: 4 });
    let tuple = tightpack::constant!(bare::Tuple(bare::Side::Left, 1, 0.5));
    println!("{named:?} {tuple:?} {:?}", Opaque::default());
}
