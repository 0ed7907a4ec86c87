//! Generated pairs. The encoder here is the test's own, and so are its tables of tags.

use fastrand::Rng;

use super::*;

fn tlv(tag: u8, content: &[u8]) -> Vec<u8> {
    let digits: Vec<u8> = content.len().to_be_bytes().into_iter().skip_while(|byte| *byte == 0).collect();
    let length = match content.len() {
        short @ ..128 => vec![short as u8],
        _ => [vec![0x80 | digits.len() as u8], digits].concat(),
    };
    [&[tag], &length[..], content].concat()
}

fn bytes(rng: &mut Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| rng.u8(..)).collect()
}

/// The content of the algorithm, issuer, validity, subject and key, in that order.
fn random_fields(rng: &mut Rng, key_size: usize) -> [Vec<u8>; 5] {
    let algorithm =
        |rng: &mut Rng| [tlv(6, &[42, rng.u8(..128)]), if rng.bool() { vec![5, 0] } else { vec![] }].concat();
    let rdn = |rng: &mut Rng| {
        tlv(
            0x31,
            &tlv(
                0x30,
                &[tlv(6, &[85, 4, 3]), tlv(12, &vec![rng.alphabetic() as u8; rng.usize(1..140)])].concat(),
            ),
        )
    };
    let name = |rng: &mut Rng| (0..rng.usize(..3)).flat_map(|_| rdn(rng)).collect();
    let validity =
        [tlv(0x17, b"500101000000Z"), tlv(0x18, format!("{}1231235959Z", rng.u16(2050..9999)).as_bytes())]
            .concat();
    let key = [tlv(0x30, &algorithm(rng)), tlv(3, &[vec![0], bytes(rng, key_size)].concat())].concat();
    [algorithm(rng), name(rng), validity, name(rng), key]
}

fn extension(rng: &mut Rng, oid: &[u8], value: &[u8]) -> Vec<u8> {
    tlv(0x30, &[tlv(6, oid), if rng.bool() { vec![1, 1, 255] } else { vec![] }, tlv(4, value)].concat())
}

fn certificate(
    serial: &[u8],
    fields: &[Vec<u8>; 5],
    unique_id: &[u8],
    extensions: &[Vec<u8>],
    signature: &[u8],
) -> Vec<u8> {
    let listed = if extensions.is_empty() { vec![] } else { tlv(0xa3, &tlv(0x30, &extensions.concat())) };
    let fields = fields.clone().map(|content| tlv(0x30, &content));
    let tbs = tlv(0x30, &[&[0xa0, 3, 2, 1, 2], serial, &fields.concat(), unique_id, &listed].concat());
    tlv(0x30, &[&tbs, &fields[0], signature].concat())
}

/// A base and its delta, one of whose fields has `size` bytes.
fn pair(rng: &mut Rng, form: Form, size: usize) -> (Vec<u8>, Vec<u8>) {
    let (tags, extensions_tag) = match form {
        Form::A => ([Some(0xa0), Some(0xa1), None, None, Some(0xa2)], 0xa3),
        Form::B => ([Some(0xa0), Some(0xa1), None, Some(0xa2), Some(0xa3)], 0xa4),
        _ => ([Some(0xa0), Some(0xa1), Some(0xa2), Some(0xa3), Some(0x30)], 0xa4),
    };
    let mut sizes = [16, 1, 1];
    sizes[rng.usize(..3)] = size.max(16);
    let [key_size, extension_size, signature_size] = sizes;
    let (mut base_fields, fields) = (random_fields(rng, 8), random_fields(rng, key_size));
    let (mut described, forced) = (Vec::new(), rng.usize(..2));
    for (index, tag) in tags.into_iter().enumerate() {
        match tag.filter(|tag| *tag == 0x30 || index == forced || rng.bool()) {
            None => base_fields[index].clone_from(&fields[index]),
            Some(tag) => {
                let wrapped = tag != 0x30 && (form == Form::D || (index % 2 == 1 && rng.bool()));
                described.extend(tlv(
                    tag,
                    &if wrapped { tlv(0x30, &fields[index]) } else { fields[index].clone() },
                ));
            }
        }
    }
    let (mut base_extensions, mut extensions, mut changed) = (Vec::new(), Vec::new(), Vec::new());
    for arc in 0..rng.u8(..4) {
        let value = bytes(rng, if arc == 0 { extension_size } else { 3 });
        extensions.push(extension(rng, &[42, arc], &value));
        let differs = rng.bool();
        changed.extend(extensions.last().filter(|_| differs).cloned().unwrap_or_default());
        base_extensions.push(if differs {
            extension(rng, &[42, arc], b"base")
        } else {
            extensions[usize::from(arc)].clone()
        });
    }
    if !changed.is_empty() {
        described.extend(tlv(extensions_tag, &if form == Form::D { tlv(0x30, &changed) } else { changed }));
    }
    let serial = tlv(2, &[0, rng.u8(128..), rng.u8(..)]);
    let signature = tlv(3, &[vec![0], bytes(rng, signature_size)].concat());
    let unique_id = if rng.bool() { tlv(0x82, &[0, 7]) } else { vec![] };
    let descriptor = extension(rng, DESCRIPTOR, &tlv(0x30, &[&serial[..], &described, &signature].concat()));
    base_extensions.insert(rng.usize(..=base_extensions.len()), descriptor);
    (
        certificate(&[2, 1, 1], &base_fields, &unique_id, &base_extensions, &[3, 1, 0]),
        certificate(&serial, &fields, &unique_id, &extensions, &signature),
    )
}

#[test]
fn reconstruction_returns_the_original_bytes_in_every_form() {
    let mut rng = Rng::with_seed(1);
    for form in [Form::A, Form::B, Form::C, Form::D] {
        let mut recognised = 0;
        // Wide enough that each enclosing length crosses 127, 255 and 65535 too.
        for size in (0..300).chain((64_700..65_500).step_by(7)).chain(65_500..65_540) {
            let (base, delta) = pair(&mut rng, form, size);
            let base = Certificate::parse(base.into()).unwrap();
            assert!(reconstruct(&base).unwrap() == delta, "form {form:?}, size {size}");
            match (form, Descriptor::of(&base).unwrap().form()) {
                (Form::A, Form::B) | (Form::C, Form::D) => {}
                (written, seen) => {
                    assert_eq!(written, seen);
                    recognised += 1;
                }
            }
        }
        assert!(recognised > 200, "form {form:?} was told from the next only {recognised} times");
    }
}
