//! Numbers and symbols as a journal prints them.

use crate::math::significant;

const GREEK: [(&str, &str); 10] = [
    ("alpha", "α"),
    ("beta", "β"),
    ("gamma", "γ"),
    ("delta", "δ"),
    ("eps", "ε"),
    ("epsilon", "ε"),
    ("theta", "θ"),
    ("mu", "μ"),
    ("sigma", "σ"),
    ("omega", "ω"),
];

/// A whole number in other `digits`, which list 0 to 9 and then the minus sign.
fn in_digits(number: &str, digits: &str) -> String {
    let place = |c: char| c.to_digit(10).map_or(10, |digit| digit as usize);
    number.chars().filter_map(|c| digits.chars().nth(place(c))).collect()
}

/// Turns 2.5e-3 into 2.5×10⁻³, and 1e-3 into 10⁻³.
pub fn with_power(number: &str) -> String {
    let Some((mantissa, exponent)) = number.split_once('e') else {
        return number.replace('-', "−");
    };
    let factor = if mantissa == "1" { String::new() } else { mantissa.replace('-', "−") + "×" };
    format!("{factor}10{}", in_digits(exponent, "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"))
}

/// A value to so many significant digits.
pub fn typeset(value: f64, digits: usize) -> String {
    match significant(value, digits) {
        value if !value.is_finite() => "not measured".into(),
        value if value == 0.0 || (1e-2..1e6).contains(&value.abs()) => {
            with_power(&value.to_string())
        }
        value => with_power(&format!("{value:e}")),
    }
}

/// The label of an axis, with x₁ for x1 and ε for eps.
pub fn mathematical(label: &str) -> String {
    let word = |word: &str| {
        let index = word.strip_prefix('x').filter(|rest| rest.parse::<u8>().is_ok());
        let letter = GREEK.iter().find(|(name, _)| *name == word).map_or(word, |own| own.1);
        index.map_or(letter.into(), |index| format!("x{}", in_digits(index, "₀₁₂₃₄₅₆₇₈₉")))
    };
    let letters: Vec<char> = label.chars().collect();
    let is_in_word = |c: &char| c.is_alphanumeric() || *c == '_';
    let pieces = letters.chunk_by(|a, b| is_in_word(a) == is_in_word(b));
    pieces.map(|piece| word(&String::from_iter(piece))).collect()
}

/// "a, b and c".
pub fn listed(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_words_become_symbols() {
        assert_eq!(mathematical("|eps|, power of x10"), "|ε|, power of x₁₀");
        assert_eq!(mathematical("steps of x, max1 and x1_a"), "steps of x, max1 and x1_a");
    }

    #[test]
    fn small_numbers_get_a_power_of_ten() {
        let shown = [0.0264, -2.14e-6, 9.99e-4, 0.0, f64::NAN].map(|value| typeset(value, 2));
        assert_eq!(shown, ["0.026", "−2.1×10⁻⁶", "10⁻³", "0", "not measured"]);
    }
}
