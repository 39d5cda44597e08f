//! Tuple, generic, local, macro-made and conditionally compiled structs.
#![forbid(unsafe_code)]
#![deny(warnings)]

use tightpack::new;

mod outer {
    pub trait Named {
        const NAME: &str;
    }

    impl Named for u8 {
        const NAME: &str = "byte";
    }

    pub mod inner {
        #[tightpack::packed]
        #[derive(Clone, Debug)]
        pub struct Mixed<T: super::Named = u8>(
            #[pack] pub bool,
            pub T,
            #[pack_range(0, 5)] pub(crate) u64,
            pub(in crate::outer) String,
            #[pack] bool,
        );

        impl<T: super::Named> Mixed<T> {
            pub fn new(value: T) -> Self {
                tightpack::new!(Self(true, value, 5, T::NAME.into(), true))
            }
        }
    }

    pub fn name(mixed: &inner::Mixed) -> &str {
        &mixed.3
    }
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug)]
#[repr(C)]
struct Tagged<'a, T, const N: usize>
where
    T: Copy,
{
    #[pack_range(0, 100)]
    tag: u32,
    values: [T; N],
    name: &'a str,
}

/// A record is as covariant as its plain struct.
fn shorten<'a>(long: Tagged<'static, u8, 2>) -> Tagged<'a, u8, 2> {
    long
}

macro_rules! counter {
    ($visibility:vis $name:ident { $(#[$packing:meta])* $field:ident: $ty:ty }, $max:expr) => {
        #[tightpack::packed]
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Hash)]
        #[repr(C)]
        $visibility struct $name {
            $(#[$packing])*
            $visibility $field: $ty,
            #[pack_range(0, $max * 2)]
            limit: $ty,
        }

        impl $name {
            fn new($field: $ty) -> Self {
                tightpack::new!($name { $field, limit: $max * 2 })
            }
        }
    };
}

counter!(pub(crate) Counter { #[pack_range(0, 3)] count: u16 }, 2 + 5);

#[tightpack::packed]
#[cfg_attr(all(), derive(Debug, Default))]
struct Conditional {
    #[cfg(any())]
    #[pack]
    absent: Missing,
    #[cfg(all())]
    #[cfg_attr(all(), pack_range(0, 3))]
    packed: u64,
    #[cfg_attr(any(), pack_range(0, 3))]
    plain: u8,
}

#[tightpack::packed]
#[derive(Debug, Default)]
#[repr(C, align(16))]
struct NothingPacked {
    plain: u8,
}

#[tightpack::packed]
#[derive(Debug, Default)]
struct Nested {
    inner: Counter,
    #[pack]
    count: bool,
}

fn local() {
    #[derive(Clone, Copy, Debug, tightpack::Pack)]
    enum Turn {
        Left,
        Right,
    }
    #[derive(Debug)]
    struct Label;
    #[tightpack::packed]
    #[derive(Debug)]
    struct Step(#[pack] Turn, Label, #[pack_range(0, 9)] u8);

    const FIRST: Step = tightpack::constant!(Step(Turn::Left, Label, 8));
    let mut step = FIRST;
    step.0 = Turn::Right;
    step.2 += 1;
    println!("{FIRST:?} {step:?} {:?}", step.1);
}

/// A tuple record keeps its constructor, also in constants, from other modules, and as a value.
fn constructors() {
    mod colours {
        #[derive(Clone, Copy, Debug, tightpack::Pack)]
        pub enum Finish {
            Matt,
        }

        #[tightpack::packed]
        #[derive(Debug)]
        pub struct Tint<T>(#[binary16] pub f32, pub T, #[pack] pub Finish, pub &'static [u8]);

        #[tightpack::packed]
        pub struct Own(#[pack] pub bool);

        #[allow(non_snake_case)]
        pub fn Own() -> Own {
            tightpack::new!(Own(true))
        }
    }
    use colours::{Finish::Matt, Own, Tint};

    #[tightpack::packed]
    #[derive(Debug)]
    struct Level(#[pack_range(0, 9)] u64);

    const fn grey(shade: f32) -> Tint<()> {
        Tint(shade, (), Matt, &[])
    }
    static GREY: Tint<()> = grey(0.5);
    println!("{GREY:?} {:?} {}", grey(std::hint::black_box(0.25)), Own().0);
    println!(
        "{:?} {:?} {:?}",
        Tint(2.0, String::from("a"), Matt, &[1, 2]),
        [3, 4].map(Level),
        Level(7u8.into())
    );
}

fn main() {
    constructors();
    let mut mixed = outer::inner::Mixed::new(7u8);
    mixed.0 = false;
    mixed.1 += 1;
    mixed.2 -= 2;
    println!("{:?} {}", mixed.clone(), outer::name(&mixed));

    let mut tagged = shorten(new!(Tagged::<_, 2> { tag: 99, values: [1, 2], name: "pair" }));
    tagged.tag += 1;
    println!("{:?}", new!(Tagged { name: "copy", ..tagged }));

    let mut nested = new!(Nested { inner: Counter::new(2), count: true });
    nested.inner.count += 1;
    println!("{nested:?} {:?}", NothingPacked::default());

    let conditional = new!(Conditional {
        #[cfg(any())]
        absent: 1,
        packed: 3,
        plain: 200
    });
    println!("{conditional:?} {}", &conditional.plain);
    assert_eq!(size_of::<Conditional>(), if tightpack::is_packed!() { 2 } else { 16 });
    assert_eq!(align_of::<NothingPacked>(), 16);
    local();
}
