//! Help with a misspelt word.

/// "; did you mean `x`?" if one of the `known` words is close to `word`, and otherwise nothing.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let lower = word.to_lowercase();
    let edits = |other: &str| strsim::damerau_levenshtein(&lower, &other.to_lowercase());
    let closest = known.into_iter().min_by_key(|other| edits(other));
    let near = closest.filter(|other| edits(other) <= (lower.chars().count() + 1) / 3);
    near.map_or_else(String::new, |other| format!("; did you mean `{other}`?"))
}
