//! Fields that the program writes for itself, in the grammar of its users.

use super::expand::{Names, compile};
use super::field::Field;

struct Arguments<'a>(&'a [(&'a str, Field)]);

impl Names for Arguments<'_> {
    fn value(&self, name: &str) -> Result<Field, String> {
        let found = self.0.iter().find(|(own, _)| *own == name);
        found.map(|(_, field)| field.clone()).ok_or_else(|| format!("`{name}` was not given"))
    }
}

impl Field {
    /// What [`formula`] calls.
    pub fn of_formula(text: &'static str, arguments: &[(&str, Self)]) -> Self {
        // The text is compiled by itself first, so that no limit on a user's expression applies to the arguments.
        let variables: Vec<_> =
            arguments.iter().zip(0..).map(|((name, _), at)| (*name, Self::variable(at))).collect();
        let rule = compile(text, &Arguments(&variables))
            .expect("the program's own formulas are well formed");
        rule.substitute(&|at| arguments[at].1.clone())
    }
}

/// `formula!("(x - centre)/width", x, centre, width)`, where each name is a variable that holds a field or a number.
macro_rules! formula {
    ($text:literal $(, $name:ident)*) => {
        $crate::expression::Field::of_formula($text, &[$((stringify!($name), $name.to_owned().into())),*])
    };
}

pub(crate) use formula;
