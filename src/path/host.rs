//! Matching a host against subjectAltName (RFC 9525). The common name is never used.

use core::fmt;
use core::net::IpAddr;

use super::domain;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::x509::{Certificate, GeneralName};

/// The name or address that the caller meant to reach.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Host {
    /// `absolute` if it was given with a final dot, which `name` leaves out.
    Dns {
        name: String,
        absolute: bool,
    },
    Ip(IpAddr),
}

impl Host {
    pub fn parse(text: &str) -> Result<Self> {
        let bracketed = text
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
            .filter(|inner| inner.contains(':'));
        if let Ok(address) = bracketed.unwrap_or(text).parse() {
            return Ok(Self::Ip(address));
        }
        let name = text.strip_suffix('.').unwrap_or(text);
        ensure!(
            name.is_ascii(),
            InvalidArgument,
            "the host {} is not ASCII; give its xn-- form",
            quote(text)
        );
        ensure!(
            domain::is_host_name(name.as_bytes()),
            InvalidArgument,
            "the host {} is neither a DNS name nor an IP address",
            quote(text)
        );
        Ok(Self::Dns { name: name.into(), absolute: text.ends_with('.') })
    }

    fn matches(&self, name: &GeneralName) -> bool {
        match (self, name) {
            // A certificate's name that ends in a dot matches only a host that was given with one.
            (Self::Dns { name: host, absolute }, GeneralName::Dns(name)) => {
                let name = if *absolute { domain::without_final_dot(name) } else { name };
                domain::matches(host.as_bytes(), name)
            }
            (Self::Ip(IpAddr::V4(address)), GeneralName::Ip(bytes)) => address.octets() == *bytes,
            (Self::Ip(IpAddr::V6(address)), GeneralName::Ip(bytes)) => address.octets() == *bytes,
            _ => false,
        }
    }

    /// Passes if there are no hosts, or the certificate names one of them.
    pub fn check_any(hosts: &[Self], certificate: &Certificate) -> Result<()> {
        const MOST_SHOWN: usize = 4;
        let is_wanted = |name: GeneralName| hosts.iter().any(|host| host.matches(&name));
        if hosts.is_empty() || certificate.map_alt_names(is_wanted)?.contains(&true) {
            return Ok(());
        }
        let names = certificate.alt_names()?;
        let wanted = hosts.iter().take(MOST_SHOWN).map(Self::to_string).collect::<Vec<_>>().join(" or ");
        ensure!(
            !names.is_empty(),
            HostMismatch,
            "it is not for {wanted}: it has no subjectAltName or an empty one, and the common name does not count"
        );
        let shown = names.iter().take(MOST_SHOWN).map(GeneralName::to_string).collect::<Vec<_>>().join(", ");
        let more = if names.len() > MOST_SHOWN { " and more" } else { "" };
        bail!(HostMismatch, "it is for {shown}{more}, not for {wanted}")
    }
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Dns { name, .. } => name.fmt(f),
            Self::Ip(address) => address.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matches(host: &str, name: &str) -> bool {
        Host::parse(host).unwrap().matches(&GeneralName::Dns(name.as_bytes()))
    }

    #[test]
    fn a_wildcard_stands_for_one_whole_label() {
        assert!(matches("A.example.com.", "*.EXAMPLE.com"));
        for (host, name) in [
            ("example.com", "*.example.com"),
            ("a.b.example.com", "*.example.com"),
            ("example.com", "*.com"),
            ("ab.example.com", "a*.example.com"),
            ("a.b.example.com", "a.*.example.com"),
            ("example.com", "example.com\0.evil.org"),
        ] {
            assert!(!matches(host, name), "{host} {name}");
        }
    }

    #[test]
    fn a_name_with_a_final_dot_needs_a_host_with_one() {
        assert!(matches("example.com.", "example.com.") && matches("a.example.com.", "*.example.com."));
        for (host, name) in
            [("example.com", "example.com."), ("example.com.", "example.com.."), ("example.com.", "*.com.")]
        {
            assert!(!matches(host, name), "{host} {name}");
        }
    }

    #[test]
    fn an_address_matches_only_an_address_of_its_family() {
        let v4 = GeneralName::Ip(&[192, 0, 2, 1]);
        assert!(Host::parse("192.0.2.1").unwrap().matches(&v4));
        assert!(!Host::parse("[::ffff:192.0.2.1]").unwrap().matches(&v4));
        assert!(!matches("192.0.2.1", "192.0.2.1"));
    }

    #[test]
    fn what_is_no_host_is_refused() {
        for text in [
            "",
            ".",
            "*.example.com",
            ".example.com",
            "a..b",
            "example.com:443",
            "192.0.2.01",
            "127.1",
            "0x7f000001",
            "bücher.example",
        ] {
            assert!(Host::parse(text).is_err(), "{text}");
        }
    }
}
