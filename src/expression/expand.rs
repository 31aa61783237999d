//! From text to a field: names get their meaning, and sums and products are written out.

use super::curve::Curve;
use super::field::Field;
use super::function::Function;
use super::graph::Graph;
use super::node::{Id, Node};
use super::operation::Operation;
use super::parse::parse;
use super::suggestion::suggestion;
use super::syntax::{Relation, Syntax};
use std::collections::HashMap;

/// The most steps that an expression may take, with its sums written out.
pub const MAX_STEPS: usize = 1_000_000;

/// What the names in an expression stand for. An error is the cause to show to the user.
pub trait Names {
    fn value(&self, name: &str) -> Result<Field, String>;

    /// `name[index]`
    fn entry(&self, name: &str, _index: i64) -> Result<Field, String> {
        Err(format!("`{name}` is not a list"))
    }

    fn curve(&self, _name: &str) -> Option<Curve> {
        None
    }

    /// Whether the user gave this name its meaning.
    fn is_own(&self, _name: &str) -> bool {
        false
    }
}

/// Whether `name` is a built-in function, which no name of the user's may hide.
pub fn is_function(name: &str) -> bool {
    Function::named(name).is_some() || Operation::named(name).is_some()
}

pub fn compile(text: &str, names: &dyn Names) -> Result<Field, String> {
    let syntax = parse(text, names.is_own("not"))?;
    let mut expansion = Expansion {
        names,
        graph: Graph::default(),
        indices: Vec::new(),
        imported: HashMap::new(),
        steps: 0,
    };
    let root = expansion.expand(&syntax)?;
    Ok(expansion.graph.field(root))
}

type Expanded = Result<Id, String>;

struct Expansion<'a> {
    names: &'a dyn Names,
    graph: Graph,
    /// The indices of the sums around the present place, the innermost last.
    indices: Vec<(&'a str, i64)>,
    imported: HashMap<&'a str, Id>,
    steps: usize,
}

fn exactly<'a, const N: usize>(name: &str, given: &'a [Syntax]) -> Result<&'a [Syntax; N], String> {
    given.try_into().map_err(|_| format!("`{name}` takes {N} argument(s), not {}", given.len()))
}

