//! Finds structs in Rust sources and annotates them, and gives their packages what records need.

use std::{
    collections::{BTreeMap, BTreeSet},
    env, fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use syn::{
    Attribute, Item, ItemStruct,
    spanned::Spanned,
    visit::{self, Visit},
};
use toml_edit::{Array, DocumentMut, InlineTable};

use super::{Annotation, Copy, is_rust, line_ending};
use crate::{
    fix::{
        draft::{Edit, edited, insert},
        syntax::{last_name, range},
    },
    search::format::{Style, spell},
};

/// What the type of a member needs before it can be packed.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
pub enum Needs {
    #[default]
    Nothing,
    /// A feature of the `tightpack` crate.
    Feature(String),
    /// `derive(Pack)` on the item of this name in this file.
    Derive(PathBuf, String),
}

/// The structs and enums of a file, also those in modules and functions.
fn items(text: &str) -> Vec<Item> {
    struct Finder(Vec<Item>);
    impl Visit<'_> for Finder {
        fn visit_item(&mut self, item: &Item) {
            self.0.extend(matches!(item, Item::Struct(_) | Item::Enum(_)).then(|| item.clone()));
            visit::visit_item(self, item);
        }
    }
    // Spans must count from the start of the text, which `parse_file` would cut off.
    let skipped = if text.starts_with("#!/") {
        text.find('\n').unwrap_or(0)
    } else {
        text.len() - text.trim_start_matches('\u{feff}').len()
    };
    let mut finder = Finder(Vec::new());
    syn::parse_str(&(" ".repeat(skipped) + &text[skipped..])).inspect(|file| finder.visit_file(file)).ok();
    finder.0
}

fn parts(item: &Item) -> Option<(String, &[Attribute])> {
    match item {
        Item::Struct(it) => Some((it.ident.to_string(), &it.attrs)),
        Item::Enum(it) => Some((it.ident.to_string(), &it.attrs)),
        _ => None,
    }
}

fn field_names(item: &ItemStruct) -> impl Iterator<Item = String> {
    let name = |(index, field): (usize, &syn::Field)| {
        field.ident.as_ref().map_or(index.to_string(), |it| it.to_string().replace("r#", ""))
    };
    item.fields.iter().enumerate().map(name)
}

/// The structs and enums of a project: their names, files, lines, and fields.
pub struct Structs(Vec<(String, PathBuf, u32, Vec<String>)>);

impl Structs {
    pub fn of(copy: &Copy) -> Structs {
        let in_file = |(file, bytes): (&PathBuf, &Vec<u8>)| {
            let row = |item: Item| {
                let fields =
                    if let Item::Struct(it) = &item { field_names(it).collect() } else { Vec::new() };
                Some((parts(&item)?.0, file.clone(), item.span().end().line as u32, fields))
            };
            Vec::from_iter(items(&String::from_utf8_lossy(bytes)).into_iter().filter_map(row))
        };
        Structs(copy.sources().iter().filter(|it| is_rust(it.0)).flat_map(in_file).collect())
    }

    /// The file and the last line of the item with these fields. Of several, it takes the one whose path is most like its modules'.
    pub fn find(&self, name: &str, modules: &[String], fields: &[&str]) -> Option<(PathBuf, u32)> {
        let all = self
            .0
            .iter()
            .filter(|it| it.0 == name && fields.iter().all(|field| it.3.iter().any(|it| it == field)));
        let likeness = |file: &Path| {
            let names = Vec::from_iter(
                file.with_extension("").iter().map(|it| it.to_string_lossy().replace('-', "_")),
            );
            (modules.iter().filter(|it| names.contains(it)).count(), usize::MAX - names.len())
        };
        all.max_by_key(|it| likeness(&it.1)).map(|it| (it.1.clone(), it.2))
    }
}

/// Puts attributes in front of code: on a line of their own if the code starts one.
fn in_front(text: &str, at: usize, attributes: &str) -> Edit {
    let before = &text[text[..at].rfind('\n').map_or(0, |it| it + 1)..at];
    match before.trim().is_empty() {
        true => {
            let next_line = format!("{}{before}", line_ending(text));
            insert(at, attributes.replace("] #[", &format!("]{next_line}#[")) + &next_line)
        }
        false => insert(at, format!("{attributes} ")),
    }
}

/// Where the attributes of an item or a field start, behind its documentation.
fn behind_documentation(text: &str, whole: &impl Spanned, attributes: &[Attribute]) -> usize {
    let documentation = attributes.iter().take_while(|it| it.path().is_ident("doc")).last();
    let end = documentation.map_or(range(whole).start, |it| range(it).end);
    text.len() - text[end..].trim_start().len()
}

fn has_word(attributes: &[Attribute], word: &str) -> bool {
    let is_in_list = |it: &Attribute| {
        it.meta.require_list().is_ok_and(|it| it.tokens.clone().into_iter().any(|it| it.to_string() == word))
    };
    attributes.iter().any(|it| last_name(it.path()) == word || it.path().is_ident("derive") && is_in_list(it))
}

