//! Fields as CUDA: one line for each step, with equal steps of several fields taken once.

use super::curve::Curve;
use super::field::Field;
use super::function::Function;
use super::graph::Graph;
use super::node::{Id, Node};
use super::operation::{Operation, small_whole};
use std::collections::HashSet;

/// What the generated lines call. It must stand before them.
pub const FUNCTIONS: &str = include_str!("functions.cu");
/// The compiler needs minutes for a longer function.
const MOST_LINES: usize = 20_000;

/// Why fields cannot be written as CUDA.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum NoCuda {
    #[error("a coefficient is a closure, which only the host can call")]
    Closure,
    #[error(
        "written out with their derivatives, the coefficients and the inputs have over {MOST_LINES} steps"
    )]
    TooLong,
}

/// A function of the array `variables`, which stores values.
pub struct CudaFunction {
    name: &'static str,
    parameters: &'static str,
    graph: Graph,
    written: HashSet<Id>,
    curves: Vec<Curve>,
    lines: Vec<String>,
}

fn literal(number: f64) -> String {
    if number.is_finite() {
        format!("({number:e})")
    } else {
        format!("__longlong_as_double({:#x}ULL)", number.to_bits())
    }
}

fn unary(function: Function, a: &str) -> String {
    let name = match function {
        Function::Negate => "-",
        Function::Not => "negation",
        Function::Ln => "log",
        Function::Abs => "fabs",
        other => other.name(),
    };
    format!("{name}({a})")
}

fn binary(operation: Operation, a: &str, b: &str) -> String {
    let (infix, call) =
        (|sign: char| format!("{a} {sign} {b}"), |name: &str| format!("{name}({a}, {b})"));
    match operation {
        Operation::Add => infix('+'),
        Operation::Subtract => infix('-'),
        Operation::Multiply => infix('*'),
        Operation::Divide => infix('/'),
        Operation::Power => call("pow"),
        Operation::Atan2 => call("atan2"),
        Operation::Hypot => call("hypot"),
        Operation::Min => call("lesser"),
        Operation::Max => call("greater"),
        Operation::Less => call("is_less"),
        Operation::AtMost => call("is_at_most"),
        Operation::And => call("both"),
        Operation::Or => call("either"),
    }
}

impl CudaFunction {
    /// `parameters` declares those after `variables`.
    pub fn new(name: &'static str, parameters: &'static str) -> Self {
        Self {
            name,
            parameters,
            graph: Graph::default(),
            written: HashSet::new(),
            curves: Vec::new(),
            lines: Vec::new(),
        }
    }

    fn operand(&self, id: Id) -> String {
        self.graph[id].number().map_or_else(|| format!("v{id}"), literal)
    }

    fn step(&mut self, id: Id) -> Result<String, NoCuda> {
        let node = self.graph[id].clone();
        let operands: Vec<String> =
            node.operands().into_iter().map(|id| self.operand(id)).collect();
        Ok(match node {
            Node::Number(_) => self.operand(id),
            Node::Variable(index) => format!("variables[{index}]"),
            Node::Unary(function, _) => unary(function, &operands[0]),
            Node::Binary(operation, _, b) => {
                match (operation, self.graph[b].number().and_then(small_whole)) {
                    (Operation::Power, Some(count)) => {
                        vec![operands[0].as_str(); count].join(" * ")
                    }
                    _ => binary(operation, &operands[0], &operands[1]),
                }
            }
            Node::If(_) => format!("choose({})", operands.join(", ")),
            Node::Curve { curve, order, .. } => {
                let place =
                    self.curves.iter().position(|known| *known == curve).unwrap_or_else(|| {
                        self.curves.push(curve);
                        self.curves.len() - 1
                    });
                format!("spline({}_curve{place}, {}, {order})", self.name, operands[0])
            }
            Node::Closure(..) => return Err(NoCuda::Closure),
        })
    }

    /// Adds `place = field;`.
    pub fn store(&mut self, place: &str, field: &Field) -> Result<(), NoCuda> {
        let root = self.graph.import(field);
        for id in self.graph.needed_by(root) {
            if self.graph[id].number().is_none() && self.written.insert(id) {
                let step = self.step(id)?;
                self.lines.push(format!("    const double v{id} = {step};\n"));
            }
        }
        self.lines.push(format!("    {place} = {};\n", self.operand(root)));
        if self.lines.len() <= MOST_LINES { Ok(()) } else { Err(NoCuda::TooLong) }
    }

    pub fn text(&self) -> String {
        let Self { name, parameters, lines, .. } = self;
        let table = |(place, curve): (usize, &Curve)| {
            let knot = |knot: [f64; 3]| format!("{{{}}}", knot.map(literal).join(", "));
            let knots: Vec<String> = curve.knots().map(knot).collect();
            format!("__device__ const Knot {name}_curve{place}[] = {{{}}};\n", knots.join(", "))
        };
        let tables: String = self.curves.iter().enumerate().map(table).collect();
        format!(
            "{tables}__device__ void {name}(const double* variables, {parameters}) {{\n{}}}\n",
            lines.concat()
        )
    }
}
