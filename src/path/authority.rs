//! Whether each issuer of a chain may issue (RFC 5280 6.1.4 (k) to (n)).

use super::outcome::each;
use crate::base::error::Result;
use crate::context::{Chain, Checked};
use crate::x509::Certificate;

pub fn may_issue(certificate: &Certificate, is_anchor: bool) -> Result<()> {
    // A version 1 root cannot say that it is a CA; trusting it says so.
    let old_root = is_anchor && certificate.version == 1 && certificate.is_self_issued();
    ensure!(certificate.is_ca() || old_root, NotACa, "it issued a certificate, but is not a CA");

    let may_sign = certificate.key_usage.is_none_or(|usage| usage.key_cert_sign());
    ensure!(may_sign, KeyUsage, "it issued a certificate, but its keyUsage lacks keyCertSign");
    Ok(())
}

/// Whether the certificate at `index` may issue all that stands below it.
pub(super) fn check_issuer(chain: &Chain, index: usize) -> Result<()> {
    may_issue(chain[index], index == chain.len() - 1)?;
    let below = chain[1..index].iter().filter(|lower| !lower.is_self_issued()).count();
    if let Some(most) = chain[index].basic_constraints.and_then(|constraints| constraints.path_length) {
        ensure!(below as u64 <= most, PathTooLong, "it allows {most} CAs below it, and the path has {below}");
    }
    Ok(())
}

pub(super) fn check_depth(intermediates: usize, most: usize) -> Result<()> {
    ensure!(
        intermediates <= most,
        PathTooLong,
        "the request allows {most} intermediates, and the path has {intermediates}"
    );
    Ok(())
}

pub(super) fn check(chain: &Chain, most_intermediates: usize) -> Checked {
    each(chain, |index, _| {
        let Some(intermediates) = index.checked_sub(1) else { return Ok(()) };
        check_issuer(chain, index)?;
        check_depth(intermediates, most_intermediates)
    })
}