/// The new text, and whether each member was found.
pub fn annotate(text: &str, all: &[&Annotation]) -> (String, Vec<bool>) {
    let (items, mut edits, mut records) = (items(text), Vec::new(), BTreeSet::new());
    let mut annotate = |it: &Annotation| {
        let is_around = |item: &&ItemStruct| {
            (item.span().start().line..=item.span().end().line).contains(&(it.line as usize))
        };
        let structs = items.iter().filter_map(|it| if let Item::Struct(it) = it { Some(it) } else { None });
        let with_field =
            |item| Some((item, field_names(item).zip(&item.fields).find(|field| field.0 == it.member)?.1));
        let (item, field) = structs.filter(is_around).find_map(with_field)?;
        let of_format = |it: &&Attribute| {
            tightpack_layout::Attribute::from_name(&last_name(it.path())).is_some_and(super::is_of_format)
        };
        let old = Vec::from_iter(field.attrs.iter().filter(of_format).map(range));
        (old.is_empty() != it.replaces).then_some(())?;
        edits.push(in_front(
            text,
            behind_documentation(text, field, &field.attrs),
            &spell(&it.attributes, Style::Rust),
        ));
        edits.extend(old.into_iter().map(|it| Edit {
            range: it.start..text.len() - text[it.end..].trim_start().len(),
            text: String::new(),
        }));
        if !has_word(&item.attrs, "packed") && records.insert(range(item).start) {
            edits.push(in_front(text, behind_documentation(text, item, &item.attrs), "#[tightpack::packed]"));
        }
        Some(())
    };
    let found = Vec::from_iter(all.iter().map(|it| annotate(it).is_some()));
    (edited(text, 0..text.len(), &edits), found)
}

fn derive_pack(text: &str, name: &str) -> String {
    let missing = |item: &Item| {
        let (_, attributes) = parts(item).filter(|it| it.0 == name && !has_word(it.1, "Pack"))?;
        Some(in_front(text, behind_documentation(text, item, attributes), "#[derive(tightpack::Pack)]"))
    };
    edited(text, 0..text.len(), &Vec::from_iter(items(text).iter().filter_map(missing)))
}

/// The `tightpack` crate of an installation, or of the checkout that this command was built in.
fn own_library() -> Option<PathBuf> {
    let installed = env::current_exe().ok().map(|it| it.with_file_name("../share/doc/tightpack/annotate"));
    let places = installed.into_iter().chain([concat!(env!("CARGO_MANIFEST_DIR"), "/../annotate").into()]);
    places.filter_map(|it| it.canonicalize().ok()).find(|it| it.join("Cargo.toml").exists())
}

fn with_dependency(manifest: &str, library: &Path, features: &BTreeSet<&str>) -> Result<String> {
    let mut document: DocumentMut = manifest.parse()?;
    let mut dependency =
        InlineTable::from_iter([("path", library.to_str().context("its path is not UTF-8")?)]);
    dependency
        .extend((!features.is_empty()).then(|| ("features", Array::from_iter(features.iter().copied()))));
    let all = document.entry("dependencies").or_insert(toml_edit::table()).as_table_like_mut();
    all.context("its dependencies are no table")?.entry("tightpack").or_insert(toml_edit::value(dependency));
    Ok(document.to_string().replace("\r\n", "\n").replace('\n', line_ending(manifest)))
}

/// Adds the derives and the dependency for new records, and makes the edits of `tightpack fix`. What that leaves, the build reports.
pub fn provide(copy: &mut Copy, all: &[&Annotation], library: Option<&Path>) -> Result<()> {
    let mut manifests = BTreeMap::<_, BTreeSet<_>>::new();
    let manifest = |copy: &Copy, file: &Path| {
        file.ancestors().map(|it| it.join("Cargo.toml")).find(|it| copy.original(it).is_some())
    };
    for it in all {
        let features = manifest(copy, &it.file).map(|it| manifests.entry(it).or_default());
        match &it.needs {
            Needs::Nothing => {}
            Needs::Feature(name) => features.into_iter().for_each(|it| _ = it.insert(&**name)),
            Needs::Derive(file, name) => {
                copy.write(file, derive_pack(&fs::read_to_string(copy.root.join(file))?, name).as_bytes())?;
                manifest(copy, file).map(|it| manifests.entry(it).or_default());
            }
        }
    }
    let Some(first) = manifests.keys().next() else { return Ok(()) };
    let library = library.map(Path::to_owned).or_else(own_library);
    let library = library.context("cannot find the tightpack crate; name its folder with --crate")?;
    for (file, features) in &manifests {
        let new = with_dependency(&fs::read_to_string(copy.root.join(file))?, &library, features);
        copy.write(
            file,
            new.with_context(|| format!("cannot add the dependency to '{}'", file.display()))?.as_bytes(),
        )?;
    }
    let mut fix = Command::new(env::current_exe()?);
    fix.args(["fix", "--allow-no-vcs", "--workspace"]).current_dir(copy.root.join(first).with_file_name(""));
    fix.stdin(Stdio::null()).output().context("cannot run 'tightpack fix'").map(drop)
}
