//! Writing a problem down, in the user's units and with the user's habits.

use crate::dice::{Dice, typed};
use crate::formula::{Formula, number, plus};
use crate::question::{Question, Wanted};
use crate::reference::line::{Face, Line};

/// The range of odd units.
const UNITS: (f64, f64) = (1e-9, 1e9);

/// A drawn problem, without its name.
pub struct Draft {
    pub dim: usize,
    /// The fields of the file.
    pub body: String,
    pub wanted: Vec<Wanted>,
    /// Points and the stationary density there, where that is asked for.
    pub densities: Vec<(Vec<f64>, f64)>,
    /// Of the density's peak.
    pub density_tolerance: f64,
    /// Where the question has no answer, some words of the error that must say so.
    pub refusal: Option<String>,
}

impl Draft {
    pub fn new(dim: usize, body: String, wanted: Vec<Wanted>) -> Self {
        Self { dim, body, wanted, densities: Vec::new(), density_tolerance: 2e-3, refusal: None }
    }
}

/// What becomes of a far face in the file.
#[derive(Clone, Copy, PartialEq)]
pub enum Outside {
    /// A wall, up to so many times as far out as it need be.
    Roomy(f64),
    Infinite,
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

pub fn sum(terms: impl IntoIterator<Item = String>) -> String {
    let terms = terms.into_iter().filter(|term| term != "0");
    terms.reduce(|sum, term| plus(&sum, &term)).unwrap_or("0".into())
}

/// One value where all are equal.
pub fn per_axis(values: impl IntoIterator<Item = f64>) -> String {
    let values: Vec<String> = values.into_iter().map(number).collect();
    if values.iter().all(|value| *value == values[0]) { values[0].clone() } else { list(values) }
}

/// The units of a file, and how it names the coordinates.
pub struct Page {
    pub length: f64,
    pub energy: f64,
    pub names: Vec<String>,
    /// The variable of each axis's line, in terms of the coordinates.
    pub variables: Vec<String>,
}

impl Page {
    pub fn new(dice: &mut Dice, dim: usize) -> Self {
        let odd = dice.chance(0.5);
        let [length, energy] = [(); 2]
            .map(|()| if odd && dice.chance(0.85) { dice.scale(UNITS.0, UNITS.1) } else { 1.0 });
        let mut page = Self { length, energy, names: Vec::new(), variables: Vec::new() };
        page.name((1..=dim).map(|axis| format!("x{axis}")).collect());
        page
    }

    /// As [`Page::new`], but mostly with x, y and z where they will do.
    pub fn lettered(dice: &mut Dice, dim: usize) -> Self {
        let mut page = Self::new(dice, dim);
        if dim <= 3 && dice.chance(0.7) {
            page.name(["x", "y", "z"][..dim].iter().map(|name| name.to_string()).collect());
        }
        page
    }

    fn name(&mut self, names: Vec<String>) {
        self.variables = names.iter().map(|name| self.in_units(name)).collect();
        self.names = names;
    }

    /// A length over the unit.
    pub fn in_units(&self, length: &str) -> String {
        if self.length == 1.0 { length.into() } else { format!("({length}/a0)") }
    }

    /// Makes each variable a combination of the coordinates, by the rows of a rotation.
    pub fn turn(&mut self, rotation: &[Vec<f64>]) {
        let variable = |row: &Vec<f64>| {
            let terms = row.iter().zip(&self.names).map(|(by, x)| format!("{}*{x}", number(*by)));
            self.in_units(&format!("({})", sum(terms)))
        };
        self.variables = rotation.iter().map(variable).collect();
    }

    /// A coefficient whose unit is energy × length^`lengths`, from its text in the reference's units.
    pub fn coefficient(&self, text: &str, lengths: i32) -> String {
        if let Ok(value) = text.parse::<f64>() {
            return number(value * self.energy * self.length.powi(lengths));
        }
        let energy = if self.energy == 1.0 { "" } else { "E0*" };
        let length = if self.length == 1.0 { "" } else { ["", "a0*", "a0^2*"][lengths as usize] };
        match format!("{energy}{length}").as_str() {
            "" => format!("\"{text}\""),
            unit => format!("\"{unit}({text})\""),
        }
    }

    /// The texts of one formula for each axis.
    pub fn along(&self, lines: &[Line], formula: impl Fn(&Line) -> Formula) -> Vec<String> {
        lines.iter().zip(&self.variables).map(|(line, x)| formula(line).text(x)).collect()
    }

