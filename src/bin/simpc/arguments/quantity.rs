//! Numbers as people type them: `-5`, `1_000_000`, `10M`, `64MiB`, `-5..20`.

use std::{num::IntErrorKind, ops::RangeInclusive, time::Duration};

/// A value of `input`.
pub(crate) fn input(text: &str) -> Result<i64, String> {
    text.replace('_', "").parse::<i64>().map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
            format!("an input lies between {} and {}", i64::MIN, i64::MAX)
        }
        _ => "an input is a whole number, such as 10 or -3".to_owned(),
    })
}

/// An item of `--inputs`: `7`, or `-5..20` with both ends included.
pub(crate) fn inputs(text: &str) -> Result<RangeInclusive<i64>, String> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let range = input(first.trim())?..=input(last.trim_start_matches('=').trim())?;
    if range.is_empty() {
        Err("a range goes from its least input to its greatest".to_owned())
    } else {
        Ok(range)
    }
}

/// A count, in which `K`, `M`, `G` and `T` are powers of 1000.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    scaled(&text.to_ascii_uppercase(), 1000, "a count such as 5000 or 10M")
}

/// A number of bytes, in which `K`, `M`, `G` and `T` are powers of 1024, with or without `B` or `iB`.
pub(crate) fn bytes(text: &str) -> Result<u64, String> {
    let text = text.to_ascii_uppercase();
    let number = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    scaled(number, 1024, "a size such as 65536, 64M or 2G")
}

/// A time in seconds, which may have a fraction.
pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    match text.trim().replace('_', "").parse::<f64>() {
        Ok(seconds) if seconds.is_finite() && seconds >= 0.0 => {
            Duration::try_from_secs_f64(seconds).map_err(|_| "the number does not fit in 64 bits".to_owned())
        }
        _ => Err("expected a number of seconds, such as 2 or 0.5".to_owned()),
    }
}

fn scaled(text: &str, base: u64, expected: &str) -> Result<u64, String> {
    let with_prefix = |(prefix, power)| Some((text.strip_suffix(prefix)?, power));
    let (digits, power) = "KMGT".chars().zip(1..).find_map(with_prefix).unwrap_or((text, 0));
    let too_large = || "the number does not fit in 64 bits".to_owned();
    match digits.trim().replace('_', "").parse::<u64>() {
        Ok(number) => number.checked_mul(base.pow(power)).ok_or_else(too_large),
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Err(too_large()),
        Err(_) => Err(format!("expected {expected}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_binary_and_counts_are_decimal() {
        for text in ["64M", "64m", "64MB", "64MiB", "64 MiB", "65536K", "67_108_864"] {
            assert_eq!(bytes(text), Ok(64 << 20), "{text}");
        }
        assert_eq!(count("10M"), Ok(10_000_000));
        assert_eq!(count("0"), Ok(0));
    }

    #[test]
    fn seconds_may_have_a_fraction() {
        assert_eq!(["0.25", "1_000"].map(seconds), [250, 1_000_000].map(|ms| Ok(Duration::from_millis(ms))));
        assert!(["", "-1", "NaN", "inf", "2s", "1e30"].iter().all(|text| seconds(text).is_err()));
    }

    #[test]
    fn nonsense_and_overflow_are_told_apart() {
        for text in ["", "M", "-1", "1.5G", "1X", "1MM"] {
            assert!(bytes(text).unwrap_err().starts_with("expected"), "{text}");
        }
        for text in ["18446744073709551616", "99999999999T"] {
            assert!(count(text).unwrap_err().contains("64 bits"), "{text}");
        }
    }
}
