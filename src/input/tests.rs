use super::*;
use crate::asn1::{tag, write};

/// The outline of a certificate, which is all that this module looks at.
pub(super) fn certificate(filling: &[u8]) -> Vec<u8> {
    let signed_part =
        write::sequence(&[&b"\xa0\x03\x02\x01\x02"[..], &write::element(tag::OCTET_STRING, &[filling])]);
    write::sequence(&[signed_part, write::sequence(&[write::oid(&[42])]), write::bit_string(&[0xff, 0])])
}

pub(super) fn certificates(file: &[u8]) -> Result<Vec<Vec<u8>>> {
    Ok(read(file, &[Kind::Certificate])?.iter().map(|object| object.der.to_vec()).collect())
}

#[test]
fn any_line_that_starts_with_a_zero_may_stand_before_pem() {
    let der = certificate(b"");
    let block = String::from_utf8(pem::encode("CERTIFICATE", &der)).unwrap();
    let letters: Vec<_> =
        (' '..='~').chain("\t\r\n\n000\u{a0}\u{e9}\u{4e00}".chars()).filter(|c| *c != '-').collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let line: String = (0..random.usize(..6)).map(|_| letters[random.usize(..letters.len())]).collect();
        let text = format!("0{line}\n{block}");
        assert_eq!(certificates(text.as_bytes()), Ok(vec![der.clone()]), "{line:?}");
    }
    for line in ["0", "00", "0.0", "010 Example root"] {
        let text: Vec<_> = format!("{line}\n{block}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(certificates(&text), Ok(vec![der.clone()]), "{line:?}");
    }
}

#[test]
fn pem_inside_der_is_never_read() {
    let hidden = [&b"\n"[..], &pem::encode("CERTIFICATE", &certificate(b""))].concat();
    for size in [0, 200, 70_000] {
        let outer = certificate(&[&hidden[..], &vec![b'\n'; size]].concat());
        assert_eq!(certificates(&outer), Ok(vec![outer.clone()]));
        assert!(certificates(&outer[..outer.len() - 1]).is_err());
    }
}

#[test]
fn only_a_run_of_one_filler_may_follow_der() {
    let der = certificate(b"");
    for filler in [0x00, 0xff] {
        for size in [1, 2, 3, 4096] {
            let run = vec![filler; size];
            assert_eq!(certificates(&[&der[..], &run].concat()), Ok(vec![der.clone()]));
            assert_eq!(certificates(&[&der[..], &der, &run].concat()), Ok(vec![der.clone(); 2]));
            let response = write::sequence(&[[tag::ENUMERATED, 1, 3]]);
            assert!(read(&response, &[Kind::Ocsp]).is_ok());
            assert!(read(&[&response[..], &run].concat(), &[Kind::Ocsp]).is_err());
            for refused in [
                [&der[..], &run, &der].concat(),
                [&der[..], &run, &[!filler]].concat(),
                [&der[..], &[tag::SEQUENCE], &run].concat(),
                [&der[..], &vec![b' '; size]].concat(),
                pem::encode("CERTIFICATE", &[&der[..], &run].concat()),
                run,
            ] {
                assert!(certificates(&refused).is_err(), "{refused:x?}");
            }
        }
    }
}
