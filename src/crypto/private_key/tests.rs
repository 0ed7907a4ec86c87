use alloc::collections::BTreeSet;

use super::*;
use crate::base::error::Status;
use crate::input::pem;

const ML_DSA: Scheme = Scheme::MlDsa(MlDsa::L44);
const P256: Scheme = Scheme::Ecdsa(Curve::P256);

fn octets(bytes: &[u8]) -> Vec<u8> {
    write::element(tag::OCTET_STRING, &[bytes])
}

fn pkcs8_with(version: u64, scheme: Scheme, secret: &[u8], more: &[u8]) -> Vec<u8> {
    write::sequence(&[&write::unsigned(version)[..], &key_algorithm(scheme), &octets(secret), more])
}

fn pkcs8(scheme: Scheme, secret: &[u8]) -> Vec<u8> {
    pkcs8_with(0, scheme, secret, &[])
}

fn sec1(version: u64, scalar: &[u8], more: &[u8]) -> Vec<u8> {
    write::sequence(&[&write::unsigned(version)[..], &octets(scalar), more])
}

fn public_key(file: &[u8]) -> Result<Vec<u8>> {
    load(file).map(|signer| signer.key)
}

#[test]
fn a_scalar_may_have_leading_zeros_but_no_more_digits() {
    for curve in Curve::ALL {
        let mut scalar = vec![0x99; curve.bytes()];
        scalar[0] >>= (8 - curve.bits() % 8) % 8;
        let named = write::element(tag::constructed(0), &[write::oid(curve.oid())]);
        let forms = |prefix: &[u8]| {
            let scalar = [prefix, &scalar].concat();
            [sec1(1, &scalar, &named), pkcs8(Scheme::Ecdsa(curve), &sec1(1, &scalar, &[]))]
                .map(|file| public_key(&file).ok())
        };
        let key = forms(&[])[0].clone().unwrap();
        for zeros in 0..3 {
            assert_eq!(forms(&vec![0; zeros]), [Some(key.clone()), Some(key.clone())]);
        }
        assert_eq!([forms(&[1]), forms(&[0, 1])], [[None, None], [None, None]]);
    }
    assert!(load(&pkcs8(P256, &sec1(1, &[0; 33], &[]))).is_err());
}

#[test]
fn versions_attributes_and_needless_parameters_do_not_matter_but_a_public_key_does() {
    let (scalar, inner) = ([7; 32], sec1(1, &[7; 32], &[]));
    let key = public_key(&pkcs8(P256, &inner)).unwrap();
    let point = KeyInfo::parse(&key).unwrap().key;
    let stated = |point: &[u8]| write::element(tag::primitive(1), &[&[0], point]);
    let attributes = b"\xa0\x09\x30\x07\x06\x01\x2a\x31\x02\x05\0";
    let spelt_out = b"\xa0\x05\x30\x03\x02\x01\x01";
    for version in 0..3 {
        for more in
            [&[][..], b"\xa0\0", &stated(point), &[&attributes[..], &stated(point), b"\x82\0\x05\0"].concat()]
        {
            assert_eq!(public_key(&pkcs8_with(version, P256, &inner, more)).as_ref(), Ok(&key));
        }
        assert_eq!(public_key(&pkcs8(P256, &sec1(version, &scalar, spelt_out))).as_ref(), Ok(&key));
        let other = [&point[..64], &[!point[64]]].concat();
        let inside = sec1(1, &scalar, &write::element(tag::constructed(1), &[write::bit_string(&other)]));
        for file in [pkcs8_with(version, P256, &inner, &stated(&other)), pkcs8(P256, &inside)] {
            assert!(public_key(&file).unwrap_err().message.contains("disagree"));
        }
    }
    // The command hands such a key to OpenSSL.
    assert_eq!(public_key(&sec1(1, &scalar, spelt_out)).unwrap_err().status, Status::UnsupportedAlgorithm);
}

