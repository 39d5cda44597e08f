//! `tightpack cargo`, `rustc` and `rustdoc`, and the driver as cargo's `RUSTC_WRAPPER`.

mod arguments;
pub mod diagnostic;
mod errors;
mod profiles;
pub mod records;
pub mod version;
pub mod watch;

use std::{
    env,
    ffi::{OsStr, OsString},
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};
use tightpack_layout::crates;

use self::arguments::Arguments;
use crate::{
    bundle::{self, Bundle},
    mode,
    tools::{self, setting},
};

/// Tells the macros to pack. Set in exactly those rustc processes that load the plugin.
const PACKING: &str = "TIGHTPACK_PACKING";
/// The plugin that the wrapper adds. The `tightpack` crate reads it too, so that cargo tracks it.
const PLUGIN: &str = "TIGHTPACK_PLUGIN";
/// The user's own `RUSTC_WRAPPER` and `RUSTDOC`, which ours replace.
const INNER_WRAPPER: &str = "TIGHTPACK_INNER_WRAPPER";
const INNER_RUSTDOC: &str = "TIGHTPACK_INNER_RUSTDOC";
/// The folder in which `tightpack cargo` was started.
const START: &str = "TIGHTPACK_START";
const BOOTSTRAP: &str = "RUSTC_BOOTSTRAP";

fn own_path() -> Result<PathBuf> {
    env::current_exe().context("cannot find the path of this program")
}

fn is_driver(program: &OsStr) -> bool {
    let path = Path::new(program);
    path.ends_with("tightpack")
        || path.canonicalize().is_ok_and(|path| own_path().is_ok_and(|own| own == path))
}

/// Whether an argument names a compiler, as the first argument of a wrapper does.
fn is_compiler(arg: &OsStr) -> bool {
    let name = Path::new(arg).file_name().unwrap_or_default().as_bytes();
    (name.starts_with(b"rustc") || name == b"clippy-driver") && !name.contains(&b'.')
}

/// The compiler and its arguments, if the driver was started as a wrapper and not with a subcommand.
pub fn as_wrapper(args: &[OsString]) -> Option<(&OsString, &[OsString])> {
    let (first, rest) = args.split_first()?;
    let is_wrapper = if first == "rustc" {
        // Without rustup, cargo names its compiler just as a user names our subcommand. It asks for the version without `CARGO`.
        (setting("CARGO").is_some() || rest == ["-vV"])
            && setting("RUSTC_WRAPPER").is_some_and(|wrapper| is_driver(&wrapper))
    } else {
        let named = |variable| setting(variable).is_some_and(|program| program == *first);
        let is_path = first.as_bytes().contains(&b'/') && !first.as_bytes().starts_with(b"-");
        is_compiler(first) || is_path || named("RUSTC") || named("RUSTC_WORKSPACE_WRAPPER")
    };
    is_wrapper.then_some((first, rest))
}

/// Whether the user has asked for unstable features in this crate.
fn wants_unstable(version: &str, crate_name: Option<&str>) -> bool {
    let release = version.lines().find(|line| line.starts_with("release:")).unwrap_or_default();
    match env::var(BOOTSTRAP).unwrap_or_default().as_str() {
        "1" => true,
        "-1" => false,
        _ if release.contains("-nightly") || release.contains("-dev") => true,
        crates => crates.split(',').any(|name| Some(name) == crate_name),
    }
}

fn is_our_plugin(path: impl AsRef<Path>) -> bool {
    path.as_ref().canonicalize().is_ok_and(|path| path.ends_with(bundle::PLUGIN))
}

/// Has rustc leave the functions that get a reference in the pass's sight, and in the same way in every profile.
fn keep_in_sight(rustc: &mut Command, arguments: &Arguments, own: &[String], is_in_cargo: bool) {
    if !own.is_empty() {
        // The body of a generic function must be in the module. Level 1, that of a debug build, inlines no library's code into the user's.
        rustc.args(["-Zshare-generics=no", "-Ccodegen-units=1", "-Zmir-opt-level=1"]);
    }
    // The crates that call a function then compile it. Only cargo is sure to give them the plugin too.
    if is_in_cargo && arguments.is_followed_into(!own.is_empty()) && !profiles::has_own_level() {
        rustc.arg("-Zcross-crate-inline-threshold=always");
    }
    rustc.env(crates::OWN, [own, &[arguments.own_name()]].concat().join(","));
}

/// A rustc that is ready to run.
struct Compilation {
    command: Command,
    arguments: Arguments,
    /// Whether it packs, and the crate depends on `tightpack`, directly or not.
    sees_records: bool,
}

