//! The formats with bounds from constants, and a sentinel that serde lets in.
// crates: serde serde_json
#![deny(warnings)]

use std::{f64::consts::PI, hint::black_box};

const SIDE: f32 = 2.5;

#[tightpack::packed]
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
struct Node {
    #[periodic(-SIDE, SIDE, 16)]
    x: [f32; 2],
    #[periodic(-PI, PI, 8)]
    angle: f64,
    #[fixed(0, 1 << 4, 8)]
    share: f64,
    #[binary16]
    #[nonnegative]
    heat: f32,
    #[pack_range(0, 510)]
    #[also(usize::MAX)]
    parent: usize,
}

static ROOT: Node =
    tightpack::constant!(Node { x: [3.75, 0.0], angle: PI, share: 0.1, heat: 0.1, parent: usize::MAX });

fn main() {
    let mut node = Node::default();
    node.x = black_box([3.75, 0.0]);
    node.angle += black_box(PI);
    (node.share, node.heat, node.parent) = black_box((0.1, 0.1, usize::MAX));
    assert_eq!(node, ROOT);
    if tightpack::is_packed!() {
        assert_eq!(size_of::<Node>(), 9);
        assert_eq!((node.x, node.angle, node.share, node.heat), ([-1.25, 0.0], -PI, 0.125, 0.099975586));
    }

    let text = serde_json::to_string(&node).unwrap();
    assert_eq!(serde_json::from_str::<Node>(&text).unwrap(), node);
    let error = serde_json::from_str::<Node>(&text.replace(&usize::MAX.to_string(), "511")).unwrap_err();
    assert!(error.to_string().contains("outside its range, 0 to 510, and is not 18446744073709551615"));
    println!("{}", { node.parent });
}
