//! The vectors and matrices of other crates, each behind the feature of that crate's name.
//!
//! Types with a lane of padding, such as glam's `Vec3A`, are left out: that lane may hold anything.

#[allow(unused_imports)]
use crate::pack::{Pack, Shape};

/// `[GENERICS] NUMBER => TYPE, ...;`
#[allow(unused_macros)]
macro_rules! rows {
    ($($generics:tt $number:ty => $($row:ty),+;)+) => { $($(rows!($generics $number, $row);)+)+ };
    ([$($generics:tt)*] $number:ty, $row:ty) => {
        // SAFETY: its crate documents it as these numbers in a row, and no `unsafe` code there relies on their values.
        #[diagnostic::do_not_recommend]
        unsafe impl<$($generics)*> Pack for $row {
            const SHAPE: Shape = <$number as Pack>::SHAPE.times(size_of::<Self>() / size_of::<$number>());
        }
        #[cfg(feature = "hdf5")]
        impl<$($generics)*> crate::hdf5::Stored for $row {
            fn list<Record: 'static, P: crate::hdf5::__private::Path<Record, Item = Self>>(
                path: P,
                at: crate::hdf5::__private::At<'_, Record>,
            ) {
                crate::hdf5::__private::row(path, at);
            }
        }
        #[cfg(feature = "mpi")]
        // SAFETY: the same.
        unsafe impl<$($generics)*> crate::mpi::__private::Describe for $row {
            const SHAPE: tightpack_layout::mpi::Shape<'static> = crate::mpi::__private::packable::<Self>();
        }
    };
}

#[cfg(feature = "glam")]
const _: () = {
    // It has modules of these names.
    use core::primitive::{bool, f32, f64, i16, i32, i64, u16, u32, u64};

    use glam::*;
    rows! {
        [] f32 => Vec2, Vec3, Vec4, Quat, Mat2, Mat3, Mat4;
        [] f64 => DVec2, DVec3, DVec4, DQuat, DMat2, DMat3, DMat4, DAffine2, DAffine3;
        [] i16 => I16Vec2, I16Vec3, I16Vec4;
        [] u16 => U16Vec2, U16Vec3, U16Vec4;
        [] i32 => IVec2, IVec3, IVec4;
        [] u32 => UVec2, UVec3, UVec4;
        [] i64 => I64Vec2, I64Vec3, I64Vec4;
        [] u64 => U64Vec2, U64Vec3, U64Vec4;
        [] bool => BVec2, BVec3, BVec4;
    }
};

#[cfg(feature = "nalgebra")]
const _: () = {
    use nalgebra::*;
    rows! {
        [T: Pack + Scalar, const R: usize, const C: usize] T => SMatrix<T, R, C>, Unit<SMatrix<T, R, C>>;
        [T: Pack + Scalar, const D: usize] T => Point<T, D>, Translation<T, D>, Rotation<T, D>;
        [T: Pack + Scalar] T => Quaternion<T>, UnitQuaternion<T>, UnitComplex<T>;
    }
};

#[cfg(feature = "ultraviolet")]
const _: () = {
    use ultraviolet::*;
    rows! {
        [] f32 => Vec2, Vec3, Vec4, Bivec2, Bivec3, Rotor2, Rotor3, Mat2, Mat3, Mat4;
        [] f64 => DVec2, DVec3, DVec4, DBivec2, DBivec3, DRotor2, DRotor3, DMat2, DMat3, DMat4;
        [] i32 => IVec2, IVec3, IVec4;
        [] u32 => UVec2, UVec3, UVec4;
    }
};

#[cfg(feature = "num-complex")]
rows! {
    [T: Pack] T => num_complex::Complex<T>;
}
