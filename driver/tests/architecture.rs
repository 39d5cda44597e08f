//! Keeps the pass in the shape that `docs/development.md` describes.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::Result;

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The names in the table of stages, each at its first place.
fn stages() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for line in fs::read_to_string(in_repository("pass/src/stages.rs"))?.lines() {
        let name = line.trim_start().strip_prefix("(\"").and_then(|rest| rest.split('"').next());
        names.extend(name.map(str::to_owned).filter(|name| !names.contains(name)));
    }
    assert!(!names.is_empty(), "no row of the table was recognised");
    Ok(names)
}

#[test]
fn the_manual_lists_the_stages_in_order() -> Result<()> {
    let manual = fs::read_to_string(in_repository("docs/development.md"))?;
    let rows =
        manual.lines().skip_while(|line| !line.starts_with("| Stage |")).take_while(|line| !line.is_empty());
    let listed: Vec<_> = rows.filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect();
    assert_eq!(listed, stages()?);
    Ok(())
}

#[test]
fn a_case_runs_each_stage_alone() -> Result<()> {
    for name in stages()? {
        let path = format!("cases/codegen/stage_{}.ll", name.replace('-', "_"));
        let case = fs::read_to_string(in_repository(&path)).unwrap_or_default();
        assert!(case.contains(&format!("-passes=tightpack-{name} ")), "{path} must run the stage {name}");
    }
    Ok(())
}

/// Checks a folder whose files are `depth` modules below `llvm`, and returns their number.
fn check_imports(folder: &Path, depth: usize) -> Result<usize> {
    let mut count = 0;
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            count += check_imports(&path, depth + 1)?;
        } else if path.extension() == Some("rs".as_ref()) {
            let above = "super::".repeat(depth + usize::from(!path.ends_with("mod.rs")));
            for line in fs::read_to_string(&path)?.lines() {
                let leaves = line.replace("crate::llvm::", "").contains("crate::") || line.contains(&above);
                assert!(!leaves, "{} reaches out of llvm/: {line}", path.display());
            }
            count += 1;
        }
    }
    Ok(count)
}

#[test]
fn the_llvm_wrapper_imports_nothing_from_above() -> Result<()> {
    assert!(check_imports(&in_repository("pass/src/llvm"), 1)? > 0);
    Ok(())
}
