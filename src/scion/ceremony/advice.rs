//! What no rule forbids in a TRC, but its voters will hardly want.

use crate::base::findings::Finding;
use crate::base::prelude::*;
use crate::crypto::KeyInfo;
use crate::platform::HashMap;
use crate::scion::{Trc, Type};

pub fn about(trc: &Trc, predecessor: Option<&Trc>) -> Vec<Finding> {
    let (id, start, mut warnings) = (trc.payload.id, trc.payload.validity.not_before, Vec::new());
    if let Some(old) = predecessor.map(|old| &old.payload) {
        let end = old.grace_end();
        if old.validity.check(start).is_err() {
            let message = format!("{id} begins at {start}, which is outside the validity of {}", old.id);
            warnings.push(Finding::new("trc-start", message));
        } else if start < end {
            let message = format!(
                "{id} ends the grace period of {} at {start}, not at {end}; any root that it withdrew stops counting",
                old.id
            );
            warnings.push(Finding::new("trc-ends-grace", message));
        }
    }
    if trc.roots().next().is_none() {
        warnings
            .push(Finding::new("trc-no-root", format!("{id} has no root, so no chain can verify under it")));
    }
    let mut keys = HashMap::new();
    for voter in
        trc.payload.certificates.iter().filter(|certificate| Type::of(certificate) != Some(Type::Root))
    {
        if let Some(other) =
            KeyInfo::parse(&voter.key).ok().and_then(|info| keys.insert(info.key.to_vec(), voter))
        {
            warnings
                .push(Finding::new("trc-shared-key", format!("{voter} votes with the same key as {other}")));
        }
    }
    warnings
}
