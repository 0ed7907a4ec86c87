//! The period in which a certificate or a TRC holds.

use der::DecodeValue;

use crate::asn1::{Field, decode};
use crate::base::error::Result;
use crate::base::time::Time;

/// A validity period as it is encoded (RFC 5280 sections 4.1 and 4.1.2.5).
///
/// ```text
/// Validity ::= SEQUENCE { notBefore Time, notAfter Time }
/// ```
///
/// x509-cert's type refuses a date before 1970.
#[derive(DecodeValue)]
pub struct ValiditySyntax<'a> {
    pub not_before: Field<'a, Time>,
    pub not_after: Field<'a, Time>,
}
impl<'a> der::Sequence<'a> for ValiditySyntax<'a> {}

/// A validity period, which includes both of its ends.
#[derive(Clone, Copy, PartialEq)]
pub struct Validity {
    pub not_before: Time,
    pub not_after: Time,
}

impl Validity {
    pub fn parse(der: &[u8]) -> Result<Self> {
        let times: ValiditySyntax = decode(der, "the validity")?;
        Ok(Self {
            not_before: times.not_before.get("notBefore")?,
            not_after: times.not_after.get("notAfter")?,
        })
    }

    pub fn covers(self, other: Self) -> bool {
        self.not_before <= other.not_before && other.not_after <= self.not_after
    }

    /// RFC 5280 4.1.2.5: both ends are included.
    pub fn check(self, time: Time) -> Result<()> {
        ensure!(
            time >= self.not_before,
            NotYetValid,
            "it is not valid before {}, and the time is {time}",
            self.not_before
        );
        ensure!(
            !time.is_past(self.not_after),
            Expired,
            "it expired at {}, and the time is {time}",
            self.not_after
        );
        Ok(())
    }
}
