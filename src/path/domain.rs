//! DNS names as ASCII bytes, compared without regard to case.

/// Letters, digits, hyphens and, as private networks have them, underscores.
pub fn is_valid(name: &[u8]) -> bool {
    let valid_label = |label: &[u8]| {
        (1..=63).contains(&label.len())
            && label.iter().all(|c| c.is_ascii_alphanumeric() || matches!(c, b'-' | b'_'))
    };
    name.len() <= 253 && name.split(|c| *c == b'.').all(valid_label)
}

/// A valid name whose last label is not a number, so that it cannot be read as an IPv4 address.
pub fn is_host_name(name: &[u8]) -> bool {
    let last = name.rsplit(|c| *c == b'.').next().unwrap_or_default();
    let hex = matches!(last, [b'0', b'x' | b'X', digits @ ..] if digits.iter().all(u8::is_ascii_hexdigit));
    is_valid(name) && !hex && !last.iter().all(u8::is_ascii_digit)
}

pub fn without_final_dot(name: &[u8]) -> &[u8] {
    name.strip_suffix(b".").unwrap_or(name)
}

/// Whether a certified name is for a host. A wildcard is one whole label, on the left, and never
/// stands directly under a top-level domain.
pub fn matches(host: &[u8], certified: &[u8]) -> bool {
    match certified.strip_prefix(b"*.") {
        Some(suffix) => {
            suffix.contains(&b'.') && parent(host).is_some_and(|parent| parent.eq_ignore_ascii_case(suffix))
        }
        None => host.eq_ignore_ascii_case(certified),
    }
}

/// The name without its first label.
pub fn parent(name: &[u8]) -> Option<&[u8]> {
    name.iter().position(|c| *c == b'.').map(|dot| &name[dot + 1..])
}

/// Whether `name` is `ancestor` with one or more labels before it.
pub fn is_below(name: &[u8], ancestor: &[u8]) -> bool {
    let (labels, rest) = name.split_at(name.len().saturating_sub(ancestor.len()));
    labels.len() > 1 && labels.ends_with(b".") && rest.eq_ignore_ascii_case(ancestor)
}
