use super::tests::{certificate, certificates};
use super::*;

fn labelled(label: &str, der: &[u8]) -> String {
    String::from_utf8(pem::encode(label, der)).unwrap()
}

/// The DER ends in a partial group of base64, so the block has padding.
fn sample() -> (Vec<u8>, String) {
    let der = certificate(&[7; 100]);
    let block = labelled("CERTIFICATE", &der);
    assert!(block.contains('='));
    (der, block)
}

fn count(text: &str) -> usize {
    certificates(text.as_bytes()).unwrap().len()
}

#[track_caller]
fn assert_refused(text: &str, saying: &str) {
    let error = certificates(text.as_bytes()).unwrap_err();
    assert!(error.message.contains(saying), "{}", error.message);
}

#[test]
fn white_space_and_padding_do_not_count_but_other_characters_do() {
    let (der, block) = sample();
    for (from, to) in
        [("\n", "\r\n"), ("\n", "\r"), ("\n", ""), ("\n", " \n\t"), ("\n", "\n\u{a0}"), ("=", "")]
    {
        assert_eq!(certificates(block.replace(from, to).as_bytes()), Ok(vec![der.clone()]), "{to:?}");
    }
    assert_refused(&block.replacen("\nM", "\n*M", 1), "base64 is damaged");
}

#[test]
fn the_end_line_is_whole_and_repeats_the_label() {
    let (_, block) = sample();
    assert_eq!(count(block.trim_end()), 1);
    assert_refused(&block[..block.len() - 2], "END line is cut off");
    assert_refused(&block.replace("END CERTIFICATE", "END X509 CRL"), "another label");
    assert_refused(&(block.replace("-----END CERTIFICATE-----", "") + &block), "cut off before its END");
}

#[test]
fn prose_and_a_commented_block_are_skipped_but_not_a_damaged_begin_line() {
    let (_, block) = sample();
    let commented: String = block.lines().map(|line| format!("# {line}\n")).collect();
    assert_eq!(count(&format!("subject=a\n-----\n{block}{commented}\u{feff}{block}The end")), 2);
    for damaged in [&block[1..], block.split_once('\n').unwrap().1, "-----BEG", "\u{2014}BEGIN CERTIFICATE"] {
        assert_refused(&format!("{block}{damaged}"), "BEGIN line is damaged");
    }
}

#[test]
fn an_error_gives_the_block_and_line_with_any_line_ending() {
    let (_, block) = sample();
    let place = format!("block 2 (line {})", block.lines().count() + 1);
    for ending in ["\n", "\r\n", "\r"] {
        assert_refused(&format!("{block}{}", &block[..50]).replace('\n', ending), &place);
    }
}

#[test]
fn a_certificate_is_never_lost_under_another_label() {
    let (der, block) = sample();
    assert_eq!(count(&(labelled("X509 CERTIFICATE", &der) + &labelled("OTHER", b"other"))), 1);
    assert_refused(&(labelled("OTHER", &der) + &block), "unknown label");
    assert_refused(&(labelled("X509 CRL", &der) + &block), "is labelled as");
}

#[test]
fn only_a_trusted_certificate_has_bytes_after_its_der() {
    let content = [&sample().0[..], &[0x30, 0]].concat();
    let object = first(labelled("TRUSTED CERTIFICATE", &content).as_bytes(), &[Kind::Certificate]).unwrap();
    assert_eq!(*object.trust, [0x30, 0]);
    assert_refused(&labelled("CERTIFICATE", &content), "unexpected bytes");
}

#[test]
fn a_key_that_is_not_wanted_is_not_decoded() {
    let text = sample().1 + "-----BEGIN PRIVATE KEY-----\n*\n-----END PRIVATE KEY-----\n";
    assert_eq!(count(&text), 1);
    assert!(read(text.as_bytes(), &[Kind::PrivateKey]).is_err());
}

#[test]
fn written_lines_have_64_columns() {
    let widths = |size| labelled("X", &vec![0; size]).lines().map(str::len).collect::<Vec<_>>();
    assert_eq!((widths(48), widths(49)), (vec![17, 64, 15], vec![17, 64, 4, 15]));
}
