//! Wells that are no sums over the axes in any coordinates.

use super::lines::{self, LEVELS, trap};
use super::potentials::schrodinger;
use crate::dice::{Dice, typed};
use crate::formula::number;
use crate::page::{Draft, Page, sum};
use crate::question::Question;
use crate::reference::levels::levels;
use crate::reference::oscillators::{Monomial, polynomial_well};
use crate::reference::spectrum::{Level, Spectrum};

/// Two oscillators with cubic and quartic couplings, beside up to four traps.
pub fn polynomial(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 2, 3, 4, 6]);
    let page = Page::lettered(dice, dim);
    let monomials: [Monomial; 6] = [
        (1.0, [2, 0]),
        (dice.between(0.7, 2.0), [0, 2]),
        (dice.between(-0.2, 0.2), [2, 1]),
        (dice.between(0.03, 0.15), [2, 2]),
        (dice.between(0.02, 0.08), [4, 0]),
        (dice.between(0.02, 0.08), [0, 4]),
    ];
    let others: Vec<_> = (2..dim).map(|_| trap(dice, 1.0)).collect();
    let parts = others.iter().map(|line| levels(line, LEVELS)).chain([polynomial_well(&monomials)]);
    let [x, y] = [&page.variables[0], &page.variables[1]];
    let mut terms: Vec<String> =
        monomials.iter().map(|(factor, [m, n])| format!("{factor}*{x}^{m}*{y}^{n}")).collect();
    terms.extend(others.iter().zip(&page.variables[2..]).map(|(line, x)| line.potential.text(x)));
    let setting = [format!("Space(dim: {dim})"), page.coefficient("1", 2)];
    schrodinger(dice, &page, setting, terms, &Spectrum::sum(parts))
}

/// A chain whose ground state is exp(−W), with W = Σ aᵢxᵢ²/2 + b Σ (xᵢ − xᵢ₊₁)⁴/4. Its potential is Q(|∇W|² − ΔW), and
/// its level 0 before the offset. As W is convex, the gap is at least 2Q min aᵢ (Bakry and Émery).
pub fn chain(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[3, 4, 5, 6, 8, 12, 16]);
    let page = Page::new(dice, dim);
    let (diffusion, bond) = (lines::diffusion(dice), dice.scale(0.01, 0.1));
    let springs: Vec<f64> = (0..dim).map(|_| dice.between(0.8, 2.0)).collect();
    let x = &page.variables;
    let neighbours = |i: usize| (0..dim).filter(move |j| j.abs_diff(i) == 1);
    let of_axis = |i: usize| {
        let pulls = neighbours(i).map(|j| format!("{bond}*({} - {})^3", x[i], x[j]));
        let slope = sum(pulls.chain([format!("{}*{}", springs[i], x[i])]));
        let bends = neighbours(i).map(|j| format!("3*{bond}*({} - {})^2", x[i], x[j]));
        format!("({slope})^2 - ({})", sum(bends))
    };
    let level = diffusion * springs.iter().sum::<f64>();
    let gap = typed(2.0 * diffusion * springs.iter().copied().fold(f64::MAX, f64::min));
    let spectrum = Spectrum::new(vec![Level::exact(level)], level + gap).moved(0.0, page.energy);
    let potential = format!("{diffusion}*({})", sum((0..dim).map(of_axis)));
    let fields = [
        ("domain", format!("Space(dim: {dim})")),
        ("diffusion", page.coefficient(&number(diffusion), 2)),
        ("potential", page.coefficient(&potential, 0)),
    ];
    Some(page.draft("Schrodinger", &fields, Question::lowest(1, &spectrum)?))
}
