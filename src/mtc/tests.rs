//! The parts that need no key. tests/cli/test_mtc.py has whole certificates.

use super::proof::Proof;
use super::{Settings, Subtree, id};
use crate::base::prelude::*;
use crate::base::wire::{put_number, put_vector};

fn encode(extensions: &[u8], start: u64, end: u64, path: &[u8], cosignatures: &[(&[u8], &[u8])]) -> Vec<u8> {
    let (mut out, mut list) = (Vec::new(), Vec::new());
    for (id, signature) in cosignatures {
        put_vector(&mut list, 1, id).and(put_vector(&mut list, 2, signature)).unwrap();
    }
    put_vector(&mut out, 2, extensions).unwrap();
    [start, end].into_iter().for_each(|number| put_number(&mut out, 6, number));
    put_vector(&mut out, 2, path).and(put_vector(&mut out, 3, &list)).unwrap();
    out
}

#[test]
fn whatever_parses_has_one_encoding() {
    let good =
        encode(&[0, 1, 0, 1, 9, 0, 2, 0, 0], 4, 7, &[7; 64], &[(&[1], b"a"), (&[2], b""), (&[1, 1], b"bc")]);
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(7), 0);
    for _ in 0..5000 {
        let mut bytes = good.clone();
        bytes[random.usize(..good.len())] = random.u8(..4);
        if let Ok(Proof { extensions, start, end, path, cosignatures }) = Proof::parse(&bytes) {
            let list: Vec<_> = cosignatures.iter().map(|one| (one.id, one.signature)).collect();
            assert_eq!(encode(extensions, start, end, path.as_flattened(), &list), bytes);
            accepted += 1;
        }
    }
    assert!((1000..5000).contains(&accepted));
    assert!((0..good.len()).all(|length| Proof::parse(&good[..length]).is_err()));
}

#[test]
fn ids_and_extensions_rise_strictly() {
    let with_ids =
        |ids: [&[u8]; 2]| Proof::parse(&encode(&[], 0, 1, &[], &ids.map(|id| (id, &[][..])))).is_ok();
    assert!(with_ids([&[9], &[1, 1]]));
    for ids in
        [[&[1, 1][..], &[9]], [&[1], &[1]], [&[2], &[1]], [&[], &[1]], [&[1], &[0x80, 1]], [&[1], &[0x81]]]
    {
        assert!(!with_ids(ids), "{ids:?}");
    }
    for extensions in [&[0, 1, 0, 0, 0, 1, 0, 0][..], &[0, 2, 0, 0, 0, 1, 0, 0], &[0, 1, 0, 1]] {
        assert!(Proof::parse(&encode(extensions, 0, 1, &[], &[])).is_err(), "{extensions:?}");
    }
}

#[test]
fn a_subtree_is_the_start_of_a_full_one() {
    for (start, end) in (0..40).flat_map(|start| (0..40).map(move |end| (start, end))) {
        let fits =
            (0..7).any(|height| start % (1 << height) == 0 && start < end && end <= start + (1 << height));
        assert_eq!(Subtree { log: 1, start, end }.is_valid(), fits, "{start} {end}");
    }
}

#[test]
fn an_id_has_one_name() {
    assert_eq!(id::to_name(&[0x81, 0xfd, 0x59, 1]).unwrap(), "oid/1.3.6.1.4.1.32473.1");
    assert_eq!(id::from_name("oid/1.3.6.1.4.1.32473.1").unwrap(), [0x81, 0xfd, 0x59, 1]);
    for name in ["oid/1.3.6.1.4.1.", "oid/1.3.6.1.4.1.01", "oid/1.3.6.1.4.2.1", "32473.1"] {
        assert!(id::from_name(name).is_none(), "{name}");
    }
    assert!(id::to_name(&[&[0xff; 20][..], &[1]].concat()).is_none());
}

#[test]
fn each_setting_changes_the_fingerprint() {
    let tree = Subtree { log: 1, start: 0, end: 2 };
    let changes: [&dyn Fn(&mut Settings); 7] = [
        &|_| {},
        &|settings| settings.revoke("1", 1..=2).unwrap(),
        &|settings| settings.revoke("2", 1..=2).unwrap(),
        &|settings| settings.revoke("1", 1..=3).unwrap(),
        &|settings| settings.trust_subtree("1", tree, [0; 32]).unwrap(),
        &|settings| settings.trust_subtree("1", tree, [1; 32]).unwrap(),
        &|settings| settings.trust_subtree("1", Subtree { log: 2, ..tree }, [0; 32]).unwrap(),
    ];
    let prints = changes.map(|change| {
        let mut settings = Settings::default();
        change(&mut settings);
        settings.fingerprint().finish()
    });
    assert!((1..prints.len()).all(|index| !prints[..index].contains(&prints[index])));
}