    /// The sum over the axes of a formula that is an energy.
    pub fn summed(&self, lines: &[Line], formula: impl Fn(&Line) -> Formula) -> String {
        self.coefficient(&sum(self.along(lines, formula)), 0)
    }

    pub fn drift(&self, lines: &[Line]) -> String {
        list(self.along(lines, Line::drift).iter().map(|text| self.coefficient(text, 1)))
    }

    /// One value where the axes agree, and a matrix otherwise.
    pub fn stiffness(&self, lines: &[Line]) -> String {
        let texts = self.along(lines, |line| line.stiffness.clone());
        let entries: Vec<String> = texts.iter().map(|text| self.coefficient(text, 2)).collect();
        let dim = entries.len();
        let row =
            |i: usize| list((0..dim).map(|j| if i == j { entries[i].clone() } else { "0".into() }));
        match dim {
            _ if entries.iter().all(|entry| *entry == entries[0]) => entries[0].clone(),
            ..=3 => list((0..dim).map(row)),
            _ => format!("Diagonal({})", list(entries)),
        }
    }

    /// The plainest form of the domain that holds these lines.
    pub fn domain(&self, dice: &mut Dice, lines: &[Line], outside: Outside) -> String {
        let ends: Vec<[f64; 2]> = lines.iter().map(|line| self.ends(dice, line, outside)).collect();
        let all = |faces: &[Face]| {
            lines.iter().flat_map(|line| line.faces).all(|face| faces.contains(&face))
        };
        let boxed = |form: &str| {
            let [from, to] = [0, 1].map(|side| per_axis(ends.iter().map(|ends| ends[side])));
            format!("{form}(dim: {}, from: {from}, to: {to})", lines.len())
        };
        if outside == Outside::Infinite && all(&[Face::Far]) {
            format!("Space(dim: {})", lines.len())
        } else if all(&[Face::Periodic]) {
            boxed("Periodic")
        } else if all(&[Face::Zero])
            || (outside != Outside::Infinite && all(&[Face::Zero, Face::Far]))
        {
            boxed("Box")
        } else {
            format!(
                "Axes({})",
                list(lines.iter().zip(&ends).map(|(line, ends)| self.axis(line, *ends)))
            )
        }
    }

    fn ends(&self, dice: &mut Dice, line: &Line, outside: Outside) -> [f64; 2] {
        [(0, -1.0), (1, 1.0)].map(|(side, outward): (usize, f64)| {
            let end = line.ends[side];
            match (line.faces[side], outside) {
                (Face::Far, Outside::Infinite) => outward * f64::INFINITY,
                (Face::Far, Outside::Roomy(most)) => {
                    let room = 0.5 * line.length() * dice.between(0.05, most - 1.0);
                    typed(self.length * (end + outward * room))
                }
                _ => self.length * end,
            }
        })
    }

    fn axis(&self, line: &Line, ends: [f64; 2]) -> String {
        let condition = |key: &str, face: Face| match face {
            Face::Zero | Face::Far => String::new(),
            Face::Robin(rate) => format!(", {key}: Robin({})", number(rate / self.length)),
            _ => format!(", {key}: {face:?}"),
        };
        let conditions = match line.faces {
            [lower, upper] if lower == upper => condition("ends", lower),
            [lower, upper] => condition("lower", lower) + &condition("upper", upper),
        };
        format!("(from: {}, to: {}{conditions})", number(ends[0]), number(ends[1]))
    }

    /// An empty `find` is left out.
    pub fn draft(&self, equation: &str, fields: &[(&str, String)], question: Question) -> Draft {
        let find = [("find", question.find)];
        let fields = fields.iter().chain(&find).filter(|(_, value)| !value.is_empty());
        let fields: String =
            fields.map(|(key, value)| format!("        {key}: {value},\n")).collect();
        let used: Vec<String> = [("a0", self.length), ("E0", self.energy)]
            .iter()
            .filter(|(name, _)| fields.contains(name))
            .map(|(name, value)| format!("\"{name}\": {}", number(*value)))
            .collect();
        let constants = match used.is_empty() {
            true => String::new(),
            false => format!("    constants: {{{}}},\n", used.join(", ")),
        };
        let body = format!("{constants}    problem: {equation}(\n{fields}    ),\n");
        Draft::new(self.names.len(), body, question.wanted)
    }
}
