//! What pictures show of gas in any units and in any place.

use std::fs;

use sph_analysis::picture::{Axis, Frame};

use crate::support::{Folder, assert_near, turbulence};

#[test]
fn labels_are_short_and_distinct_at_any_scale() {
    let thin = Axis::new(0.0..3.8e-24);
    assert_eq!([thin.title("density"), thin.label(&thin.place(2.5e-24))], ["density / 1e-24", "2.5"]);
    let usual = Axis::new(-0.2..16.0);
    assert_eq!([usual.title("density"), usual.label(&-1e-17)], ["density", "0"]);
    let far = Axis::new(1000.0..1001.0);
    assert_eq!(far.label(&1000.2), "1000.2");
    assert!(far.extra_width(6) > usual.extra_width(6));
}

#[test]
fn profiles_of_thin_gas_are_not_flat() {
    let folder = Folder::new("thin gas");
    let [usual, thin] = [1.0, 1e-24].map(|scale| {
        let mut start = turbulence(2, 24, true);
        start.gas.iter_mut().for_each(|gas| gas.m *= scale);
        start.write(&folder.0.join("start.hdf5")).unwrap();
        folder.succeed("f64", "run start.hdf5 --t-end 0 --out .");
        fs::metadata(folder.0.join("profiles.png")).unwrap().len() as f64
    });
    // Dots on one line would make a much smaller file.
    assert_near(thin / usual, 1.0, 0.1);
}

#[test]
fn frame_follows_gas_that_has_left_an_open_box() {
    let mut flown = turbulence(3, 6, false);
    flown.gas.iter_mut().for_each(|gas| gas.x = gas.x.map(|x| x + 30.0));
    let Frame { centre, window: [x, y] } = Frame::of(&flown);
    assert!(flown.gas.iter().all(|gas| x.contains(&gas.x[0]) && y.contains(&gas.x[1])));
    assert!(x.end - x.start < 1.5);
    assert_near(centre[2], 30.5, 0.02);
    assert_eq!(Frame::of(&turbulence(2, 6, true)).window, [0.0..1.0, 0.0..1.0]);
}
