//! The entries of a log, and the domains to look for in them.

use alloc::ffi::CString;

use crate::base::prelude::*;
use crate::platform::c::{c_char, size_t};
use once_cell::race::{OnceBool, OnceBox};

use crate::base::status::certshift_status;
use crate::base::time::Time;
use crate::ct::domains::Domains;
use crate::ct::entry::Leaf;
use crate::ct::log_entry::{LogEntry, Unhashed};
use crate::ffi::boundary::{
    bytes, c_string, create, given, given_for_ct, guard, lend, lend_number, lend_text, string,
};
use crate::ffi::buffer::certshift_buffer;
use crate::ffi::merkle::output_any_hash;

/// A certificate.
pub const CERTSHIFT_CT_ENTRY_X509: u32 = 71;
/// A precertificate.
pub const CERTSHIFT_CT_ENTRY_PRECERT: u32 = 72;
/// A leaf of a later version or type. It still has its place in the tree.
pub const CERTSHIFT_CT_ENTRY_OPAQUE: u32 = 73;
/// A leaf of a known type that cannot be read. It still has its place in the tree.
pub const CERTSHIFT_CT_ENTRY_DAMAGED: u32 = 74;

/// What C borrows as strings. Few entries are ever printed, so it is made on first use.
struct Texts {
    names: Vec<CString>,
    issuer: Option<CString>,
}

/// One entry of a log. Immutable, and borrowed from a reply; so is all that its accessors return.
pub struct certshift_ct_entry {
    pub(super) entry: LogEntry,
    texts: OnceBox<Texts>,
    /// Noted while matching, since a monitor asks for both and would read the entry twice.
    readable: OnceBool,
}

impl certshift_ct_entry {
    pub(super) fn new(entry: LogEntry) -> Self {
        Self { entry, texts: OnceBox::new(), readable: OnceBool::new() }
    }

    fn texts(&self) -> &Texts {
        self.texts.get_or_init(|| {
            let summary = self.entry.summary();
            let names = summary.printable_names().into_iter().map(c_string).collect();
            Box::new(Texts { names, issuer: summary.issuer().map(c_string) })
        })
    }
}

/// Without the feature no entry exists, and the code that reads one is dropped.
fn built(entry: Option<&certshift_ct_entry>) -> Option<&certshift_ct_entry> {
    entry.filter(|_| crate::base::features::CT.built)
}

fn leaf(entry: Option<&certshift_ct_entry>) -> Option<Leaf<'_>> {
    entry?.entry.leaf()
}

/// One of CERTSHIFT_CT_ENTRY_*.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_type(entry: Option<&certshift_ct_entry>) -> u32 {
    entry.map_or(0, |entry| match Leaf::parse(&entry.entry.leaf_input) {
        Ok(Some(leaf)) if leaf.is_precertificate => CERTSHIFT_CT_ENTRY_PRECERT,
        Ok(Some(_)) => CERTSHIFT_CT_ENTRY_X509,
        Ok(None) => CERTSHIFT_CT_ENTRY_OPAQUE,
        Err(_) => CERTSHIFT_CT_ENTRY_DAMAGED,
    })
}

/// The timestamp of the entry's SCT; 0 if it is opaque or damaged.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_timestamp_ms(entry: Option<&certshift_ct_entry>) -> u64 {
    leaf(entry).map_or(0, |leaf| leaf.timestamp)
}

/// The DER of the certificate, or of a precertificate's TBSCertificate; NULL if the entry is
/// opaque or damaged.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_der(
    entry: Option<&certshift_ct_entry>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(leaf(entry).map(|leaf| leaf.der), len)
}

/// The MerkleTreeLeaf.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_leaf_input(
    entry: Option<&certshift_ct_entry>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(entry.map(|entry| &entry.entry.leaf_input[..]), len)
}

/// The hash of the MerkleTreeLeaf.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_leaf_hash(entry: Option<&certshift_ct_entry>) -> *const u8 {
    lend(entry.map(|entry| &entry.entry.leaf_hash[..]), None)
}

/// The chain, as RFC 6962 section 4.6 encodes it; NULL from a data tile. The tree does not cover it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_extra_data(
    entry: Option<&certshift_ct_entry>,
    len: Option<&mut size_t>,
) -> *const u8 {
    let extra_data = entry.and_then(|entry| match &entry.entry.unhashed {
        Unhashed::ExtraData(extra_data) => Some(&extra_data[..]),
        Unhashed::Tiled { .. } => None,
    });
    lend(extra_data, len)
}

/// The entry's index in the log.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_index(entry: Option<&certshift_ct_entry>) -> u64 {
    entry.map_or(0, |entry| entry.entry.index)
}

