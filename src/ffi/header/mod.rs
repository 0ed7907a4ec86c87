//! include/certshift.h is generated. `make header` runs this test so that it rewrites the file.

mod sections;

use std::path::Path;
use std::{env, fs};

use crate::base::prelude::*;

/// What a declaration implies, so that each function's comment can be read alone.
fn implied_rules(comment: &str, declaration: &str) -> Option<String> {
    let (start, parameters) =
        declaration.strip_suffix(");")?.split_once('(').filter(|_| !declaration.starts_with("typedef"))?;
    let is_fallible = start.starts_with("certshift_status ") && !start.ends_with("_status");
    let statuses = if is_fallible && !comment.contains("Statuses") {
        " * Statuses: only the general ones.\n"
    } else {
        ""
    };
    let changed = parameters
        .split(',')
        .filter_map(|parameter| parameter.trim().strip_prefix("certshift_")?.split_once(" *"));
    Some(match changed.map(|(_, name)| name).find(|name| !name.starts_with('*')) {
        Some(handle) => format!("{statuses} * Threads: it needs `{handle}` alone.\n"),
        None => format!("{statuses} * Threads: any number at once.\n"),
    })
}

fn with_implied_rules(header: &str) -> String {
    let complete = |item: &str| {
        let (comment, declaration) = item.rsplit_once(" */\n")?;
        let gap = if comment.contains(" * Statuses") { "" } else { " *\n" };
        Some(format!("{comment}{gap}{} */\n{declaration}", implied_rules(comment, declaration)?))
    };
    header
        .split("\n\n")
        .map(|item| complete(item).unwrap_or_else(|| item.into()))
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// cbindgen leaves a negative constant bare, where it would bind to what stands around the macro.
fn with_parentheses(line: &str) -> String {
    match line.strip_prefix("#define ").and_then(|definition| definition.split_once(' ')) {
        Some((name, value)) if value.starts_with('-') => format!("#define {name} ({value})\n"),
        _ => format!("{line}\n"),
    }
}

fn version_macros() -> String {
    format!(
        "/**
 * The version of this header. certshift_version() gives that of the library.
 */
#define CERTSHIFT_VERSION \"{}\"
#define CERTSHIFT_VERSION_MAJOR {}
#define CERTSHIFT_VERSION_MINOR {}
#define CERTSHIFT_VERSION_PATCH {}",
        env!("CARGO_PKG_VERSION"),
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    )
}

/// Keeps cbindgen's opening and closing lines, and sorts what stands between them.
fn in_sections(header: &str, ffi: &Path) -> String {
    let items: Vec<_> = header.split("\n\n").collect();
    let first = items.iter().position(|item| item.starts_with("/**")).unwrap();
    let (mut linkage, declarations): (Vec<&str>, Vec<_>) =
        items[first..].iter().partition(|item| item.starts_with("#if") || item.starts_with("#endif"));
    let opening =
        [items[..first].join("\n\n"), version_macros(), sections::contents(), linkage.remove(0).into()];
    [&opening[..], &sections::arrange(&declarations, ffi), &[linkage.join("\n\n")]].concat().join("\n\n")
}

#[test]
fn the_committed_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut generated = Vec::new();
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap())
        .with_src(root.join("src/base/status.rs"))
        .with_src(root.join("src/ffi/mod.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    let generated: String = String::from_utf8(generated).unwrap().lines().map(with_parentheses).collect();
    let generated = in_sections(&with_implied_rules(&generated), &root.join("src/ffi")).into_bytes();
    let path = root.join("include/certshift.h");
    if env::var_os("CERTSHIFT_WRITE_HEADER").is_some() {
        fs::write(&path, &generated).unwrap();
    }
    assert!(fs::read(path).unwrap() == generated, "the header is stale: run `make header`");
}
