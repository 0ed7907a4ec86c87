//! Roots from directories, and the system's own. These are the only files that the library reads.

use super::Builder;
use crate::error::{Result, Within};
use crate::findings::Finding;
use crate::input::{self, Kind};
use crate::platform::files;
use crate::text::quote;
use crate::{features, x509};

/// Debian and Alpine; Fedora, old and new; openSUSE; Alpine's minimal image.
const SYSTEM_BUNDLES: [&[u8]; 5] = [
    b"/etc/ssl/certs/ca-certificates.crt",
    b"/etc/pki/tls/certs/ca-bundle.crt",
    b"/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
    b"/etc/ssl/ca-bundle.pem",
    b"/etc/ssl/cert.pem",
];
const SYSTEM_DIRECTORY: &[u8] = b"/etc/ssl/certs";

/// As `openssl rehash` names them, such as 4042bcee.0. Servers keep their own certificates in the
/// system's directory too, and those are not roots.
fn is_hashed(name: &[u8]) -> bool {
    matches!(name.split_at_checked(8), Some((hash, [b'.', number @ ..]))
        if hash.iter().all(u8::is_ascii_hexdigit) && !number.is_empty() && number.iter().all(u8::is_ascii_digit))
}

impl Builder {
    /// Says whether any file had a root.
    fn add_anchor_files(&mut self, directory: &[u8], wanted: impl Fn(&[u8]) -> bool) -> Result<bool> {
        let mut has_root = false;
        for name in files::list(directory)?.iter().filter(|name| wanted(name)) {
            let path = [directory, b"/", name].concat();
            // A file that cannot be read may be one that distrusts a root.
            let content = files::read(&path)?;
            match x509::load_anchors(&content) {
                Ok(anchors) => has_root = self.add_loaded_anchors(anchors).map(|()| true)?,
                Err(error) if input::mentions(&content, b"TRUSTED CERTIFICATE") => {
                    return Err(error.within(quote(&path)));
                }
                Err(error) => {
                    let is_something_else = input::read(&content, &Kind::BESIDE_CERTIFICATES).is_ok()
                        || !(content.starts_with(b"0") || input::mentions(&content, b"CERTIFICATE--"));
                    if !is_something_else {
                        let message = format!("not trusted: {}: {}", quote(&path), error.message);
                        self.warnings.push(Finding::new("anchor-passed-over", message));
                    }
                }
            }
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

    /// Whoever sets either variable has chosen the roots, so the system's own are then left out.
    pub fn add_system_anchors(&mut self) -> Result<()> {
        features::FILES.require()?;
        match [files::setting("SSL_CERT_FILE"), files::setting("SSL_CERT_DIR")] {
            [None, None] => {
                let bundle = SYSTEM_BUNDLES.into_iter().find(|path| files::exists(path));
                self.add_bundle_and(bundle, [SYSTEM_DIRECTORY].into_iter(), is_hashed)
            }
            [bundle, directories] => {
                let directories = directories.iter().flat_map(|list| list.split(|byte| *byte == b':'));
                self.add_bundle_and(bundle.as_deref(), directories, |_| true)
            }
        }
    }

    fn add_bundle_and<'a>(
        &mut self,
        bundle: Option<&[u8]>,
        directories: impl Iterator<Item = &'a [u8]>,
        wanted: fn(&[u8]) -> bool,
    ) -> Result<()> {
        let mut has_root = bundle.is_some();
        if let Some(path) = bundle {
            self.add_anchors(&files::read(path)?).within(quote(path))?;
        }
        for directory in directories.filter(|path| files::exists(path)) {
            has_root |= self.add_anchor_files(directory, wanted)?;
        }
        ensure!(
            has_root,
            InvalidArgument,
            "the system has no roots; install ca-certificates, or set SSL_CERT_FILE"
        );
        Ok(())
    }
}