/// Whether all of the entry's names could be read. One that is not readable may hide a name, so a
/// person should see it. The accessors below still give what was found. They are lenient, and read
/// only the hashed part.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_is_readable(entry: Option<&certshift_ct_entry>) -> bool {
    built(entry).is_some_and(|entry| entry.readable.get_or_init(|| entry.entry.summary().readable))
}

/// A common name or dNSName, escaped; NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_name(
    entry: Option<&certshift_ct_entry>,
    index: size_t,
) -> *const c_char {
    lend_text(built(entry).and_then(|entry| entry.texts().names.get(index)))
}

/// The issuer's name, escaped; NULL if it cannot be read.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_issuer(entry: Option<&certshift_ct_entry>) -> *const c_char {
    lend_text(built(entry).and_then(|entry| entry.texts().issuer.as_ref()))
}

/// The content of the serial number's INTEGER; NULL if it cannot be read.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_serial(
    entry: Option<&certshift_ct_entry>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(built(entry).and_then(|entry| entry.entry.summary().serial), len)
}

/// Stores the certificate's dates, and says whether both could be read.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_validity(
    entry: Option<&certshift_ct_entry>,
    not_before: Option<&mut i64>,
    not_after: Option<&mut i64>,
) -> bool {
    let [start, end] = built(entry).map_or([None; 2], |entry| entry.entry.summary().validity());
    lend_number(start.map(Time::seconds), not_before) & lend_number(end.map(Time::seconds), not_after)
}

/// The entry as a JSON object, with "index", "type", "timestamp_ms", "leaf_hash", "readable",
/// "names", "issuer", "serial", "not_before" and "not_after". What cannot be read is null. The
/// caller frees `*json`.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_json(
    entry: Option<&certshift_ct_entry>,
    json: Option<&mut *mut certshift_buffer>,
) -> certshift_status {
    create(json, || Ok(certshift_buffer::new(given_for_ct(entry, "entry")?.entry.to_json().to_string())))
}

/// The whole precertificate, as the log sent it; NULL if there is none. The tree does not cover it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_precertificate(
    entry: Option<&certshift_ct_entry>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(built(entry).and_then(|entry| entry.entry.precertificate()), len)
}

/// The DER of an issuer in the extra_data, counted from the nearest; NULL past the last, and from a
/// data tile. The tree does not cover it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_entry_chain_cert(
    entry: Option<&certshift_ct_entry>,
    index: size_t,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(built(entry).and_then(|entry| entry.entry.issuer(index)), len)
}

/// Stores the SHA-256 of an issuer, from either kind of log; INVALID_ARGUMENT past the last. The
/// tree does not cover it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_entry_chain_fingerprint(
    entry: Option<&certshift_ct_entry>,
    index: size_t,
    fingerprint: *mut u8,
) -> certshift_status {
    let find = || {
        given_for_ct(entry, "entry")?
            .entry
            .issuer_fingerprint(index)
            .ok_or_else(|| error!(InvalidArgument, "the entry has no issuer {index}"))
    };
    // SAFETY: the header's contract for hashes.
    unsafe { output_any_hash(fingerprint, find) }
}

/// The domains that a monitor watches for. Once it is filled, any number of threads may match with it.
pub struct certshift_ct_domains(Domains);

/// An empty set of domains. Never NULL. The caller frees it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_domains_new() -> Box<certshift_ct_domains> {
    Box::new(certshift_ct_domains(Domains::default()))
}

/// Frees a set of domains.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_domains_free(domains: Option<Box<certshift_ct_domains>>) {
    drop(domains);
}

/// Adds a domain such as "example.com", and with it all names below. "." is every name.
///
/// Statuses: LIMIT_EXCEEDED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_domains_add(
    domains: Option<&mut certshift_ct_domains>,
    domain: *const c_char,
) -> certshift_status {
    // SAFETY: the header's contract for strings.
    guard(|| given(domains, "domains")?.0.add(unsafe { string(domain, "domain") }?))
}

/// Adds the domains of a file, one on each line. `#` starts a comment. After a failure the lines
/// before it have been added.
///
/// Statuses: MALFORMED, LIMIT_EXCEEDED, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_ct_domains_add_list(
    domains: Option<&mut certshift_ct_domains>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    guard(|| {
        // SAFETY: the header's contract for bytes.
        let data = unsafe { bytes(data, len, "data") }?;
        given(domains, "domains")?.0.add_list(data)
    })
}

/// A domain that one of the entry's names equals, is below, or covers as a wildcard; NULL if there
/// is none. Case and a final dot do not count. Borrowed from the domains.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_ct_domains_match(
    domains: Option<&certshift_ct_domains>,
    entry: Option<&certshift_ct_entry>,
) -> *const c_char {
    let found = domains.zip(built(entry)).and_then(|(domains, entry)| {
        let summary = entry.entry.summary();
        entry.readable.get_or_init(|| summary.readable);
        domains.0.first_match(&summary)
    });
    lend(found.map(str::as_bytes), None).cast()
}