impl<'a> Expansion<'a> {
    fn spend(&mut self, steps: usize) -> Result<(), String> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MAX_STEPS {
            return Err(format!(
                "written out, the expression is over the limit of {MAX_STEPS} steps"
            ));
        }
        Ok(())
    }

    fn binary(&mut self, operation: Operation, a: Id, b: Id) -> Id {
        self.graph.exact(Node::Binary(operation, a, b))
    }

    fn expand(&mut self, syntax: &'a Syntax) -> Expanded {
        self.spend(1)?;
        match syntax {
            Syntax::Number(value) => Ok(self.graph.number(*value)),
            Syntax::Name(name) => self.name(name),
            Syntax::Entry(name, index) => {
                let index = self.whole(index, &format!("the index of `{name}`"))?;
                Ok(self.graph.import(&self.names.entry(name, index)?))
            }
            Syntax::Call(name, arguments) => self.call(name, arguments),
            Syntax::Prefix(function, a) => self.unary(*function, a),
            Syntax::Power(base, exponent) => self.power(base, exponent),
            Syntax::Chain(first, rest) => self.chain(first, rest),
            Syntax::Comparison(first, rest) => self.comparison(first, rest),
        }
    }

    fn name(&mut self, name: &'a str) -> Expanded {
        if let Some(&(_, value)) = self.indices.iter().rfind(|(index, _)| *index == name) {
            return Ok(self.graph.number(value as f64));
        }
        if let Some(id) = self.imported.get(name) {
            return Ok(*id);
        }
        if is_function(name) || self.names.curve(name).is_some() {
            return Err(format!("`{name}` is a function: write `{name}(…)`"));
        }
        let field = self.names.value(name)?;
        self.spend(field.size())?;
        let id = self.graph.import(&field);
        self.imported.insert(name, id);
        Ok(id)
    }

    fn whole(&mut self, syntax: &'a Syntax, what: &str) -> Result<i64, String> {
        let id = self.expand(syntax)?;
        match self.graph[id].number() {
            Some(value) if value.fract() == 0.0 => Ok(value as i64),
            Some(value) => Err(format!("{what} must be a whole number, not {value}")),
            None => Err(format!("{what} cannot depend on the coordinates")),
        }
    }

    fn unary(&mut self, function: Function, a: &'a Syntax) -> Expanded {
        let a = self.expand(a)?;
        Ok(self.graph.exact(Node::Unary(function, a)))
    }

    /// An even power of a named root, such as `r^2`, is smooth where the root is not: the root is left out.
    fn power(&mut self, written_base: &'a Syntax, exponent: &'a Syntax) -> Expanded {
        let base = self.expand(written_base)?;
        let exponent = self.expand(exponent)?;
        if matches!(written_base, Syntax::Name(_))
            && let Some(even) = self.graph[exponent].number().filter(|n| n % 2.0 == 0.0)
            && let Some(radicand) = self.graph.radicand(base)
        {
            let half = self.graph.number(even / 2.0);
            return Ok(self.graph.binary(Operation::Power, radicand, half));
        }
        Ok(self.binary(Operation::Power, base, exponent))
    }

    fn chain(&mut self, first: &'a Syntax, rest: &'a [(Operation, Syntax)]) -> Expanded {
        let mut result = self.expand(first)?;
        for (operation, operand) in rest {
            // What follows a settled condition may hold an index that is out of range.
            let settled = matches!(
                (operation, self.graph[result].number()),
                (Operation::And, Some(0.0)) | (Operation::Or, Some(1.0))
            );
            if !settled {
                let operand = self.expand(operand)?;
                result = self.binary(*operation, result, operand);
            }
        }
        Ok(result)
    }

    fn comparison(&mut self, first: &'a Syntax, rest: &'a [(Relation, Syntax)]) -> Expanded {
        let mut left = self.expand(first)?;
        let mut all = None;
        for (relation, right) in rest {
            let right = self.expand(right)?;
            let holds = self.relation(*relation, left, right)?;
            all = Some(all.map_or(holds, |all| self.binary(Operation::And, all, holds)));
            left = right;
        }
        Ok(all.unwrap_or(left))
    }

    fn relation(&mut self, relation: Relation, a: Id, b: Id) -> Expanded {
        Ok(match relation {
            Relation::Less => self.binary(Operation::Less, a, b),
            Relation::AtMost => self.binary(Operation::AtMost, a, b),
            Relation::Greater => self.binary(Operation::Less, b, a),
            Relation::AtLeast => self.binary(Operation::AtMost, b, a),
            Relation::Equal | Relation::Unequal => {
                let cause = "`==` and `!=` compare indices and constants, not coordinates";
                let (a, b) = self.graph[a].number().zip(self.graph[b].number()).ok_or(cause)?;
                self.graph.number(f64::from((a == b) == (relation == Relation::Equal)))
            }
        })
    }

    fn call(&mut self, name: &str, arguments: &'a [Syntax]) -> Expanded {
        if let Some(function) = Function::named(name) {
            let [a] = exactly(name, arguments)?;
            return self.unary(function, a);
        }
        if let Some(operation) = Operation::named(name) {
            let [a, b] = exactly(name, arguments)?;
            let a = self.expand(a)?;
            let b = self.expand(b)?;
            return Ok(self.binary(operation, a, b));
        }
        if let Some(curve) = self.names.curve(name) {
            let [argument] = exactly(name, arguments)?;
            let argument = self.expand(argument)?;
            return Ok(self.graph.exact(Node::Curve { curve, order: 0, argument }));
        }
        match name {
            "if" => self.choice(exactly(name, arguments)?),
            "sum" => self.series(name, Operation::Add, exactly(name, arguments)?),
            "prod" => self.series(name, Operation::Multiply, exactly(name, arguments)?),
            _ if self.names.value(name).is_ok() => {
                Err(format!("`{name}` is not a function: write `{name}*(…)` to multiply"))
            }
            _ => {
                let known = Function::names().chain(Operation::names()).chain(["sum", "prod"]);
                Err(format!("unknown function `{name}`{}", suggestion(name, known)))
            }
        }
    }

    /// A settled condition expands only its own branch: the other may hold an index that is out of range.
    fn choice(&mut self, [condition, then, otherwise]: &'a [Syntax; 3]) -> Expanded {
        let condition = self.expand(condition)?;
        match self.graph[condition].number() {
            Some(0.0) => self.expand(otherwise),
            Some(value) if !value.is_nan() => self.expand(then),
            _ => {
                let node = Node::If([condition, self.expand(then)?, self.expand(otherwise)?]);
                Ok(self.graph.exact(node))
            }
        }
    }

    fn series(&mut self, name: &str, operation: Operation, parts: &'a [Syntax; 4]) -> Expanded {
        let [Syntax::Name(index), first, last, term] = parts else {
            return Err(format!(
                "`{name}` starts with the name of its index: `{name}(i, 1, dim, …)`"
            ));
        };
        let what = format!("an end of `{name}`");
        let range = self.whole(first, &what)?..=self.whole(last, &what)?;
        self.spend(range.size_hint().0)?;
        let mut result = self.graph.number(f64::from(operation == Operation::Multiply));
        for value in range {
            self.indices.push((index, value));
            let term = self.expand(term)?;
            self.indices.pop();
            result = self.graph.binary(operation, result, term);
        }
        Ok(result)
    }
}
