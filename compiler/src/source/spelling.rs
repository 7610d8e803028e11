//! Guessing the name that a misspelt one was meant to be.

/// Longer names are not compared, since the cost is the product of the lengths.
const LONGEST: usize = 64;

/// The candidate that is fewest edits from `name`, if any is within a third of its length.
pub(crate) fn nearest_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = name.chars().count().max(3) / 3;
    let lowercase = name.to_lowercase();
    let comparable = |candidate: &&str| {
        *candidate != name
            && candidate.len() <= LONGEST
            && candidate.len().abs_diff(name.len()) <= 2 * allowed
    };
    let distances = candidates.into_iter().filter(comparable).filter_map(|candidate| {
        let distance = strsim::osa_distance(&lowercase, &candidate.to_lowercase());
        // Any two one-letter names are one edit apart, which says nothing.
        let keeps_a_letter = distance < name.chars().count().max(candidate.chars().count());
        (distance <= allowed && keeps_a_letter).then_some((distance, candidate))
    });
    distances.min_by_key(|&(distance, _)| distance).map(|(_, candidate)| candidate)
}