#[test]
fn an_ml_dsa_seed_is_the_same_key_in_each_wrapping() {
    for start in [[7, 7], [0x80, 30], [0x04, 30], [0x30, 30], [0x30, 0x83]] {
        let seed = [&start[..], &[7; 30]].concat();
        let key = public_key(&pkcs8(ML_DSA, &write::element(tag::primitive(0), &[&seed]))).unwrap();
        for secret in [octets(&seed), seed] {
            assert_eq!(public_key(&pkcs8(ML_DSA, &secret)).as_ref(), Ok(&key));
        }
    }
}

#[test]
#[expect(deprecated, reason = "OpenSSL writes the expanded form")]
fn an_expanded_ml_dsa_key_loads_only_beside_its_seed() {
    let seed = [7; SEED_SIZE];
    let mut expanded =
        ml_dsa::ExpandedSigningKey::<ml_dsa::MlDsa44>::from_seed(&seed.into()).to_expanded().to_vec();
    let both = |expanded: &[u8]| pkcs8(ML_DSA, &write::sequence(&[octets(&seed), octets(expanded)]));
    assert!(load(&both(&expanded)).is_ok());
    for alone in [&expanded, &octets(&expanded)] {
        assert!(public_key(&pkcs8(ML_DSA, alone)).unwrap_err().message.contains("has no seed"));
    }
    expanded[2000] ^= 1;
    assert!(public_key(&both(&expanded)).unwrap_err().message.contains("disagree"));
}

#[test]
fn no_message_depends_on_the_secret() {
    type Wrapping = fn(&[u8]) -> Vec<u8>;
    let wrappings: [Wrapping; 8] = [
        |secret| secret.into(),
        |secret| crate::base::text::base64(secret).into(),
        |secret| pem::encode("PRIVATE KEY", secret),
        |secret| pkcs8(P256, secret),
        |secret| pkcs8(ML_DSA, &secret[..31]),
        |secret| pkcs8(ML_DSA, &secret.repeat(80)),
        |secret| pkcs8(P256, &write::sequence(&[&write::unsigned(1), secret])),
        |secret| pkcs8(P256, &sec1(1, secret, &[]))[..50].into(),
    ];
    let starts: [&[u8]; 8] =
        [b"", b"\x30", b"\x30\x83", b"\x30\x1e", b"\x30\x05", b"\x04\x82", b"\xff\xfe", b"\xff\xfe\0\0"];
    let mut random = fastrand::Rng::with_seed(1);
    for wrap in wrappings {
        let mut messages = BTreeSet::new();
        for start in starts.iter().cycle().take(800) {
            let mut secret = [0; SEED_SIZE];
            random.fill(&mut secret);
            secret[..start.len()].copy_from_slice(start);
            messages.insert(public_key(&wrap(&secret)).unwrap_err().message.to_string());
        }
        assert_eq!(messages.len(), 1, "{messages:?}");
    }
}

#[test]
fn another_key_in_the_file_gets_a_warning() {
    let [one, other] = [1, 2].map(|byte| pkcs8(P256, &sec1(1, &[byte; 32], &[])));
    let [one_pem, other_pem] = [&one, &other].map(|key| pem::encode("PRIVATE KEY", key));
    let (locked, parameters) =
        (pem::encode("ENCRYPTED PRIVATE KEY", b"?"), pem::encode("EC PARAMETERS", b"?"));
    for (parts, warnings) in [
        ([&one, &other], 1),
        ([&one_pem, &other_pem], 1),
        ([&locked, &one_pem], 1),
        ([&one, &one], 0),
        ([&parameters, &one_pem], 0),
        ([&one, &vec![0xff; 9]], 0),
    ] {
        let signer = load(&[&parts[0][..], parts[1]].concat()).unwrap();
        assert_eq!((signer.key, signer.warnings.len()), (public_key(&one).unwrap(), warnings));
    }
}
