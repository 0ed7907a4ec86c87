//! A template with changes, and what has to hold before and after it is signed.

use alloc::sync::Arc;

use crate::asn1::{tag, write};
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::findings::{Finding, Findings, Warned};
use crate::base::prelude::*;
use crate::checks::signature;
use crate::crypto::{PublicKey, Signer, same_key};
use crate::ct::entry::SCT_LIST;
use crate::delta;
use crate::hybrid::{self, ALT_ALGORITHM, ALT_KEY, ALT_SIGNATURE, AltMode};
use crate::scion::IsdAs;
use crate::scion::profile::Profile;
use crate::x509::{Certificate, Item, Object, Splice, TbsField};

/// An issuer's conventional key and, if it is hybrid, its alternative one.
#[derive(Clone, Copy)]
pub struct Signers<'a> {
    pub main: &'a Signer,
    pub alt: Option<&'a Signer>,
}

/// An object on its way from a template to its signatures.
pub struct Draft<'a> {
    template: &'a Object,
    signers: Signers<'a>,
    algorithm: Vec<u8>,
    /// Each extension or attribute that is put, or else removed, in the order of the changes.
    changes: Vec<(&'static [u8], Option<Vec<u8>>)>,
    /// Whether the subject has shown that it holds its alternative key.
    pub alt_key_is_proven: bool,
    pub warnings: Vec<Finding>,
}

impl<'a> Draft<'a> {
    pub fn new(template: &'a Object, signers: Signers<'a>) -> Result<Self> {
        let signed = template.signed();
        let own_key = match template {
            Object::Csr(csr) => Some(&csr.key),
            Object::Certificate(root) if root.is_self_issued() && signed.verify_with(&root.key).is_ok() => {
                Some(&root.key)
            }
            _ => None,
        };
        ensure!(
            own_key.is_none_or(|key| same_key(key, &signers.main.key)),
            BadSignature,
            "{template} is signed by its own key, which is not the signer's"
        );
        ensure!(
            signed.item(SCT_LIST).is_none(),
            InvalidArgument,
            "{template} has SCTs, which any change would void"
        );
        let was_hybrid = [ALT_ALGORITHM, ALT_SIGNATURE].iter().any(|id| signed.item(id).is_some());
        ensure!(
            !was_hybrid || signers.alt.is_some(),
            AltKeyMissing,
            "{template} has an alternative signature, which only the alternative key can renew"
        );

        let mut draft = Self {
            template,
            signers,
            algorithm: signers.main.algorithm.to_der(),
            changes: Vec::new(),
            alt_key_is_proven: false,
            warnings: Vec::new(),
        };
        ensure!(
            !(draft.signs_itself() && matches!(template, Object::Certificate(root) if root.version == 1)),
            NotACa,
            "{template} is a version 1 root; with extensions it would need basicConstraints"
        );
        ensure!(
            !draft.signs_itself() || signed.item(ALT_KEY).is_none() || signers.alt.is_some(),
            AltKeyMissing,
            "{template} signs itself and has an alternative key, which has to sign it too"
        );
        if let Some(alt) = signers.alt {
            features::HYBRID.require()?;
            ensure!(
                !same_key(&alt.key, &signers.main.key),
                InvalidArgument,
                "the alternative key is the conventional one"
            );
            if draft.signs_itself() && signed.item(ALT_KEY).is_none() {
                draft.put(ALT_KEY, &alt.key);
            }
        }
        Ok(draft)
    }

    pub fn signs_itself(&self) -> bool {
        match self.template {
            Object::Certificate(certificate) => {
                certificate.is_self_issued() && same_key(&certificate.key, &self.signers.main.key)
            }
            Object::Csr(_) => true,
            Object::Crl(_) => false,
        }
    }

    /// Keeps the place and the criticality that the template gives it, if any.
    pub fn put(&mut self, oid: &'static [u8], value: &[u8]) {
        self.put_with(oid, self.template.signed().item(oid).is_some_and(|item| item.critical), value);
    }

    pub fn put_with(&mut self, oid: &'static [u8], critical: bool, value: &[u8]) {
        self.changes.push((oid, Some(Item::encode(self.template.signed().kind, oid, critical, value))));
    }

    pub fn remove(&mut self, oid: &'static [u8]) {
        self.changes.push((oid, None));
    }

    /// Adds all of the alternative signature but its value.
    pub fn reserve_alt_signature(&mut self) {
        if let Some(alt) = self.signers.alt {
            self.put(ALT_ALGORITHM, &alt.algorithm.to_der());
            self.put(ALT_SIGNATURE, &write::bit_string(&[]));
        }
    }

