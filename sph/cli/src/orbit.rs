//! The command `run orbit`.

use anyhow::Result;
use sph_analysis::picture::{self, Square};
use sph_solver::{
    Ranks,
    mesh::{Mesh, Vertex},
    orbit::Orbit,
    particle::precision,
};

use crate::{
    options::{Run, refuse},
    results,
};

/// The time step. In it the planet crosses about one cube at depth 3.
pub const DT: f64 = 1e-3;

pub fn run(options: &Run, ranks: &Ranks) -> Result<()> {
    let for_gas = [
        ("--resolution", options.resolution.is_some()),
        ("--dimension", options.dimension.is_some()),
        ("--boundary", options.boundary.is_some()),
        ("--gamma", options.gamma.is_some()),
        ("--box-size", options.box_size.is_some()),
        ("--cfl", options.cfl.is_some()),
        ("--snapshot-every", options.snapshot_every.is_some()),
        ("--check", options.check),
    ];
    refuse(&for_gas, "orbit")?;
    ranks.on_root(|| results::make_folder(&options.out))?;

    let end = options.t_end.unwrap_or(1.0);
    let steps = (end / options.max_dt.map_or(DT, |dt| dt.min(DT))).ceil() as u64;
    let mut orbit = Orbit::new(options.depth.unwrap_or(3) as u32, ranks);
    if ranks.is_root() {
        println!(
            "two bodies; {} bytes a vertex at {}; ranks: {}",
            size_of::<Vertex>(),
            precision(),
            ranks.size()
        );
    }
    for step in 1..=steps {
        orbit.step(end / steps as f64);
        if ranks.is_root() && 10 * step / steps > 10 * (step - 1) / steps {
            println!("{:3}%  step {step:5}  {}", 100 * step / steps, describe(&orbit.fluid.mesh));
        }
    }

    let bodies = orbit.snapshot();
    ranks.on_root(|| {
        results::write(&bodies, &options.out)?;
        if !options.no_pictures {
            let path = options.out.join("mesh.png");
            picture::mesh(&path, &squares(&orbit.fluid.mesh), &bodies)?;
            println!("wrote {}", path.display());
        }
        Ok(())
    })?;
    Ok(())
}

fn describe(mesh: &Mesh) -> String {
    let count = |test: fn(&Vertex) -> bool| mesh.vertices.iter().filter(|vertex| test(vertex)).count();
    let (hanging, local) = (count(|vertex| vertex.hanging), count(|vertex| vertex.is_vertex_local));
    format!(
        "{} vertices to level {}: {hanging} hanging, {local} within rank 0",
        mesh.vertices.len(),
        mesh.depth()
    )
}

fn squares(mesh: &Mesh) -> Vec<Square> {
    let square = |leaf: &Vertex| {
        let ([x, y, _], side) = mesh.cube(leaf);
        Square { corner: (x, y), side, rank: leaf.rank() }
    };
    mesh.leaves.iter().map(|&leaf| square(&mesh.vertices[leaf])).collect()
}
