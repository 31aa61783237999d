#!/usr/bin/env bash
# Makes every run of the reference report in OUT, and then the report in reports/reference. `just reference` calls it.
#
# Usage: reference.sh PROGRAM OUT, from the project's folder.
set -euo pipefail
built=$1 out=$2

# The first call keeps a copy of the program, so that all runs are from one commit however often this is resumed.
program=$out/eigenbench
if [ ! -x "$program" ]; then
    if ! git diff --quiet HEAD -- . ':!reports'; then
        echo "error: commit your changes first, as each result names the commit that made it" >&2
        exit 2
    fi
    mkdir -p "$out" && cp "$built" "$program.part" && mv "$program.part" "$program"
fi

# Runs suites into a folder of OUT. A failed check is a result; any other failure ends the script.
into() {
    local folder=$1
    shift
    "$program" replicate "$@" --resume --quiet --no-report --out "$out/$folder" || test $? = 1
}

# Prints a line of `into`'s arguments for each of a suite's recipes.
recipes() {
    local suite=$1 recipe
    shift
    for recipe; do echo "$recipe $suite --recipe $recipe --profile full"; done
}

# The runs that are judged by their errors, one on each core. Those that the report needs most come first.
untimed() {
    local suite schrodinger=suites/extra/schrodinger-459.ron
    recipes annealing paper
    for suite in suites/*.ron; do recipes "$(basename "$suite" .ron)" tuned; done
    for suite in suites/extra/{schrodinger-459,stepanov-low-frequency,stepanov-explore,annealing-1e-3}.ron; do echo "extra $suite"; done
    echo "dfdx stepanov --engine dfdx"
    recipes stepanov paper paper-norm
    for suite in stepanov-flow $schrodinger gelfand-{3d,4d,4d-hole,4d-two-holes}; do recipes "$suite" paper; done
    recipes stepanov walk-norm
    recipes annealing paper-periodic
    for suite in gelfand-4d{,-hole,-two-holes}; do recipes "$suite" paper-soap; done
    recipes annealing walk-periodic
    recipes $schrodinger walk-{weights,periodic,soap,points,network,longer}
    for suite in suites/extra/{annealing-1e-3,stepanov-low-frequency}.ron benches/apart/*.ron; do recipes "$suite" paper; done
    recipes stepanov walk-{target,periodic,soap,network} reading-{relative,unsquared,as-written}
    recipes annealing walk-{network,sine} paper-soap reading-relative
    recipes $schrodinger reading-relative
}

# These are judged by their times, so they take turns.
for seed in 1 2 3; do into "apart-seed-$seed" stepanov benches/apart/*.ron --threads 1 --seed $seed; done
into field field

export -f into
export program out
untimed | xargs -L 1 -P "$(getconf _NPROCESSORS_ONLN)" bash -c 'into "$@" --threads 1 || exit 255' into

# Drawing measures nothing, so today's program does it.
rm -rf "$out/report"
"$built" report "$out" --brief --out "$out/report"
rm -rf reports/reference
mv "$out/report" reports/reference
echo "Moved to reports/reference"
