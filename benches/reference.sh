#!/usr/bin/env bash
# Makes every run of the reference report in OUT, and then the report in reports/reference. `just reference` calls it.
#
# Usage: reference.sh PROGRAM PYTHON OUT, from the project's folder. PYTHON must have the peers' packages.
set -euo pipefail
built=$1 python=$2 out=$3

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
    local suite=$1 seed=$2 recipe
    shift 2
    for recipe; do echo "$recipe-seed-$seed $suite --recipe $recipe --seed $seed --profile full --threads 1"; done
}

# The paper's recipes and the walks from them. They are judged by their errors, so one runs on each core.
untimed() {
    local suite
    recipes stepanov 1 paper-norm paper walk-norm
    recipes annealing 1 paper walk-periodic paper-{periodic,soap}
    recipes suites/extra/schrodinger-459.ron 1 paper walk-{weights,periodic,soap,points,network,longer} reading-relative
    for suite in suites/extra/{annealing-1e-3,stepanov-low-frequency}.ron benches/apart/*.ron gelfand-3d; do recipes "$suite" 1 paper; done
    for suite in gelfand-4d{,-hole,-two-holes}; do recipes "$suite" 1 paper paper-soap; done
    recipes stepanov-flow 1 paper
    recipes stepanov 1 reading-{relative,unsquared,as-written} walk-{target,periodic,soap,network}
    recipes annealing 1 walk-{network,sine} reading-relative
}

# Our own runs and the peers' are timed, so they take turns.
into tuned all --profile full
into extra suites/extra/{annealing-1e-3,schrodinger-459,stepanov-explore,stepanov-low-frequency}.ron
for seed in 1 2 3; do into "apart-seed-$seed" stepanov benches/apart/*.ron --threads 1 --seed $seed; done
into dfdx stepanov --engine dfdx
"$python" peers/board.py "$program" "$out/board"

export -f into
export program out
untimed | xargs -L 1 -P "$(getconf _NPROCESSORS_ONLN)" bash -c 'into "$@" || exit 255' into

# Drawing measures nothing, so today's program does it.
rm -rf "$out/report"
"$built" report "$out" --brief --out "$out/report"
rm -rf reports/reference
mv "$out/report" reports/reference
echo "Moved to reports/reference"
