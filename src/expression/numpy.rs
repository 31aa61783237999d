//! A field as one Python expression, in the coordinates x1, x2, … and the names of NumPy.

use super::curve::Curve;
use super::field::Field;
use super::function::Function;
use super::node::Node;
use super::operation::Operation;
use std::f64::consts::FRAC_2_PI;

/// A part that is used more than once gets a name if it is longer than this, so that the text grows only as
/// fast as the field.
const LONGEST_REPEATED: usize = 48;
/// A part gets a name at this depth. Python refuses 200 nested brackets, and very long sums.
const DEEPEST: usize = 64;

/// Beyond this, erf is ±1 to the last bit.
const ERF_REACH: f64 = 6.0;
const ERF_STEP: f64 = 0.25;
const ERF_TERMS: u32 = 24;

/// How tightly a part holds together, in Python's order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

#[derive(Clone)]
struct Part {
    text: String,
    binding: Binding,
    depth: usize,
}

impl Part {
    fn atom(text: String) -> Self {
        Self { text, binding: Binding::Atom, depth: 0 }
    }

    fn number(value: f64) -> Self {
        let binding = if value.is_sign_negative() { Binding::Sign } else { Binding::Atom };
        Self { binding, ..Self::atom(format!("{value:?}").to_lowercase()) }
    }

    /// In brackets, unless it holds together at `least` so tightly.
    fn held(&self, least: Binding) -> String {
        if self.binding < least { format!("({})", self.text) } else { self.text.clone() }
    }
}

/// Conditions are 1.0 or 0.0, since NumPy's own truth values add and negate unlike numbers.
fn indicator(condition: String) -> (String, Binding) {
    (format!("where({condition}, 1.0, 0.0)"), Binding::Atom)
}

fn binary(operation: Operation, a: &Part, b: &Part) -> (String, Binding) {
    use Binding::{Atom, Power, Product, Sign, Sum};
    let infix = |sign: &str, own, right| (format!("{}{sign}{}", a.held(own), b.held(right)), own);
    let call = |name: &str| (format!("{name}({}, {})", a.text, b.text), Atom);
    match operation {
        Operation::Add => infix(" + ", Sum, Product),
        Operation::Subtract => infix(" - ", Sum, Product),
        Operation::Multiply => infix("*", Product, Sign),
        Operation::Divide => infix("/", Product, Sign),
        // A whole exponent is faster as an integer, and its derivative is defined for a negative base.
        Operation::Power => {
            let exponent = b.held(Atom);
            let whole = exponent.strip_suffix(".0").unwrap_or(&exponent);
            (format!("{}**{whole}", a.held(Atom)), Power)
        }
        Operation::Atan2 => call("arctan2"),
        Operation::Hypot => call("hypot"),
        Operation::Min => call("minimum"),
        Operation::Max => call("maximum"),
        Operation::Less => indicator(format!("{} < {}", a.text, b.text)),
        Operation::AtMost => indicator(format!("{} <= {}", a.text, b.text)),
        Operation::And => indicator(format!("({} != 0) & ({} != 0)", a.text, b.text)),
        Operation::Or => indicator(format!("({} != 0) | ({} != 0)", a.text, b.text)),
    }
}

fn array(values: impl Iterator<Item = f64>) -> String {
    let numbers: Vec<String> = values.map(|value| Part::number(value).text).collect();
    format!("array([{}])", numbers.join(", "))
}

/// The assignments that come before the value.
#[derive(Default)]
struct Writer {
    assignments: Vec<String>,
}

impl Writer {
    fn name(&mut self, text: &str) -> String {
        let name = format!("t{}", self.assignments.len() + 1);
        self.assignments.push(format!("{name} := {text}"));
        name
    }

    /// NumPy has no erf. This is the trapezoidal rule for erf a = (2/π) ∫₀^∞ exp(−t²) sin(2at)/t dt, which is
    /// exact to rounding.
    fn erf(&mut self, a: &Part) -> String {
        let a = self.name(&format!("clip({}, -{ERF_REACH:?}, {ERF_REACH:?})", a.text));
        let term = |n: u32| {
            let t = f64::from(n) * ERF_STEP;
            format!(" + {:?}*sin({:?}*{a})", FRAC_2_PI * (-t * t).exp() / f64::from(n), 2.0 * t)
        };
        format!("{:?}*{a}{}", FRAC_2_PI * ERF_STEP, (1..=ERF_TERMS).map(term).collect::<String>())
    }