/// A rustc command that loads the plugins that `args` name, and `plugin` unless they name ours.
fn compile(
    compiler: &OsStr,
    args: &[OsString],
    plugin: Option<PathBuf>,
    is_in_cargo: bool,
) -> Result<Compilation> {
    // These stay in front: the rustc behind a workspace wrapper such as clippy, and rustup's `+toolchain`.
    let leads = |arg: &&OsString| is_compiler(arg) || arg.as_bytes().starts_with(b"+");
    let (lead, args) = args.split_at(args.iter().take_while(leads).count());
    let arguments = Arguments::parse(args);
    let (mut plugins, mut sees_records) = (arguments.plugins.clone(), false);

    let inner = setting(INNER_WRAPPER);
    let mut command = Command::new(inner.as_deref().unwrap_or(compiler));
    command.args(inner.map(|_| compiler)).args(lead).env_remove(PACKING);
    if !plugins.iter().any(is_our_plugin) {
        plugins.extend(plugin);
    }
    // A query must get stable rustc's answer: build scripts choose their features by it.
    if !arguments.is_query && !plugins.is_empty() {
        let ours = plugins.iter().find(|plugin| is_our_plugin(plugin));
        let version = version::of(compiler, lead, ours.and_then(|plugin| plugin.parent()))?;
        if ours.is_some() {
            version::check(compiler, &version)?;
            command.env(PACKING, "1");
            mode::apply_to_rustc(&mut command, arguments.has_debug_assertions())?;
            let own = arguments.dependencies_with_tightpack();
            keep_in_sight(&mut command, &arguments, &own, is_in_cargo);
            sees_records = !own.is_empty();
            command.args(version::mangling(&version).filter(|_| sees_records));
        }
        for plugin in &plugins {
            let path = plugin.display();
            ensure!(
                plugin.is_file(),
                "there is no plugin at '{path}'; `tightpack plugin-path` prints the path"
            );
            command.arg(tools::flag("-Zllvm-plugins=", plugin));
        }
        if !wants_unstable(&version, arguments.crate_name.as_deref()) {
            // Only the flag is unstable: with no feature allowed, the language stays the stable one.
            // A crate's name keeps it from any compiler that a macro starts.
            command.env(BOOTSTRAP, arguments.crate_name.as_deref().unwrap_or("1")).arg("-Zallow-features=");
        }
    }
    let census = mode::census_flags(&mut command);
    command.args(&arguments.rest).args(census);
    Ok(Compilation { command, arguments, sees_records })
}

/// Acts as `RUSTC_WRAPPER=tightpack`.
pub fn wrap(compiler: &OsStr, args: &[OsString]) -> Result<()> {
    if args.last().is_some_and(|last| last == "-vV") {
        // Cargo keeps the builds of different compilers apart, so it takes no library that lacks our flags.
        let mut shell = Command::new("sh");
        shell
            .args(["-c", r#""$@" && echo 'packing: tightpack'"#, "sh"])
            .args(setting(INNER_WRAPPER))
            .arg(compiler)
            .args(args);
        return crate::exec(shell);
    }
    let Compilation { command, arguments, sees_records } =
        compile(compiler, args, setting(PLUGIN).map(PathBuf::from), true)?;
    match arguments.list_of_records().filter(|_| sees_records) {
        Some(list) => watch::run(command, &arguments, &list),
        None => crate::exec(command),
    }
}

/// The command for `tightpack rustc`.
pub fn rustc(args: &[OsString]) -> Result<Command> {
    let compiler = setting("RUSTC").unwrap_or("rustc".into());
    let names_toolchain = args.first().is_some_and(|arg| arg.as_bytes().starts_with(b"+"));
    let compiler = if names_toolchain { compiler } else { version::behind_rustup(compiler) };
    Ok(compile(&compiler, args, Some(Bundle::unpack()?.plugin()), false)?.command)
}

/// The command for `tightpack rustdoc`.
pub fn rustdoc(args: &[OsString]) -> Result<Command> {
    let mut command = Command::new(setting(INNER_RUSTDOC).unwrap_or("rustdoc".into()));
    command.args(args).env(PLUGIN, Bundle::unpack()?.plugin()).env(PACKING, "1");
    if args.iter().any(|arg| arg == "--test") {
        command.args(["-Zunstable-options", "--test-builder-wrapper"]).arg(own_path()?);
        if setting(BOOTSTRAP).is_none_or(|value| value != "1") {
            // Naming the crate unlocks that flag in rustdoc, and nothing in the tests, which are other crates.
            let name = Arguments::parse(args).crate_name;
            command.env(BOOTSTRAP, name.context("documentation tests need the flag --crate-name NAME")?);
        }
    }
    Ok(command)
}

/// The command for `tightpack cargo`.
///
/// The wrapper adds the plugin, and `RUSTFLAGS` does not, which would hide the flags in cargo's configuration
/// and, with `--target`, miss build scripts.
pub fn cargo(args: &[OsString]) -> Result<Command> {
    let bundle = Bundle::unpack()?;
    let mut command = Command::new("cargo");
    command.args(args).env(PLUGIN, bundle.plugin()).env("TIGHTPACK_DRIVER", own_path()?);
    command.env("RUSTC_WRAPPER", own_path()?).env("RUSTDOC", bundle.rustdoc());
    command.envs(env::current_dir().map(|folder| (START, folder)));
    // Inside another `tightpack cargo`, these two are ours already.
    let wrapper = env::var_os("RUSTC_WRAPPER").or_else(|| setting("CARGO_BUILD_RUSTC_WRAPPER"));
    if let Some(wrapper) = wrapper.filter(|wrapper| !is_driver(wrapper)) {
        command.env(INNER_WRAPPER, wrapper);
    }
    let is_ours = |rustdoc: &OsString| Path::new(rustdoc).with_file_name(bundle::PLUGIN).exists();
    if let Some(rustdoc) = setting("RUSTDOC").filter(|rustdoc| !is_ours(rustdoc)) {
        command.env(INNER_RUSTDOC, rustdoc);
    }
    Ok(command)
}
