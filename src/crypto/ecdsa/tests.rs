//! What holds with and without the feature `tuned`.

use ecdsa::elliptic_curve::PrimeField;

#[test]
fn r_and_s_outside_their_range_are_refused_by_plain_and_prepared_keys() {
    use crate::asn1::{tag, write};
    use crate::crypto::{Algorithm, Curve, Scheme, private_key};

    let order = |curve| match curve {
        Curve::P256 => (-p256::Scalar::ONE).to_repr().to_vec(),
        Curve::P384 => (-p384::Scalar::ONE).to_repr().to_vec(),
        Curve::P521 => (-p521::Scalar::ONE).to_repr().to_vec(),
    };
    for curve in Curve::ALL.into_iter().filter(|_| crate::base::features::SIGN.built) {
        let signer = private_key::load(&private_key::generate(Scheme::Ecdsa(curve)).unwrap()).unwrap();
        let good = signer.sign(b"message").unwrap();
        let halves: crate::asn1::SequenceOf<crate::asn1::Element> =
            crate::asn1::decode(&good, "test").unwrap();
        let halves = halves.read("a half", |half| Ok(half.raw)).unwrap();
        let mut n = order(curve);
        *n.last_mut().unwrap() += 1;
        let n = write::element(tag::INTEGER, &[if n[0] < 0x80 { &[][..] } else { &[0] }, &n]);
        let parse = || crate::crypto::PublicKey::parse(&signer.key).unwrap();
        for key in [parse(), parse().prepare()] {
            let verifies = |signature: &[u8]| {
                key.verify(Algorithm::Ecdsa(curve.usual_hash()), b"message", signature).is_ok()
            };
            assert!(verifies(&good) && !verifies(&[&good[..], &[0]].concat()));
            for bad in [&write::unsigned(0), &n] {
                assert!(
                    ![[bad, halves[1]], [halves[0], bad], [bad, bad]]
                        .iter()
                        .any(|pair| verifies(&write::sequence(pair)))
                );
            }
        }
    }
}
