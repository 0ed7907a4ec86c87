//! Which chains a log accepts (RFC 6962 section 3.1).
//!
//! A log should also record misissued certificates. So it only checks that the certificates parse, and
//! that CAs signed the chain up to an accepted root. It ignores dates, revocation, constraints and
//! alternative signatures.

use alloc::sync::Arc;

use serde_json::{Value, json};

use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::text::base64;
use crate::crypto::{Algorithm, KeyCache};
use crate::ct::entry::{self, Entry};
use crate::path;
use crate::x509::{self, Certificate};

const KEY_CACHE_BYTES: usize = 8 << 20;

/// A certificate, and then its issuers in order.
type Chain = Vec<Arc<Certificate>>;

/// The roots under which the log takes submissions.
pub struct Roots {
    certificates: Vec<Arc<Certificate>>,
    keys: KeyCache,
}

impl Roots {
    pub fn load(bytes: &[u8]) -> Result<Self> {
        let mut certificates = x509::load_certificates(bytes)?;
        certificates.sort_by(|one, other| one.der().cmp(other.der()));
        certificates.dedup_by(|one, other| one.der() == other.der());
        Ok(Self { certificates, keys: KeyCache::new(KEY_CACHE_BYTES) })
    }

    fn check_link(&self, issuer: &Certificate, is_root: bool, subject: &Certificate) -> Result<()> {
        ensure!(
            subject.issuer == issuer.subject,
            NoPath,
            "{subject}: its issuer is not the next certificate, {issuer}"
        );
        ensure!(!entry::is_precertificate(issuer), NotACa, "{issuer}: a precertificate cannot issue");
        path::may_issue(issuer, is_root).within(issuer)?;
        let signed = &subject.signed;
        let algorithm = Algorithm::parse(&signed.algorithm).within(subject)?;
        self.keys.verify(&issuer.key, algorithm, &signed.tbs, &signed.signature).map(drop).within(subject)
    }

    /// Adds the root if it was left out, and drops any cross-certificates that lead past it.
    fn anchor(&self, chain: &mut Chain) -> Result<()> {
        let mut first_failure = None;
        for index in (0..chain.len()).rev() {
            let top = &chain[index];
            let is_root = self.certificates.binary_search_by(|root| root.der().cmp(top.der())).is_ok();
            // An accepted root is handled in the next round, as the issuer of the certificate below it.
            if is_root && index > 0 {
                continue;
            }
            let next = chain.get(index + 1);
            let fits = |root: &&Arc<Certificate>| {
                root.subject == top.issuer && next.is_none_or(|next| next.certifies_same(root))
            };
            for root in self.certificates.iter().filter(fits) {
                match self.check_link(root, true, top) {
                    Ok(()) => {
                        chain.truncate(index + 1);
                        chain.push(Arc::clone(root));
                        return Ok(());
                    }
                    Err(error) => _ = first_failure.get_or_insert(error),
                }
            }
        }
        Err(first_failure
            .unwrap_or_else(|| error!(NoPath, "the chain does not lead to a root that this log accepts")))
    }

    pub fn first(&self) -> Option<&[u8]> {
        self.certificates.first().map(|root| &root.der()[..])
    }

    /// The reply to `get-roots`.
    pub fn to_json(&self) -> Value {
        json!({ "certificates": self.certificates.iter().map(|root| base64(root.der())).collect::<Value>() })
    }

    /// The entry for a submitted chain, and the chain as it is stored, up to its root.
    pub fn admit(&self, mut chain: Chain, precertificate: bool) -> Result<(Entry, Chain)> {
        let first = Arc::clone(chain.first().ok_or_else(|| error!(Malformed, "the chain is empty"))?);
        ensure!(
            entry::is_precertificate(&first) == precertificate,
            Malformed,
            "{first}: precertificates, and only they, go to add-pre-chain"
        );
        self.anchor(&mut chain)?;
        // Links are checked from the root down, so that a submitter cannot make us use or cache a key that
        // no root has certified.
        for link in chain[..chain.len() - 1].windows(2).rev() {
            self.check_link(&link[1], false, &link[0])?;
        }

        if precertificate {
            ensure!(
                first.signed.item(entry::SCT_LIST).is_none(),
                Malformed,
                "{first}: a precertificate cannot hold SCTs"
            );
            if let Some(ca) = chain.get(2) {
                let only_signs_precertificates =
                    ca.purposes()?.is_some_and(|purposes| purposes == [entry::PRECERTIFICATE_SIGNING]);
                ensure!(!only_signs_precertificates, NotACa, "{ca}: it may sign only precertificates");
            }
        }
        Ok((Entry::submitted(&first, &chain[1..]).within(&first)?, chain))
    }
}
