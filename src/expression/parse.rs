//! The grammar of expressions, with the precedence of mathematics:
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | atom ("^" signed)?
//! atom    = number | name | name "(" sum ("," sum)* ")" | "(" sum ")"
//! ```

use super::{FUNCTIONS, Op, Program, is_function};
use crate::problem::suggestion;
use winnow::ascii::{digit0, digit1};
use winnow::combinator::{alt, opt};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{one_of, take_while};

const MAX_LENGTH: usize = 100_000;
const MAX_NESTING: usize = 64;

/// Compiles `text`. `resolve` says what a name stands for, or why it stands for nothing.
pub fn parse(text: &str, resolve: &dyn Fn(&str) -> Result<Op, String>) -> Result<Program, String> {
    if text.len() > MAX_LENGTH {
        return Err(format!("the expression is longer than the limit of {MAX_LENGTH} bytes"));
    }
    let plain = plain_symbols(text);
    let mut reader = Reader { rest: &plain, ops: Vec::new(), nesting: 0, last: "", resolve };
    reader.sum()?;
    if reader.rest.trim().is_empty() { Ok(Program(reader.ops)) } else { Err(reader.leftover()) }
}

/// Replaces the symbols that come with text copied from a paper or from Python.
fn plain_symbols(text: &str) -> String {
    const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    let plain_of = |c: char, set: &str| set.chars().zip("0123456789-".chars()).find(|p| p.0 == c);
    let mut plain = String::with_capacity(text.len());
    let mut raised = false;
    for c in text.replace("**", "^").chars() {
        let superscript = plain_of(c, SUPERSCRIPTS);
        if superscript.is_some() && !raised {
            plain.push('^');
        }
        raised = superscript.is_some();
        plain.push(match c {
            '−' | '–' | '‐' | '‑' => '-',
            '×' | '·' | '⋅' | '∗' => '*',
            '÷' => '/',
            _ => superscript.or(plain_of(c, "₀₁₂₃₄₅₆₇₈₉")).map_or(c, |pair| pair.1),
        });
    }
    plain
}

fn number<'a>(input: &mut &'a str) -> Result<&'a str, EmptyError> {
    let mantissa = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    let exponent = (one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1);
    (mantissa, opt(exponent)).take().parse_next(input)
}

fn name<'a>(input: &mut &'a str) -> Result<&'a str, EmptyError> {
    let first = one_of(|c: char| c.is_alphabetic() || c == '_');
    (first, take_while(0.., |c: char| c.is_alphanumeric() || c == '_')).take().parse_next(input)
}

struct Reader<'a> {
    rest: &'a str,
    ops: Vec<Op>,
    nesting: usize,
    /// The last token read, for messages.
    last: &'a str,
    resolve: &'a dyn Fn(&str) -> Result<Op, String>,
}

