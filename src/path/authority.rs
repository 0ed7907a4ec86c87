//! Whether each issuer of a chain may issue (RFC 5280 6.1.4 (k) to (n)).

use super::search::Chain;
use super::validate::{Checked, each};
use crate::error::Result;
use crate::x509::Certificate;

pub fn may_issue(certificate: &Certificate, is_anchor: bool) -> Result<()> {
    // A version 1 root cannot say that it is a CA; trusting it says so.
    let old_root = is_anchor && certificate.version == 1 && certificate.is_self_issued();
    ensure!(certificate.is_ca() || old_root, NotACa, "it issued a certificate, but is not a CA");

    let may_sign = certificate.key_usage.is_none_or(|usage| usage.key_cert_sign());
    ensure!(may_sign, KeyUsage, "it issued a certificate, but its keyUsage lacks keyCertSign");
    Ok(())
}

pub(super) fn check(chain: &Chain, most_intermediates: usize) -> Checked {
    let anchor = chain.len() - 1;
    each(chain, |index, certificate| {
        if index == 0 {
            return Ok(());
        }
        may_issue(certificate, index == anchor)?;

        let below = chain[1..index].iter().filter(|lower| !lower.is_self_issued()).count();
        if let Some(most) = certificate.basic_constraints.and_then(|constraints| constraints.path_length) {
            ensure!(
                below as u64 <= most,
                PathTooLong,
                "it allows {most} CAs below it, and the path has {below}"
            );
        }
        let intermediates = index - 1;
        ensure!(
            intermediates <= most_intermediates,
            PathTooLong,
            "the request allows {most_intermediates} intermediates, and the path has {intermediates}"
        );
        Ok(())
    })
}