    pub fn splice(&self) -> Result<Splice<'_>> {
        let mut splice = Splice::new(self.template.signed())?;
        splice.replace(TbsField::Algorithm, &self.algorithm);
        for (oid, change) in &self.changes {
            match change {
                Some(item) => splice.put_item(oid, item),
                None => splice.remove_item(oid),
            }
        }
        splice.normalise();
        Ok(splice)
    }

    fn assemble(&self, tbs: &[u8], signature: &[u8]) -> Result<Object> {
        Object::from_der(
            self.template.signed().kind,
            write::element(tag::SEQUENCE, &[tbs, &self.algorithm, &write::bit_string(signature)]).into(),
        )
    }

    /// The object as it stands, with no signature.
    pub fn preview(&self) -> Result<Object> {
        self.assemble(&self.splice()?.to_tbs(), &[])
    }

    pub fn sign(mut self) -> Result<Warned<Vec<u8>>> {
        self.reserve_alt_signature();
        let unsigned = self.preview()?;
        check_scion(&unsigned, false)?;
        self.check_delta_survives(&unsigned)?;
        self.check_alt_key(&unsigned).within("the subject's alternative key")?;
        if let Some(alt) = self.signers.alt {
            let own = hybrid::alt_key(unsigned.signed())?.filter(|_| self.signs_itself());
            ensure!(
                own.is_none_or(|key| same_key(key, &alt.key)),
                AltSignatureBad,
                "it signs itself, but its alternative key is not the signer's"
            );
            self.put(ALT_SIGNATURE, &write::bit_string(&alt.sign(&hybrid::pre_tbs(unsigned.signed())?)?));
        }
        let tbs = self.splice()?.to_tbs();
        let signed = self.assemble(&tbs, &self.signers.main.sign(&tbs)?)?;
        check_scion(&signed, true)?;
        if self.signs_itself() {
            signature::verify(&signed.signed().der, None, AltMode::Enforce, None)
                .within("the result would not verify")?;
        }
        Ok(Warned { value: signed.signed().der.to_vec(), warnings: self.warnings })
    }

    /// The same rules wherever the key came from: CA software that copies a request's extensions
    /// puts whatever the requester chose into the template.
    fn check_alt_key(&mut self, unsigned: &Object) -> Result<()> {
        let subject_key = match unsigned {
            Object::Certificate(certificate) => &certificate.key,
            Object::Csr(csr) => &csr.key,
            Object::Crl(crl) => {
                ensure!(crl.signed.item(ALT_KEY).is_none(), InvalidArgument, "a CRL has none of its own");
                return Ok(());
            }
        };
        let Some(key) = hybrid::alt_key(unsigned.signed())? else { return Ok(()) };
        ensure!(!same_key(key, subject_key), InvalidArgument, "it is the subject's conventional key");
        let Signers { main, alt } = self.signers;
        let is_the_issuers = same_key(key, &main.key) || alt.is_some_and(|alt| same_key(key, &alt.key));
        ensure!(
            !is_the_issuers || same_key(subject_key, &main.key),
            InvalidArgument,
            "it is the issuer's own"
        );
        PublicKey::check_usable(key)?;
        if !self.alt_key_is_proven && !is_the_issuers {
            let message = format!(
                "nothing shows that the subject of {unsigned} holds its alternative key; its hybrid CSR would"
            );
            self.warnings.push(Finding::new("alt-key-unproven", message));
        }
        Ok(())
    }

    /// A descriptor lists differences, so a change to the base may change its delta too.
    fn check_delta_survives(&self, changed: &Object) -> Result<()> {
        let renewed = self.changes.iter().any(|(oid, _)| *oid == delta::DESCRIPTOR);
        if let (Object::Certificate(before), Object::Certificate(after), false) =
            (self.template, changed, renewed)
            && before.signed.item(delta::DESCRIPTOR).is_some()
        {
            ensure!(
                delta::reconstruct(before)? == delta::reconstruct(after)?,
                DeltaInvalid,
                "the change would spoil its delta; make the pair last"
            );
        }
        Ok(())
    }
}

/// Before signing, a certificate cannot yet be self-signed.
fn check_scion(object: &Object, signed: bool) -> Result<()> {
    let names_an_as = |certificate: &Arc<Certificate>| {
        [&certificate.subject, &certificate.issuer].iter().any(|name| IsdAs::in_name(name) != Ok(None))
    };
    match object {
        Object::Certificate(certificate) if names_an_as(certificate) => {
            let mut findings = Findings::default();
            let outcome = Profile::new(certificate, false, &mut findings).check(None);
            let only_unsigned =
                !signed && matches!(&findings.violations[..], [only] if only.rule == "cert-self-signed");
            if only_unsigned { Ok(()) } else { outcome }
        }
        Object::Csr(csr) => IsdAs::in_name(&csr.subject).map(drop),
        _ => Ok(()),
    }
}
