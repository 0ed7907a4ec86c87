//! RFC 4518's preparation of a name's string that is not plain ASCII.

use crate::base::prelude::*;

/// Firmware has no Unicode tables, as their crate needs the standard library, and a small build may leave them
/// out. There a string outside ASCII matches only itself, and satisfies no name constraint.
#[cfg(any(bare_metal, without = "unicode"))]
pub fn prepare(_: &str) -> Option<String> {
    None
}

#[cfg(not(any(bare_metal, without = "unicode")))]
pub fn prepare(text: &str) -> Option<String> {
    use stringprep::tables;
    use unicode_normalization::UnicodeNormalization;

    let invisible = |c: char| {
        tables::x520_mapped_to_nothing(c)
            || matches!(c, '\u{6dd}' | '\u{70f}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2063}' | '\u{206a}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0001}' | '\u{e0020}'..='\u{e007f}')
    };
    let prohibited = |c: char| {
        tables::unassigned_code_point(c)
            || tables::private_use(c)
            || tables::non_character_code_point(c)
            || c == '\u{fffd}'
    };
    if text.chars().any(prohibited) {
        return None;
    }
    let spaced = text.chars().map(|c| if c.is_whitespace() { ' ' } else { c });
    let mut normal = spaced.filter(|c| !invisible(*c)).flat_map(tables::case_fold_for_nfkc).nfkc();
    // Normalisation can turn one character into 18. The length is capped, so that a crafted name cannot
    // waste time.
    let prepared = normal.by_ref().take(2 * text.len()).collect();
    normal.next().is_none().then_some(prepared)
}