impl<'a> Reader<'a> {
    fn token(&mut self, parser: impl Parser<&'a str, &'a str, EmptyError>) -> Option<&'a str> {
        self.rest = self.rest.trim_start();
        let token = opt(parser).parse_next(&mut self.rest).ok()??;
        self.last = token;
        Some(token)
    }

    fn sum(&mut self) -> Result<(), String> {
        self.product()?;
        while let Some(sign) = self.token(alt(("+", "-"))) {
            self.product()?;
            self.ops.push(if sign == "+" { Op::Add } else { Op::Subtract });
        }
        Ok(())
    }

    fn product(&mut self) -> Result<(), String> {
        self.signed()?;
        while let Some(sign) = self.token(alt(("*", "/"))) {
            self.signed()?;
            self.ops.push(if sign == "*" { Op::Multiply } else { Op::Divide });
        }
        Ok(())
    }

    fn signed(&mut self) -> Result<(), String> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(format!("the expression nests deeper than the limit of {MAX_NESTING}"));
        }
        if let Some(sign) = self.token(alt(("+", "-"))) {
            self.signed()?;
            if sign == "-" {
                self.ops.push(Op::Unary(|x| -*x));
            }
        } else {
            self.atom()?;
            if self.token("^").is_some() {
                self.signed()?;
                self.ops.push(Op::Power);
            }
        }
        self.nesting -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Result<(), String> {
        if let Some(digits) = self.token(number) {
            let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
            self.ops.push(Op::Number(value.ok_or(format!("the number {digits} is too large"))?));
        } else if let Some(word) = self.token(name) {
            if self.token("(").is_some() {
                return self.call(word);
            }
            if is_function(word) {
                return Err(format!("`{word}` is a function: write `{word}(…)`"));
            }
            self.ops.push((self.resolve)(word)?);
        } else if self.token("(").is_some() {
            self.sum()?;
            self.close()?;
        } else {
            return Err(match (self.rest.chars().next(), self.last) {
                (None, "") => "the expression is empty".into(),
                (None, last) => format!("a value is missing after the last `{last}`"),
                (Some(c), _) => format!("expected a number, a name or `(`, but found `{c}`"),
            });
        }
        Ok(())
    }

    fn call(&mut self, word: &str) -> Result<(), String> {
        let Some((_, op)) = FUNCTIONS.iter().find(|(known, _)| *known == word) else {
            if (self.resolve)(word).is_ok() {
                return Err(format!("`{word}` is not a function: write `{word}*(…)` to multiply"));
            }
            let hint = suggestion(word, FUNCTIONS.iter().map(|(known, _)| *known));
            return Err(format!("unknown function `{word}`{hint}"));
        };
        let mut given = 1;
        self.sum()?;
        while self.token(",").is_some() {
            self.sum()?;
            given += 1;
        }
        self.close()?;
        let wanted = if matches!(op, Op::Unary(_)) { 1 } else { 2 };
        if given != wanted {
            return Err(format!("`{word}` takes {wanted} argument(s), not {given}"));
        }
        self.ops.push(*op);
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        match self.token(")") {
            Some(_) => Ok(()),
            None => Err(self.leftover()),
        }
    }

    /// Why the text cannot go on where an operator or `)` should stand.
    fn leftover(&mut self) -> String {
        let last = self.last;
        if let Some(next) = self.token(alt((name, number, "("))) {
            return format!("an operator is missing before `{next}`: write `{last}*{next}`");
        }
        match self.rest.chars().next() {
            None => "a `(` is never closed".into(),
            Some(')') => "a `)` has no `(`".into(),
            Some(',') => "unexpected `,`: write decimals with a point".into(),
            Some(c) => format!("unexpected `{c}` after `{last}`"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Constants, Scope};
    use proptest::prelude::*;

    fn value(text: &str) -> Result<f64, String> {
        let scope = Scope::new(&Constants::new()).unwrap().with_coordinates(2);
        let field = scope.field("test", &text.into()).map_err(|error| error.cause)?;
        Ok(field.at(&[3.0, -2.0]))
    }

    #[test]
    fn follows_mathematics() {
        for (text, expected) in [
            ("-x1^2", -9.0),
            ("2^3^2", 512.0),
            ("2**-1", 0.5),
            ("1e-3 + .5 + 2.", 2.501),
            ("−x₁² × 2", -18.0),
            ("x2⁻¹", -0.5),
            ("8/4/2 - 1 - 1", -1.0),
            ("cos(π) + cos(pi)", -2.0),
            ("x2^3", -8.0),
            ("max(x1, x2) * -x2", 6.0),
            (" ln( e )\n", 1.0),
        ] {
            assert!((value(text).unwrap() - expected).abs() < 1e-14, "{text}");
        }
    }

    #[test]
    fn names_the_cause() {
        for (text, cause) in [
            ("2x1", "write `2*x1`"),
            ("sin(2 x1)", "write `2*x1`"),
            ("x3", "2 dimension"),
            ("x0", "counted from x1"),
            ("sine(x1)", "did you mean `sin`"),
            ("x1(2)", "x1*(…)"),
            ("(x1", "never closed"),
            ("x1 +", "missing"),
            ("0,5", "with a point"),
            ("1e999", "too large"),
            ("", "empty"),
            (&"(".repeat(5000), "nests deeper"),
        ] {
            let message = value(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    #[test]
    fn a_long_sum_needs_no_deep_stack() {
        assert_eq!(value(&vec!["x1"; 30_000].join("+")), Ok(90_000.0));
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]
        #[test]
        fn never_panics(text in r"(x1|x9|[-+*/^(),. ]|[0-9]|e|sin|max|π|²|\PC){0,16}") {
            if let Ok(program) = parse(&text, &|_| Ok(Op::Number(1.0))) {
                prop_assert!(program.constant().is_some());
            }
        }
    }
}