    fn unary(&mut self, function: Function, a: &Part) -> (String, Binding) {
        use Function::{Acos, Acosh, Asin, Asinh, Atan, Atanh};
        let call = |name: &str| (format!("{name}({})", a.text), Binding::Atom);
        match function {
            Function::Negate => (format!("-{}", a.held(Binding::Power)), Binding::Sign),
            Function::Not => indicator(format!("{} == 0", a.text)),
            Function::Sech => (format!("1/cosh({})", a.text), Binding::Product),
            Function::Erf => (self.erf(a), Binding::Sum),
            Function::Ln => call("log"),
            Asin | Acos | Atan | Asinh | Acosh | Atanh => {
                call(&function.name().replacen('a', "arc", 1))
            }
            _ => call(function.name()),
        }
    }

    /// Taylor's series about the start of the piece that holds the argument.
    fn spline(&mut self, curve: &Curve, order: u8, argument: &Part) -> (String, Binding) {
        let knots = curve.piece_starts();
        let (x, starts) = (self.name(&argument.text), self.name(&array(knots.iter().copied())));
        let piece = self.name(&format!("maximum(searchsorted({starts}, {x}, 'right') - 1, 0)"));
        let t = self.name(&format!("{x} - {starts}[{piece}]"));
        let [c0, c1, c2, c3] = [0, 1, 2, 3].map(|more| {
            let derivatives = knots.iter().map(|x| curve.at(*x, order.saturating_add(more)));
            format!("{}[{piece}]", array(derivatives))
        });
        (format!("{c0} + {t}*({c1} + {t}/2*({c2} + {t}/3*{c3}))"), Binding::Sum)
    }

    fn part(&mut self, node: &Node, earlier: &[Part], dim: usize) -> Option<Part> {
        let (text, binding) = match node {
            Node::Number(bits) => return Some(Part::number(f64::from_bits(*bits))),
            Node::Variable(axis) if *axis == dim => ("u".into(), Binding::Atom),
            Node::Variable(axis) => (format!("x{}", axis + 1), Binding::Atom),
            Node::Unary(function, a) => self.unary(*function, &earlier[*a]),
            Node::Binary(operation, a, b) => binary(*operation, &earlier[*a], &earlier[*b]),
            Node::If(parts) => {
                let [condition, then, otherwise] = parts.map(|part| &earlier[part].text);
                (format!("where({condition} != 0, {then}, {otherwise})"), Binding::Atom)
            }
            Node::Curve { curve, order, argument } => {
                self.spline(curve, *order, &earlier[*argument])
            }
            Node::Closure(..) => return None,
        };
        let deepest = node.operands().into_iter().map(|id| earlier[id].depth).max();
        Some(Part { text, binding, depth: deepest.map_or(0, |depth| depth + 1) })
    }
}

impl Field {
    /// Text for Python's `eval`. The variable after the `dim` coordinates is `u`. None for a Rust closure.
    ///
    /// Where parts have names, the text has the form `(t1 := …, t2 := …, value)[-1]`.
    pub fn to_numpy(&self, dim: usize) -> Option<String> {
        let mut uses = vec![0; self.size()];
        self.nodes().iter().flat_map(Node::operands).for_each(|id| uses[id] += 1);
        let (mut writer, mut parts) = (Writer::default(), Vec::<Part>::new());
        for (node, uses) in self.nodes().iter().zip(uses) {
            let part = writer.part(node, &parts, dim)?;
            let is_repeated = uses > 1 && part.text.len() > LONGEST_REPEATED;
            let needs_name = is_repeated || part.depth >= DEEPEST;
            parts.push(if needs_name { Part::atom(writer.name(&part.text)) } else { part });
        }
        let value = parts.pop()?.text;
        Some(match writer.assignments.is_empty() {
            true => value,
            false => format!("({}, {value})[-1]", writer.assignments.join(", ")),
        })
    }
}
