//! How numbers are written for a reader.

/// An error or a tolerance, to two digits.
pub fn brief(value: f64) -> String {
    match value {
        _ if value.is_nan() => "not measured".into(),
        _ if value.fract() == 0.0 && value.abs() < 1e3 => format!("{value}"),
        _ if (0.995..10.0).contains(&value.abs()) => format!("{value:.1}"),
        _ => format!("{value:.1e}"),
    }
}

/// Seven significant digits, without an exponent unless the number is very large or small.
pub fn show(value: f64) -> String {
    match value.abs() {
        size if size == 0.0 || (1e-3..1e7).contains(&size) => {
            format!("{value:.*}", 6 - size.log10().max(0.0) as usize)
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
