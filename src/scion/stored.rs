//! A store's export, so that a restart does not bring back roots that an update withdrew.
//! docs/formats.md has the layout.

use alloc::sync::Arc;

use bytes::Bytes;

use super::certificate_type::Type;
use super::chain::Goal;
use super::profile::Profile;
use super::trc_payload::Payload;
use super::trust::{Record, SignedCopy, Trust};
use super::{IsdAs, Store, Trc, TrcId};
use crate::base::blob::Format;
use crate::base::error::{Result, Within};
use crate::base::findings::Findings;
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::base::wire::{Reader, put_number, put_vector};
use crate::path::Purpose;
use crate::x509::Certificate;

const FORMAT: Format = Format { tag: b"CSSS", what: "an exported SCION store" };

/// The first byte of each part.
const TRC: u64 = 1;
const ROOT: u64 = 2;
const CHAIN: u64 = 3;

/// A TRC's flags.
const FROM_OPERATOR: u64 = 1;
const SIGNATURES_CHECKED: u64 = 2;

/// A TRC or root that was read from an export and checked by itself, but not yet against the store.
enum Part {
    Trc {
        trc: Arc<Trc>,
        signed: Option<SignedCopy>,
        from_operator: bool,
    },
    /// The record of a TRC whose payload the store had already dropped.
    Record(TrcId, Record),
    Root(Arc<Certificate>),
}

fn write_trust(trust: &Trust, out: &mut Vec<u8>) -> Result<()> {
    for (id, Record { payload_hash, signed }) in trust.records.iter() {
        let flags = u64::from(trust.is_from_operator(*id)) * FROM_OPERATOR
            + u64::from(signed.as_ref().is_some_and(|copy| copy.is_checked)) * SIGNATURES_CHECKED;
        for (width, number) in [(1, TRC), (2, id.isd.into()), (8, id.base), (8, id.serial), (1, flags)] {
            put_number(out, width, number);
        }
        out.extend(payload_hash);
        put_vector(out, 4, trust.get(*id).map_or(&[], |trc| &trc.payload.der))?;
        put_vector(out, 4, signed.as_ref().map_or(&[], |copy| &copy.der))?;
    }
    trust.bare_roots.iter().try_for_each(|root| {
        put_number(out, 1, ROOT);
        put_vector(out, 4, root.der())
    })
}

fn read_certificate(reader: &mut Reader) -> Result<Arc<Certificate>> {
    Certificate::parse(Bytes::copy_from_slice(reader.vector(4)?)).map(Arc::new)
}

impl Store {
    /// Exports the TRCs, roots and chains. Private keys are never exported.
    pub fn export(&self) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        for trust in self.trust.read(|trust| trust.values().cloned().collect::<Vec<_>>()) {
            write_trust(&trust, &mut content)?;
        }
        let mut chains: Vec<_> = self.chains.read(|chains| chains.iter().cloned().collect());
        self.own.read(|own| chains.extend(own.iter().map(|own| Arc::clone(&own.anchored))));
        for anchored in chains {
            put_number(&mut content, 1, CHAIN);
            put_vector(&mut content, 4, anchored.chain.leaf.der())?;
            put_vector(&mut content, 4, anchored.chain.ca.der())?;
        }
        Ok(FORMAT.seal(&content))
    }

    /// Adds an export's TRCs and roots, all or none, and then those of its chains that are still valid.
    /// Says whether anything was new.
    pub fn import(&self, export: &[u8], time: Time, findings: &mut Findings) -> Result<bool> {
        let (mut reader, mut parts, mut chains) = (FORMAT.open(export)?, Vec::new(), Vec::new());
        while !reader.is_empty() {
            match reader.number(1)? {
                TRC => parts.push(self.read_trc(&mut reader, findings)?),
                ROOT => {
                    let root = read_certificate(&mut reader)?;
                    Profile::new(&root, self.strict, findings).check(Some(Type::Root))?;
                    parts.push((IsdAs::required_in(&root.subject)?.isd(), Part::Root(root)));
                }
                CHAIN => chains.push([read_certificate(&mut reader)?, read_certificate(&mut reader)?]),
                other => bail!(Malformed, "{} has a part of the unknown kind {other}", FORMAT.what),
            }
        }
        let mut is_new = self.change_trust(&parts, |trust, part| match part {
            Part::Trc { trc, signed, from_operator } => {
                self.check_reset(trust, trc, findings)?;
                trust.add_trc(trc, signed.clone(), *from_operator)
            }
            Part::Record(id, record) => trust.add_record(*id, record.clone()),
            Part::Root(root) => trust.add_root(root),
        })?;
        for chain in chains {
            let unheard = &mut Findings::default();
            let kept = self.anchor(&chain, time, unheard).and_then(|anchored| {
                anchored.check(Goal { time, purpose: Purpose::Any, isd_as: None }, unheard)?;
                self.remember(Arc::new(anchored))
            });
            is_new |= kept == Ok(true);
        }
        Ok(is_new)
    }

    fn read_trc(&self, reader: &mut Reader, findings: &mut Findings) -> Result<(u16, Part)> {
        let id = TrcId { isd: reader.number(2)? as u16, base: reader.number(8)?, serial: reader.number(8)? };
        let (flags, payload_hash) = (reader.number(1)?, reader.array()?);
        let (payload, file) = (reader.vector(4)?, reader.vector(4)?);
        limits::TRC_BYTES.check(payload.len().max(file.len()))?;
        ensure!(
            id.isd != 0 && id.is_possible() && flags <= FROM_OPERATOR + SIGNATURES_CHECKED,
            Malformed,
            "the record of {id} is not valid"
        );
        let is_checked = flags & SIGNATURES_CHECKED != 0;
        let signed = (!file.is_empty()).then(|| SignedCopy { der: Bytes::copy_from_slice(file), is_checked });
        if payload.is_empty() {
            return Ok((id.isd, Part::Record(id, Record { payload_hash, signed })));
        }
        let trc = Trc::unsigned(Payload::parse(Bytes::copy_from_slice(payload)).within(id)?);
        let fits = trc.payload.id == id && Record::of(&trc, None).payload_hash == payload_hash;
        ensure!(fits, Malformed, "the record of {id} has another TRC's payload");
        trc.check_content(self.strict, findings)?;
        Ok((id.isd, Part::Trc { trc: Arc::new(trc), signed, from_operator: flags & FROM_OPERATOR != 0 }))
    }
}
