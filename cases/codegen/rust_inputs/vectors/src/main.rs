use std::{hint::black_box, mem};

use nalgebra as na;
use num_complex::Complex;
use shapes::{Mote, Tint};
use ultraviolet as uv;

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
struct Glam {
    #[pack]
    alive: bool,
    #[binary32]
    v: glam::DVec3,
    #[mantissa(23)]
    colour: glam::Vec4,
    #[mantissa(23)]
    turn: glam::Quat,
    #[mantissa(23)]
    inertia: glam::Mat3,
    #[binary16]
    frame: glam::Mat4,
    #[pack_range(-8, 7)]
    cell: glam::IVec2,
}

fn with_glam() {
    let [mut a, mut b] = black_box([Glam::default(); 2]);
    a.v.x = 3.0;
    a.v[black_box(1)] = 4.0;
    b.v += a.v * 2.0;
    a.colour.y = 0.5;
    a.colour += glam::Vec4::ONE;
    a.turn *= glam::Quat::from_rotation_z(0.3);
    a.inertia.y_axis.y = 4.0;
    a.inertia *= 2.0;
    *a.frame.col_mut(3) = glam::vec4(1.0, 2.0, 3.0, 1.0);
    a.cell -= glam::IVec2::X;
    println!(
        "{} {} {} {}",
        b.v.length(),
        a.turn * a.inertia.col(1),
        a.inertia.inverse(),
        a.frame.determinant()
    );
    println!("{:.1} {:?} {}", a.colour, a.v.as_ref(), a.frame.transform_point3(glam::Vec3::X));
    mem::swap(&mut a.frame, &mut b.frame);
    assert_ne!(a.v, b.v);
    println!("{a:?} {b:?}");
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
struct Nalgebra {
    #[pack]
    alive: bool,
    #[binary32]
    v: na::Vector3<f64>,
    #[fixed(-16, 16, 12)]
    x: na::Point3<f64>,
    #[mantissa(23)]
    turn: na::UnitQuaternion<f32>,
    #[binary32]
    stress: na::Matrix3<f64>,
    #[binary16]
    phase: Complex<f64>,
}

fn with_nalgebra() {
    let [mut a, mut b] = black_box([Nalgebra::default(); 2]);
    a.v.x = 3.0;
    a.v[black_box(1)] = 4.0;
    b.v += a.v * 2.0;
    b.v -= &a.v;
    b.x += a.v;
    b.x.z = -1.5;
    a.turn *= na::UnitQuaternion::from_euler_angles(0.1, 0.2, 0.3);
    a.stress.fill_with_identity();
    a.stress[(0, 2)] = 2.0;
    a.stress.column_mut(1).copy_from(&b.v);
    a.stress.iter_mut().for_each(|x| *x *= 2.0);
    a.stress.transpose_mut();
    b.v.axpy(2.0, &a.v, 1.0);
    b.v.scale_mut(0.5);
    a.phase += Complex::new(3.0, 4.0);
    a.phase.im *= -1.0;
    println!("{} {} {:?} {}", a.v.norm(), a.v.dot(&b.v), a.v.cross(&b.x.coords), na::distance(&a.x, &b.x));
    println!("{} {} {:?} {}", a.stress * a.v, a.stress.trace(), a.stress.try_inverse(), a.stress.row(1));
    println!("{} {} {} {}", a.v, b.x, a.phase, a.phase.norm());
    println!("{} {:?}", a.turn * na::Vector3::x(), a.v.normalize());
    assert_ne!(a.v, b.v);
    println!("{a:?} {b:?}");
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
struct Ultraviolet {
    #[binary16]
    v: uv::Vec2,
    #[binary32]
    x: uv::DVec3,
    #[mantissa(23)]
    turn: uv::Rotor3,
    #[bfloat16]
    frame: uv::Mat2,
}

fn with_ultraviolet() {
    let [mut a, mut b] = black_box([Ultraviolet::default(); 2]);
    a.v += uv::Vec2::new(0.0, 4.0);
    b.x[black_box(2)] = 8.0;
    b.x.normalize();
    a.frame[1][0] = 3.0;
    a.frame.transpose();
    a.turn.reverse();
    println!("{} {:?} {:?} {}", a.v.mag(), a.frame * a.v, b.x.as_slice(), a.v == b.v);
    println!("{a:?} {b:?}");
}

fn with_other_crates() {
    let mut mote = black_box(Mote::default());
    (mote.heading.0, mote.heading.1, mote.radii[1]) = (3.0, 4.0, 1.5);
    mote.heading.turn();
    helper::double(&mut mote.radii[1]);
    let tint = Tint(0.5, 2.0);
    println!(
        "{} {:?} {} {}",
        mote.heading.length(),
        mote.heading,
        helper::largest(&mote.radii),
        tint[black_box(1)]
    );
}

fn main() {
    with_glam();
    with_nalgebra();
    with_ultraviolet();
    with_other_crates();
    eprintln!("{:?}", [size_of::<Glam>(), size_of::<Nalgebra>(), size_of::<Ultraviolet>()]);
}
