//! Puts the header's declarations under headings. cbindgen writes all constants, then all types,
//! then all functions, which leaves what most callers need far down.

use std::fs;
use std::path::Path;

use crate::base::prelude::*;

const FIRST_HEADING: &str = "Start here: verifying a chain";
/// A whole verification, in the order of its calls.
const FIRST: &[&str] = &[
    "CERTSHIFT_OK",
    "certshift_verifier_builder_new",
    "certshift_verifier_builder_add_anchors",
    "certshift_verifier_builder_build",
    "certshift_request_new",
    "certshift_request_add_certs",
    "certshift_request_set_host",
    "certshift_request_set_time",
    "certshift_verify",
    "certshift_status_name",
    "certshift_last_error",
    "certshift_report_text",
    "certshift_report_free",
    "certshift_request_free",
    "certshift_verifier_free",
    "certshift_verifier_builder_free",
];

/// Each further heading, with the files of `src/ffi` whose declarations stand under it.
const SECTIONS: &[(&str, &[&str])] = &[
    ("Statuses", &["../base/status.rs"]),
    ("A verifier's trust and options", &["builder.rs"]),
    ("Requests", &["request.rs", "revocation.rs"]),
    ("Verifiers, and other checks of a chain or an object", &["verify.rs"]),
    ("Reports and paths", &["results.rs", "report.rs", "path.rs"]),
    ("Certificates", &["cert.rs", "cert_fields.rs"]),
    ("The version, times and buffers", &["general.rs", "buffer.rs"]),
    ("Signed data", &["data.rs", "stream.rs"]),
    ("Witnessed proofs", &["tlog.rs"]),
    ("Merkle Tree Certificates", &["mtc.rs"]),
    ("Paired (delta) certificates", &["delta.rs"]),
    ("Root rollover", &["rollover.rs"]),
    ("Keys and issuing", &["context.rs", "signer.rs", "issue.rs"]),
    ("Merkle trees", &["merkle.rs"]),
    ("Certificate Transparency: logs, SCTs and tree heads", &["ct/logs.rs", "ct/sct.rs", "ct/head.rs"]),
    (
        "Certificate Transparency: following a log",
        &["ct/reader.rs", "ct/audit.rs", "ct/entry.rs", "ct/messages.rs"],
    ),
    ("Certificate Transparency: running a log", &["ct/tiled_server.rs", "ct/server.rs"]),
    ("SCION: certificates, TRCs and the store", &["scion/cert.rs", "scion/trc.rs", "scion/store.rs"]),
    ("SCION: messages and segments", &["scion/message.rs", "scion/segment.rs", "scion/exchange.rs"]),
    ("SCION: signing and renewal", &["scion/signing.rs", "scion/renewal.rs"]),
    ("SCION: setting up an ISD", &["scion/ceremony.rs"]),
];

/// One constant, type or function, with its comment.
struct Declaration<'a> {
    text: &'a str,
    /// The identifiers of its code.
    words: Vec<&'a str>,
    name: &'a str,
}

impl<'a> Declaration<'a> {
    fn parse(text: &'a str) -> Self {
        let words_of = |code: &'a str| {
            code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
        };
        let code = text.rsplit_once(" */\n").map_or(text, |(_, code)| code);
        let name = match (code.strip_prefix("#define "), code.split_once("(*")) {
            (Some(after), _) | (_, Some((_, after))) => words_of(after).next(),
            _ => words_of(code.split('(').next().unwrap()).next_back(),
        };
        Self { text, words: words_of(code).collect(), name: name.unwrap() }
    }

    fn is_type(&self) -> bool {
        self.words[0] == "typedef"
    }

    /// Where a Rust file defines it.
    fn offset_in(&self, source: &str) -> Option<usize> {
        let name = self.name;
        let forms = [
            format!("fn {name}("),
            format!("const {name}:"),
            format!("type {name} "),
            format!("struct {name}"),
        ];
        forms.iter().find_map(|form| {
            let ends_there =
                |(at, _): &(usize, _)| !source[at + form.len()..].starts_with('_') || form.ends_with('(');
            source.match_indices(form).find(ends_there).map(|(at, _)| at)
        })
    }
}

/// Moves one declaration to `out`, after the types that it needs and that are not there yet.
fn write(name: &str, left: &mut Vec<Declaration>, out: &mut Vec<String>) {
    let Some(place) = left.iter().position(|declaration| declaration.name == name) else { return };
    let declaration = left.remove(place);
    for word in &declaration.words {
        if left.iter().any(|other| other.name == *word && other.is_type()) {
            write(word, left, out);
        }
    }
    out.push(declaration.text.into());
}

fn heading(number: usize, title: &str) -> String {
    let rule = "=".repeat(96);
    format!("/* {rule}\n * {number}. {title}\n * {rule} */")
}

pub fn contents() -> String {
    let titles = [FIRST_HEADING].into_iter().chain(SECTIONS.iter().map(|(title, _)| *title));
    let lines: String =
        (1..).zip(titles).map(|(number, title)| format!(" * {number:2}. {title}\n")).collect();
    format!("/*\n * Contents\n *\n{lines} */")
}

/// The declarations in their sections, with the headings between them.
pub fn arrange(declarations: &[&str], ffi: &Path) -> Vec<String> {
    let mut left: Vec<_> = declarations.iter().map(|text| Declaration::parse(text)).collect();
    let mut out = vec![heading(1, FIRST_HEADING)];
    write("certshift_status", &mut left, &mut out);
    for name in FIRST {
        assert!(left.iter().any(|declaration| declaration.name == *name), "{name} is not declared");
        write(name, &mut left, &mut out);
    }
    for (number, (title, files)) in (2..).zip(SECTIONS) {
        out.push(heading(number, title));
        for file in *files {
            let source = fs::read_to_string(ffi.join(file)).unwrap();
            let mut own: Vec<_> =
                left.iter().filter_map(|one| Some((one.offset_in(&source)?, one.name))).collect();
            own.sort();
            own.into_iter().for_each(|(_, name)| write(name, &mut left, &mut out));
        }
    }
    let homeless: Vec<_> = left.iter().map(|declaration| declaration.name).collect();
    assert!(homeless.is_empty(), "add the file of each of these to SECTIONS: {homeless:?}");
    out
}
