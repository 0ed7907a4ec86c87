//! Roots from directories, and the system's own. These are the only files that the library reads.

use super::Builder;
use crate::asn1::{elements, tag};
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::findings::Finding;
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::input::{self, Kind};
use crate::platform::files;
use crate::x509;

/// Debian and Alpine; Fedora, old and new; openSUSE; Alpine's minimal image and macOS.
#[cfg(not(all(windows, not(bare_metal))))]
const SYSTEM_BUNDLES: [&[u8]; 5] = [
    b"/etc/ssl/certs/ca-certificates.crt",
    b"/etc/pki/tls/certs/ca-bundle.crt",
    b"/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
    b"/etc/ssl/ca-bundle.pem",
    b"/etc/ssl/cert.pem",
];
const SYSTEM_DIRECTORY: &[u8] = b"/etc/ssl/certs";
/// What parts the directories of SSL_CERT_DIR.
const LIST_SEPARATOR: u8 = if cfg!(windows) { b';' } else { b':' };

/// As `openssl rehash` names them, such as 4042bcee.0. Servers keep their own certificates in the
/// system's directory too, and those are not roots.
fn is_hashed(name: &[u8]) -> bool {
    matches!(name.split_at_checked(8), Some((hash, [b'.', number @ ..]))
        if hash.iter().all(u8::is_ascii_hexdigit) && !number.is_empty() && number.iter().all(u8::is_ascii_digit))
}

/// In DER, OpenSSL writes trust settings as a second SEQUENCE after the certificate.
fn may_have_trust_settings(content: &[u8]) -> bool {
    let sequences =
        elements(content).map_while(|element| element.ok().filter(|element| element.tag == tag::SEQUENCE));
    input::mentions(content, b"TRUSTED CERTIFICATE") || sequences.count() > 1
}

impl Builder {
    fn pass_over(&mut self, path: &[u8], why: &str) {
        self.warnings
            .push(Finding::new("anchor-passed-over", format!("not trusted: {}: {why}", quote(path))));
    }

    /// Says whether the file had a root.
    fn add_anchor_file(&mut self, path: &[u8]) -> Result<bool> {
        if !files::exists(path)? {
            self.pass_over(path, "it is a link to nothing");
            return Ok(false);
        }
        // A file that cannot be read may be one that distrusts a root.
        let content = files::read(path)?;
        input::refuse_p11_kit(&content)?;
        match x509::read_anchors(&content) {
            Ok(file) => {
                if file.has_crls {
                    self.stray_crls.note(&quote(path), &content);
                }
                let anchors: Vec<_> =
                    file.anchors.into_iter().map(|anchor| anchor.in_file(&quote(path))).collect();
                let has_root = anchors.iter().any(|anchor| anchor.certificate().is_some());
                self.add_loaded_anchors(anchors).map(|()| has_root)
            }
            Err(_) if input::read(&content, &Kind::BESIDE_CERTIFICATES).is_ok() => {
                if input::read(&content, &[Kind::Crl]).is_ok() {
                    self.stray_crls.note(&quote(path), &content);
                }
                Ok(false)
            }
            Err(error) if may_have_trust_settings(&content) => Err(error),
            Err(error) => {
                if input::is_binary(&content) || input::mentions(&content, b"CERTIFICATE--") {
                    self.pass_over(path, &error.message);
                }
                Ok(false)
            }
        }
    }

    /// Says whether any file had a root.
    fn add_anchor_files(&mut self, directory: &[u8], wanted: impl Fn(&[u8]) -> bool) -> Result<bool> {
        let mut has_root = false;
        for name in files::list(directory).within(quote(directory))?.iter().filter(|name| wanted(name)) {
            let path = [directory, b"/", name].concat();
            has_root |= self.add_anchor_file(&path).within(quote(&path))?;
        }
        Ok(has_root)
    }

    pub fn add_anchor_directory(&mut self, directory: &[u8]) -> Result<()> {
        features::FILES.require()?;
        ensure!(
            self.add_anchor_files(directory, |_| true)?,
            Malformed,
            "{} has no certificate",
            quote(directory)
        );
        Ok(())
    }

    #[cfg(all(windows, not(bare_metal)))]
    fn add_windows_anchors(&mut self) -> Result<()> {
        use crate::platform::windows_store;
        let (roots, distrusted) = (windows_store::roots()?, windows_store::distrusted()?);
        let mut has_root = false;
        for (stored, is_root) in
            roots.iter().map(|root| (root, true)).chain(distrusted.iter().map(|other| (other, false)))
        {
            // Windows distrusts a certificate by its hash, and one that does not parse is in no path.
            match x509::Certificate::parse(stored.der.clone().into()) {
                Ok(mut certificate) => {
                    certificate.trust = x509::extensions::TrustSettings::parse(&stored.trust)?;
                    self.add_anchor(&certificate.into())?;
                    has_root |= is_root;
                }
                Err(error) => self.pass_over(b"a certificate of the system's store", &error.message),
            }
        }
        ensure!(
            has_root,
            InvalidArgument,
            "the certificate store has no roots; add one, or set SSL_CERT_FILE"
        );
        Ok(())
    }

    /// Whoever sets either variable has chosen the roots, so the system's own are then left out.
    pub fn add_system_anchors(&mut self) -> Result<()> {
        features::FILES.require()?;
        let (bundle, directories) = match [files::setting("SSL_CERT_FILE"), files::setting("SSL_CERT_DIR")] {
            #[cfg(all(windows, not(bare_metal)))]
            [None, None] => return self.add_windows_anchors(),
            #[cfg(not(all(windows, not(bare_metal))))]
            [None, None] => {
                let first_there = |paths: &[&[u8]]| {
                    paths.iter().find(|path| files::exists(path) != Ok(false)).map(|path| path.to_vec())
                };
                (first_there(&SYSTEM_BUNDLES), first_there(&[SYSTEM_DIRECTORY]))
            }
            [bundle, directories] => (bundle, directories),
        };
        let mut has_root = bundle.is_some();
        if let Some(path) = bundle {
            files::read(&path).and_then(|content| self.add_anchors(&content)).within(quote(&path))?;
        }
        for directory in directories
            .iter()
            .flat_map(|list| list.split(|byte| *byte == LIST_SEPARATOR))
            .filter(|path| !path.is_empty())
        {
            if files::exists(directory).within(quote(directory))? {
                let is_systems = directory.strip_suffix(b"/").unwrap_or(directory) == SYSTEM_DIRECTORY;
                has_root |= self.add_anchor_files(directory, |name| !is_systems || is_hashed(name))?;
            } else {
                self.pass_over(directory, "there is no such directory");
            }
        }
        ensure!(
            has_root,
            InvalidArgument,
            "the system has no roots; install ca-certificates, or set SSL_CERT_FILE"
        );
        Ok(())
    }
}
