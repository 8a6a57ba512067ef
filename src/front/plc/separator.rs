//! The first line by which a spreadsheet's file names the separator of its cells.

/// The separator in a first line such as `sep=;`, which may be quoted or in capitals.
pub fn stated(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_start_matches('"').as_bytes() {
        [s, e, p, b'=', separator, ..] if [*s, *e, *p].eq_ignore_ascii_case(b"sep") => {
            Some(*separator).filter(u8::is_ascii)
        }
        _ => None,
    }
}
