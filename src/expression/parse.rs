//! The grammar of expressions, with the precedence of mathematics:
//!
//! ```text
//! either     = both ("or" both)*
//! both       = negation ("and" negation)*
//! negation   = "not" negation | comparison
//! comparison = sum (("<" | "<=" | ">" | ">=" | "==" | "!=") sum)*
//! sum        = product (("+" | "-") product)*
//! product    = signed (("*" | "/") signed)*
//! signed     = ("+" | "-") signed | atom ("^" signed)?
//! atom       = number | name | name "[" either "]" | name "(" either ("," either)* ")" | "(" either ")"
//! ```

use super::function::Function;
use super::operation::Operation;
use super::syntax::{Relation, Syntax};
use winnow::ascii::{digit0, digit1};
use winnow::combinator::{alt, opt};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{one_of, take_while};

const MAX_LENGTH: usize = 100_000;
const MAX_NESTING: usize = 64;

type Parsed = Result<Syntax, String>;

/// Reads `text`. If the user has given `not` a meaning, it is a name like any other.
pub fn parse(text: &str, not_is_a_name: bool) -> Parsed {
    if text.len() > MAX_LENGTH {
        return Err(format!("the expression is longer than the limit of {MAX_LENGTH} bytes"));
    }
    let plain = plain_symbols(text);
    let mut reader = Reader { rest: &plain, nesting: 0, last: "", not_is_a_name };
    let syntax = reader.either()?;
    if reader.rest.trim().is_empty() { Ok(syntax) } else { Err(reader.leftover()) }
}

/// Replaces the symbols that come with text copied from a paper or from Python.
fn plain_symbols(text: &str) -> String {
    const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    let plain_of = |c: char, set: &str| set.chars().zip("0123456789-".chars()).find(|p| p.0 == c);
    let mut plain = String::with_capacity(text.len());
    let mut raised = false;
    for c in text.replace("**", "^").replace('≤', "<=").replace('≥', ">=").chars() {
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
    nesting: usize,
    /// The last token read, for messages.
    last: &'a str,
    not_is_a_name: bool,
}

impl<'a> Reader<'a> {
    fn token(&mut self, parser: impl Parser<&'a str, &'a str, EmptyError>) -> Option<&'a str> {
        self.rest = self.rest.trim_start();
        let token = opt(parser).parse_next(&mut self.rest).ok()??;
        self.last = token;
        Some(token)
    }

    fn keyword(&mut self, word: &str) -> bool {
        self.token(name.verify(|found: &str| found == word)).is_some()
    }

    /// Operands with operators of one precedence between them.
    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Parsed,
        operator: impl Fn(&mut Self) -> Option<Operation>,
    ) -> Parsed {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(operation) = operator(self) {
            rest.push((operation, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Syntax::Chain(first.into(), rest) })
    }

    fn nested(&mut self, rule: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(format!("the expression nests deeper than the limit of {MAX_NESTING}"));
        }
        let syntax = rule(self);
        self.nesting -= 1;
        syntax
    }

    fn either(&mut self) -> Parsed {
        self.chain(Self::both, |reader| reader.keyword("or").then_some(Operation::Or))
    }

    fn both(&mut self) -> Parsed {
        self.chain(Self::negation, |reader| reader.keyword("and").then_some(Operation::And))
    }

    fn negation(&mut self) -> Parsed {
        if !self.not_is_a_name && self.keyword("not") {
            return Ok(Syntax::Prefix(Function::Not, self.nested(Self::negation)?.into()));
        }
        self.comparison()
    }

    fn comparison(&mut self) -> Parsed {
        let first = self.sum()?;
        let mut rest = Vec::new();
        while let Some(sign) = self.token(alt(("<=", ">=", "<", ">", "==", "!="))) {
            let relation = match sign {
                "<" => Relation::Less,
                "<=" => Relation::AtMost,
                ">" => Relation::Greater,
                ">=" => Relation::AtLeast,
                "==" => Relation::Equal,
                _ => Relation::Unequal,
            };
            rest.push((relation, self.sum()?));
        }
        Ok(if rest.is_empty() { first } else { Syntax::Comparison(first.into(), rest) })
    }

    fn sum(&mut self) -> Parsed {
        let operation = |sign| if sign == "+" { Operation::Add } else { Operation::Subtract };
        self.chain(Self::product, |reader| reader.token(alt(("+", "-"))).map(operation))
    }

    fn product(&mut self) -> Parsed {
        let operation = |sign| if sign == "*" { Operation::Multiply } else { Operation::Divide };
        self.chain(Self::signed, |reader| reader.token(alt(("*", "/"))).map(operation))
    }

    fn signed(&mut self) -> Parsed {
        self.nested(|reader| match reader.token(alt(("+", "-"))) {
            Some("-") => Ok(Syntax::Prefix(Function::Negate, reader.signed()?.into())),
            Some(_) => reader.signed(),
            None => reader.power(),
        })
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        Ok(match self.token("^") {
            Some(_) => Syntax::Power(base.into(), self.signed()?.into()),
            None => base,
        })
    }

    fn atom(&mut self) -> Parsed {
        if let Some(digits) = self.token(number) {
            let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
            value.map(Syntax::Number).ok_or(format!("the number {digits} is too large"))
        } else if let Some(word) = self.token(name) {
            self.named(word.into())
        } else if self.token("(").is_some() {
            let inner = self.either()?;
            self.close().map(|()| inner)
        } else {
            Err(match (self.rest.chars().next(), self.last) {
                (None, "") => "the expression is empty".into(),
                (None, last) => format!("a value is missing after the last `{last}`"),
                (Some(c), _) => format!("expected a number, a name or `(`, but found `{c}`"),
            })
        }
    }

    /// A name, with its arguments or its index.
    fn named(&mut self, word: String) -> Parsed {
        if self.token("(").is_some() {
            let mut arguments = vec![self.either()?];
            while self.token(",").is_some() {
                arguments.push(self.either()?);
            }
            self.close().map(|()| Syntax::Call(word, arguments))
        } else if self.token("[").is_some() {
            let index = self.either()?;
            self.token("]").ok_or(format!("`{word}[` needs one index, and then `]`"))?;
            Ok(Syntax::Entry(word, index.into()))
        } else {
            Ok(Syntax::Name(word))
        }
    }

    fn close(&mut self) -> Result<(), String> {
        self.token(")").map(drop).ok_or_else(|| self.leftover())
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
            Some('=') => "unexpected `=`: compare with `<`, `<=`, `>`, `>=` or `==`".into(),
            Some('&' | '|') => "write `and`, `or` and `abs(…)` in words".into(),
            Some(',') => "unexpected `,`: write decimals with a point".into(),
            Some(c) => format!("unexpected `{c}` after `{last}`"),
        }
    }
}
