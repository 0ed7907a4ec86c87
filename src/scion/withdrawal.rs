//! When a root stops being trusted, and which TRC is the cause.

use super::chain::Anchored;
use super::trust::Trust;
use super::{Trc, TrcId};
use crate::base::error::Error;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::link::{LinkCheck, Origin};
use crate::x509::Certificate;

/// The last second at which a chain is accepted, if that is before its AS certificate expires.
pub struct EarlyEnd {
    pub last_second: Time,
    pub cause: String,
}

/// A root that is issued anew for the same name and key still vouches for the same CAs.
fn lists(trc: &Trc, root: &Certificate) -> bool {
    trc.roots().any(|known| known.certifies_same(root))
}

impl Trust {
    /// Of the TRCs up to `newest`, the first after the last one that lists the root.
    fn withdrawer(&self, root: &Certificate, newest: TrcId) -> Option<TrcId> {
        let mut later = None;
        for trc in self.trcs().rev().filter(|trc| trc.payload.id <= newest) {
            if lists(trc, root) {
                return later;
            }
            later = Some(trc.payload.id);
        }
        None
    }

    /// Says why no root that counts at `time` has signed a CA's certificate.
    pub fn no_root_for(&self, ca: &Certificate, links: &dyn LinkCheck, time: Time) -> Error {
        let issuer = &ca.issuer;
        let Some(in_force) = self.in_force(time).map(|trc| trc.payload.id) else {
            return error!(NoPath, "{ca}: no trusted root named \"{issuer}\" signed it");
        };
        // Only one signature is checked, since anyone can send a CA certificate.
        let is_named =
            |root: &Certificate| root.subject == *issuer && root.may_be_key(ca.authority_key_id.as_ref());
        let named = self.trcs().rev().find_map(|trc| trc.roots().find(|root| is_named(root)));
        if let Some(root) =
            named.filter(|root| links.check_certificate(root, ca, Origin::Anchored).result().is_ok())
        {
            if let Some(next) = self.trcs().find(|trc| trc.payload.id > in_force && lists(trc, root)) {
                let (id, start) = (next.payload.id, next.payload.validity.not_before);
                return error!(NoPath, "{ca}: its root comes with {id}, which begins at {start}");
            }
            if let Some(id) = self.withdrawer(root, in_force) {
                return error!(
                    NoPath,
                    "{ca}: {id} withdrew its root; the AS needs a chain under a current one"
                );
            }
        }
        error!(
            NoPath,
            "{ca}: no root of {in_force} named \"{issuer}\" signed it; that root was withdrawn, or a newer TRC is missing"
        )
    }

    /// Looks ahead from `time`, at which the chain is valid, under the TRCs that the store has now.
    pub fn early_end(&self, anchored: &Anchored, time: Time) -> Option<EarlyEnd> {
        let (root, own_end) = (&*anchored.root, anchored.chain.leaf.validity.not_after);
        let counts_at = |time| {
            let is_valid_copy =
                |known: &Certificate| known.certifies_same(root) && known.validity.check(time).is_ok();
            self.roots(time).is_ok_and(|roots| roots.certificates.iter().any(|known| is_valid_copy(known)))
        };
        let second = |seconds: i64| Time::nearest(seconds.saturating_mul(1000));
        // The roots that count can change only after one of these seconds.
        let of_trcs = self.trcs().flat_map(|trc| {
            let (start, end) =
                (trc.payload.validity.not_before.seconds(), trc.payload.validity.not_after.seconds());
            [start - 1, trc.payload.grace_end().seconds(), end]
        });
        let last = of_trcs
            .chain(self.bare_roots.iter().map(|root| root.validity.not_after.seconds()))
            .filter(|last| (time.seconds()..own_end.seconds()).contains(last) && !counts_at(second(last + 1)))
            .min()?;
        let cause = match self.in_force(second(last + 1)).map(|trc| trc.payload.id) {
            None => "its root expires".into(),
            Some(then) => match self.withdrawer(root, then) {
                Some(id) => format!("{id} withdraws its root"),
                None => format!("{then} expires, and the store has no TRC that carries on from it"),
            },
        };
        Some(EarlyEnd { last_second: second(last), cause })
    }
}
