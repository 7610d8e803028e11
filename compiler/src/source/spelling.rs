//! Guessing the name that a misspelt one was meant to be.

/// Longer names are not compared, since the cost is the product of the lengths.
const LONGEST: usize = 64;

/// `name` without its version: `x` of `x1` and of `x_1`.
pub fn stem(name: &str) -> &str {
    name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '_')
}

/// What `name` is a version of, and its number: `x` and 1 for `x1`, and `t1` and 0 for `t1_0`.
pub(crate) fn version_number(name: &str) -> Option<(&str, u32)> {
    let head = name.trim_end_matches(|last: char| last.is_ascii_digit());
    Some((head.strip_suffix('_').unwrap_or(head), name[head.len()..].parse().ok()?))
}

/// The candidate that is fewest edits from `name`, if any is within a third of its length.
///
/// A number at the end is no slip of the finger: `x2` was not meant to be `x0`, nor `y2`.
pub(crate) fn nearest_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (letters, version) = name.split_at(stem(name).len());
    let allowed = name.chars().count().max(3) / 3;
    let lowercase = name.to_lowercase();
    let comparable = |candidate: &&str| {
        *candidate != name
            && candidate[stem(candidate).len()..].trim_matches('_') == version.trim_matches('_')
            && candidate.len() <= LONGEST
            && candidate.len().abs_diff(name.len()) <= 2 * allowed
    };
    let distances = candidates.into_iter().filter(comparable).filter_map(|candidate| {
        let distance = strsim::osa_distance(&lowercase, &candidate.to_lowercase());
        // Any two one-letter names are one edit apart, which says nothing.
        let keeps_a_letter = distance < letters.chars().count().max(stem(candidate).chars().count());
        (distance <= allowed && keeps_a_letter).then_some((distance, candidate))
    });
    distances.min_by_key(|&(distance, _)| distance).map(|(_, candidate)| candidate)
}
