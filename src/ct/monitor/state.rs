//! A monitor's exported state.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use super::{Monitor, Watched};
use crate::base::blob::Format;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::wire::{self, Reader};
use crate::ct::auditor::{self, Known};
use crate::ct::{Head, Log, Sct};
use crate::merkle::Range;

const FORMAT: Format = Format { tag: b"CSCM", what: "the state of a monitor" };

impl Monitor {
    pub fn export(&self) -> Result<Vec<u8>> {
        let mut out = self.log.id.to_vec();
        self.known.write(&mut out)?;
        self.confirmed.write(&mut out);
        Head::write(self.target(), &mut out)?;
        self.reached.write(&mut out);
        // Version 1 where it is enough, so that an older release can read it too.
        let version = if self.proved == self.confirmed { 1 } else { 2 };
        if version == 2 {
            self.proved.write(&mut out);
        }
        for watched in self.watched.values() {
            wire::put_vector(&mut out, 3, &watched.promise.sct.encode()?)?;
            wire::put_vector(&mut out, 3, &watched.promise.leaf)?;
            out.push(watched.seen.into());
            Head::write(watched.missed.as_ref(), &mut out)?;
        }
        Ok(FORMAT.seal_version(version, &out))
    }

    pub fn import(log: Arc<Log>, blob: &[u8]) -> Result<Self> {
        let (version, mut reader) = FORMAT.open_up_to(2, blob)?;
        auditor::require_same_log(&log, &reader.array()?)?;
        let (known, confirmed) = (Known::read(&log, &mut reader)?, Range::read(&mut reader)?);
        let (target, reached) = (Head::read(&log, &mut reader)?, Range::read(&mut reader)?);
        let proved = if version == 1 { confirmed.clone() } else { Range::read(&mut reader)? };
        let is_between = proved == confirmed
            || proved.start() == 0
                && (confirmed.end().saturating_add(1)..=reached.end()).contains(&proved.end());
        let fits_head = known.newest.as_ref().map_or(confirmed == Range::default(), |head| {
            confirmed.end() == head.size && confirmed.root() == Ok(head.root)
        });
        let fits_target = target.as_ref().map_or(reached == confirmed, |target| {
            reached.start() == 0 && (confirmed.end()..target.size).contains(&reached.end())
        });
        ensure!(
            fits_head && fits_target && is_between,
            Malformed,
            "the monitor's hashes do not fit its tree heads"
        );
        let mut watched = BTreeMap::new();
        while !reader.is_empty() {
            let entry = read_watched(&log, &mut reader)?;
            watched.insert(entry.promise.leaf_hash(), entry);
            limits::WATCHED_SCTS.check(watched.len())?;
        }
        Ok(Self { log, known, confirmed, target, proved, reached, watched })
    }
}

fn read_watched(log: &Log, reader: &mut Reader) -> Result<Watched> {
    let promise = Sct::parse(reader.vector(3)?)?.verify_leaf(log, reader.vector(3)?.into())?;
    Ok(Watched { promise, seen: reader.number(1)? != 0, missed: Head::read(log, reader)? })
}
