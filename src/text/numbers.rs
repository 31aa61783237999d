//! How numbers are written for a reader, and read back from JSON.

use crate::math::significant;
use serde::{Deserialize, Deserializer};

const DIGITS: usize = 7;

/// An error or a tolerance, to two digits.
pub fn brief(value: f64) -> String {
    match value {
        _ if value.is_nan() => "not measured".into(),
        _ if value.fract() == 0.0 && value.abs() < 1e3 => format!("{value}"),
        _ if (0.995..10.0).contains(&value.abs()) => format!("{value:.1}"),
        _ => format!("{value:.1e}"),
    }
}

/// Nothing where there is none, so that a table of such values loses the column.
pub fn error_bar(size: f64) -> String {
    if size.is_nan() { String::new() } else { format!("± {}", brief(size)) }
}

/// Seven significant digits, without an exponent unless the number is very large or small.
pub fn show(value: f64) -> String {
    // Rounding may carry into a new digit, so the size is that of the rounded number.
    match significant(value, DIGITS).abs() {
        size if size == 0.0 || (1e-3..1e7).contains(&size) => {
            let whole_digits = (size as u64).checked_ilog10().unwrap_or(0) as usize + 1;
            format!("{value:.*}", DIGITS.saturating_sub(whole_digits))
        }
        _ => format!("{value:.4e}"),
    }
}

pub fn show_complex(re: f64, im: f64) -> String {
    if im == 0.0 {
        show(re)
    } else {
        format!("{} {} {}i", show(re), if im < 0.0 { '-' } else { '+' }, show(im.abs()))
    }
}

/// JSON has no NaN, so it is written as null.
pub fn null_as_nan<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::NAN))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn reads_back(value: f64) -> bool {
        let near = |text: String, share: f64| {
            text.parse::<f64>().is_ok_and(|read| (read - value).abs() <= share * value.abs())
        };
        near(show(value), 1e-3) && near(brief(value), 0.06)
    }

    #[test]
    fn numbers_beside_a_power_of_ten_are_shown() {
        assert_eq!(show(9999999.999999998), "1.0000e7");
        assert_eq!(show(9.99999999), "10.00000");
        for power in (-300..300).map(|exponent| 10f64.powi(exponent)) {
            for value in [power.next_down(), power, power.next_up(), power * (1.0 - 4e-8)] {
                assert!(reads_back(value) && reads_back(-value), "{value}");
            }
        }
        assert_eq!([f64::NAN, f64::INFINITY, 0.0].map(show), ["NaN", "inf", "0.000000"]);
    }

    proptest! {
        #![proptest_config(crate::seeded(1000))]

        #[test]
        fn any_number_is_shown(digits in -10.0..10.0f64, exponent in -12..12) {
            prop_assert!(reads_back(digits * 10f64.powi(exponent)));
        }
    }
}
