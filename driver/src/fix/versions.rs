//! Gives the `tightpack` crate the user's version of glam and its kin. Without a lock file, cargo gives it the newest.

use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use serde::Deserialize;
use tightpack_layout::crates::VECTORS;

use super::Workspace;

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
    workspace_members: Vec<String>,
    resolve: Graph,
}

#[derive(Deserialize)]
struct Package {
    id: String,
    name: String,
    version: String,
}

#[derive(Deserialize)]
struct Graph {
    nodes: Vec<Node>,
}

#[derive(Deserialize)]
struct Node {
    id: String,
    dependencies: Vec<String>,
}

impl Metadata {
    /// The crates of vectors that the chosen packages depend on.
    fn vectors(&self, is_chosen: impl Fn(&Package) -> bool) -> Vec<&Package> {
        let package = |id: &String| self.packages.iter().find(|it| it.id == *id);
        let nodes = self.resolve.nodes.iter().filter(|node| package(&node.id).is_some_and(&is_chosen));
        let all = nodes.flat_map(|node| &node.dependencies).filter_map(package);
        all.filter(|it| VECTORS.contains(&it.name.replace('-', "_").as_str())).collect()
    }
}

/// Changes the lock file where the two differ, and says whether it has.
pub fn join(workspace: &Workspace) -> Result<bool> {
    let cargo = |args: &[&str]| {
        let mut cargo = Command::new("cargo");
        cargo.args(args).current_dir(&workspace.workspace_root).stderr(Stdio::inherit());
        cargo.output().context("cannot run 'cargo'")
    };
    // Cargo has said what is wrong.
    let Ok(metadata) =
        serde_json::from_slice::<Metadata>(&cargo(&["metadata", "--format-version=1"])?.stdout)
    else {
        return Ok(false);
    };
    let (users, mut has_changed) =
        (metadata.vectors(|it| metadata.workspace_members.contains(&it.id)), false);
    for ours in metadata.vectors(|it| it.name == "tightpack") {
        let theirs =
            users.iter().find(|it| it.name == ours.name).filter(|_| users.iter().all(|it| it.id != ours.id));
        if let Some(theirs) = theirs {
            has_changed |= cargo(&["update", &ours.id, "--precise", &theirs.version])?.status.success();
        }
    }
    Ok(has_changed)
}
