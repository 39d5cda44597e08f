//! Generated programs, built packed and unpacked in every language, must print what a model of the format says.
//!
//! `TIGHTPACK_CASES` sets the number of programs in each test, `TIGHTPACK_SEED` picks other programs, and
//! `TIGHTPACK_LANGUAGES` (such as `c,cxx`) leaves the other languages out. `docs/development.md` has more.

mod generate;
mod model;
mod pointers;
mod precision;
mod program;
mod record;
mod source;
#[path = "../support/mod.rs"]
#[allow(dead_code, reason = "the case runner uses the rest")]
mod support;
mod value;

use std::{
    cell::{Cell, RefCell},
    env, fs,
    path::Path,
};

use anyhow::{Context, Result};
use generate::Programs;
use program::Program;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use support::{
    Build,
    Language::{self, C, Cxx, Rust},
};

/// One way to build a program.
#[derive(Clone, Copy, Debug)]
struct Variant(Language, Build, &'static [&'static str]);

const NATIVE: &[&str] = &["-march=native"];
/// Also has the pass say what it has optimised, in a file.
const REMARKS: &[&str] = &[
    "-march=native",
    "-fno-math-errno",
    "-foptimization-record-file=remarks.yaml",
    "-foptimization-record-passes=tightpack",
];
const RUST_NATIVE: &[&str] = &["-Ctarget-cpu=native"];
/// The pool is allocated to the byte, so this sees an access past the storage of its last record.
const SANITISED: &[&str] = &["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g"];

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Writes the source into `folder`, checks its output, and returns the lines that show its packed bytes.
fn packed_bytes(program: &Program, variant: Variant, folder: &Path) -> Result<String> {
    let Variant(language, build, flags) = variant;
    let (name, text) = source::write(program, language);
    fs::write(folder.join(name), text)?;
    // The model rounds after every operation.
    let common: &[_] = if language == Rust {
        &["-Ccodegen-units=1"]
    } else {
        &["-w", "-ffp-contract=off", "-fno-crash-diagnostics"]
    };
    let executable = folder.join("program");
    let mut compiler = support::compiler(&folder.join(name), build, &executable)?;
    // The programs store values that are out of range on purpose.
    support::succeed(compiler.args(common).args(flags).env("TIGHTPACK_CHECK", "0").current_dir(folder))?;
    let output = support::succeed(&mut support::command(executable))?;
    let (bytes, values): (Vec<_>, Vec<_>) =
        output.split_inclusive('\n').partition(|line| line.starts_with("bytes"));
    support::same_lines(&model::output(program, build != Build::Unpacked), &values.concat())?;
    Ok(bytes.concat())
}

/// Checks `variants`. After a failure, `suspects` holds the one or two that it takes to see it.
fn check(program: &Program, suspects: &Cell<Vec<Variant>>, folder: &Path) -> Result<()> {
    let variants = suspects.take();
    let mut first: Option<(Variant, String)> = None;
    for &variant in &variants {
        suspects.set(vec![variant]);
        let bytes = packed_bytes(program, variant, folder).with_context(|| format!("{variant:?}"))?;
        if variant.1 != Build::Unpacked {
            let (other, expected) = first.get_or_insert_with(|| (variant, bytes.clone()));
            suspects.set(vec![*other, variant]);
            support::same_lines(expected, &bytes)
                .with_context(|| format!("the bytes of {other:?} and {variant:?}"))?;
        }
    }
    suspects.set(variants);
    Ok(())
}

/// Returns the optimisation remarks of all builds.
fn run(name: &str, programs: Programs, cases: u64, variants: &[Variant]) -> String {
    let languages = env::var("TIGHTPACK_LANGUAGES").unwrap_or_else(|_| "c,cxx,rust".into());
    let is_wanted = |variant: &Variant| {
        languages.split(',').any(|name| name == format!("{:?}", variant.0).to_lowercase())
    };
    let suspects = Cell::new(variants.iter().copied().filter(is_wanted).collect());
    let seed = setting("TIGHTPACK_SEED").unwrap_or(1);
    let folder = Path::new(support::SCRATCH).join(format!("differential/{name}-{seed}"));
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).expect("the scratch folder is writable");
    let mut runner = TestRunner::new(Config {
        cases: setting("TIGHTPACK_CASES").unwrap_or(cases) as u32,
        // Each test has its own programs.
        rng_seed: RngSeed::Fixed(
            name.bytes().fold(seed, |hash, byte| hash.wrapping_mul(31) ^ u64::from(byte)),
        ),
        max_shrink_iters: setting("TIGHTPACK_SHRINK").unwrap_or(80) as u32,
        failure_persistence: None,
        ..Config::default()
    });
    let remarks = RefCell::new(String::new());
    let test = |program| {
        check(&program, &suspects, &folder).map_err(|error| TestCaseError::fail(format!("{error:#}")))?;
        *remarks.borrow_mut() += &fs::read_to_string(folder.join("remarks.yaml")).unwrap_or_default();
        Ok(())
    };
    match runner.run(&programs, test) {
        Ok(()) => remarks.take(),
        Err(TestError::Fail(reason, program)) => {
            for Variant(language, ..) in suspects.take() {
                let (name, text) = source::write(&program, language);
                fs::write(folder.join(name), text).expect("the scratch folder is writable");
            }
            panic!("{reason}\nThe shrunk program is in {}", folder.display());
        }
        Err(TestError::Abort(reason)) => panic!("{reason}"),
    }
}

#[test]
fn all_languages_agree_with_the_model_and_on_the_bytes() {
    let variants = [C, Cxx, Rust].map(|language| {
        [Build::Unpacked, Build::Packed(0), Build::Packed(3)].map(|build| Variant(language, build, &[]))
    });
    run(
        "languages",
        Programs { units: 3, long_double: false, only_loops: false },
        2,
        variants.as_flattened(),
    );
}

#[test]
fn optimised_loops_agree_with_the_model() {
    let variants = [
        Variant(C, Build::Packed(3), REMARKS),
        Variant(Cxx, Build::Packed(3), &[]),
        Variant(Rust, Build::Packed(3), RUST_NATIVE),
    ];
    let remarks = run("loops", Programs { units: 4, long_double: false, only_loops: true }, 2, &variants);
    // Other programs need not reach every optimisation, but those of a plain run must.
    if env::vars()
        .all(|(name, _)| !["TIGHTPACK_SEED", "TIGHTPACK_CASES", "TIGHTPACK_LANGUAGES"].contains(&&*name))
    {
        for name in ["UnpackedOnce", "SumsSplitOff", "KeptInRegister"] {
            let is_it = |remark: &str| remark.starts_with("Passed") && remark.contains(name);
            assert!(remarks.split("--- !").any(is_it), "no generated loop gets the optimisation {name}");
        }
    }
}

#[test]
fn c_and_cxx_agree_with_the_model_also_under_sanitisers() {
    let variants = [
        Variant(C, Build::Packed(1), SANITISED),
        Variant(C, Build::Packed(2), &[]),
        Variant(Cxx, Build::Packed(0), SANITISED),
        Variant(Cxx, Build::Packed(3), NATIVE),
    ];
    run("clang", Programs { units: 3, long_double: true, only_loops: false }, 2, &variants);
}
