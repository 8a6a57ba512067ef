//! Times as IEC 61131-3 writes them, in programs, matrices and formulas.

const MAX_NANOSECONDS: i128 = 1 << 58;

/// The units of a time, in nanoseconds, from the largest down.
const UNITS: [(&str, i128); 7] = [
    ("d", 86_400_000_000_000),
    ("h", 3_600_000_000_000),
    ("m", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

/// Reads a time without its `T#`, as in `1m30s` or `1.5s`.
pub fn nanoseconds(literal: &str) -> Result<i64, &'static str> {
    const FORM: &str = "a time is numbers with the units d, h, m, s, ms, us or ns, from the \
                        largest down, as in `1m30s` or `1.5s`";
    const TOO_LONG: &str = "the time exceeds the limit of 2^58 ns, about nine years";
    let literal = literal.replace('_', "").to_ascii_lowercase();
    let (mut rest, mut units, mut total) = (literal.as_str(), UNITS.iter(), 0);
    loop {
        let (amount, after) = rest.split_at(rest.find(|c: char| c.is_alphabetic()).ok_or(FORM)?);
        let unit = after.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        let &(_, scale) = units.find(|(name, _)| *name == unit).ok_or(FORM)?;
        let (whole, fraction) = amount.split_once('.').unwrap_or((amount, "0"));
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        if !is_digits(whole) || !is_digits(fraction) {
            return Err(FORM);
        }
        let fraction = fraction.trim_end_matches('0');
        let divisor = 10_i128.pow(fraction.len().min(19) as u32);
        let part = if fraction.len() < 19 { fraction.parse().unwrap_or(0) * scale } else { 1 };
        if part % divisor != 0 {
            return Err("the time is finer than a nanosecond");
        }
        total += i128::from(whole.parse::<i64>().map_err(|_| TOO_LONG)?) * scale + part / divisor;
        if total > MAX_NANOSECONDS {
            return Err(TOO_LONG);
        }
        rest = &after[unit.len()..];
        if rest.is_empty() {
            return Ok(total as i64);
        }
    }
}
