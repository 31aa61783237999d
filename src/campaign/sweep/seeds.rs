//! The seeds of a sweep.

const MAX_SEEDS: u64 = 10_000;

/// Seeds as the command line gives them: `1-20`, `3` or `1-5,9`.
#[derive(Clone, Debug, PartialEq)]
pub struct Seeds(pub Vec<u64>);

impl std::str::FromStr for Seeds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut seeds = Vec::new();
        for part in text.split(',') {
            let (from, to) = part.split_once('-').unwrap_or((part, part));
            let range = from
                .trim()
                .parse::<u64>()
                .ok()
                .zip(to.trim().parse::<u64>().ok())
                .filter(|(from, to)| from <= to);
            let (from, to) = range
                .ok_or(format!("`{part}` is neither a seed nor a rising range such as 1-20"))?;
            if (to - from).saturating_add(seeds.len() as u64) >= MAX_SEEDS {
                return Err(format!("there are more than the limit of {MAX_SEEDS} seeds"));
            }
            seeds.extend(from..=to);
        }
        seeds.sort_unstable();
        seeds.dedup();
        Ok(Self(seeds))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeds_are_lists_of_ranges() {
        assert_eq!("4, 1-3,2".parse(), Ok(Seeds(vec![1, 2, 3, 4])));
        for bad in ["", "5-1", "-1", "1-", "a", "0-18446744073709551615"] {
            assert!(bad.parse::<Seeds>().is_err(), "{bad}");
        }
    }
}
