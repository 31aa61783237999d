set positional-arguments

eigenbench := "cargo run --release --"
target := quote(env("CARGO_TARGET_DIR", "target"))
compare := eigenbench + " compare --programs " + target + "/compare/release/eigenbench " + target + "/release/eigenbench"
peer_environment := "JAX_PLATFORMS=cpu CUDA_VISIBLE_DEVICES= PYTHONDONTWRITEBYTECODE=1"

# Without it, dfdx's kernels do not compile for cards below sm_80.
export NVCC_APPEND_FLAGS := env("NVCC_APPEND_FLAGS", "") + ' --pre-include "' + justfile_directory() + '/build/dfdx_half.cuh"'

# List the recipes
default:
    @just --list

# Train, check and report; the paper's suites by default
replicate *arguments:
    {{ eigenbench }} replicate "$@"

# The same on dfdx's CUDA device, by any recipe; needs the CUDA toolkit and a card
replicate-cuda *arguments:
    cargo run --release --features dfdx-cuda -- replicate --engine dfdx-cuda "$@"

# Build target/gpu-kit, which tries both CUDA engines on a machine with a card and no Rust; needs Linux, Python 3 and g++
gpu-kit:
    kit/build {{ target }}

# Make the runs that reports/reference lacks for this solver, and redraw it. It takes a folder for the runs, and the flags of `eigenbench reference`, such as --slurm
reference *arguments:
    #!/usr/bin/env bash
    out={{ target }}/reference
    if [[ ${1:--} != -* ]]; then out=$1 && shift; fi
    exec {{ eigenbench }} reference benches/reference.ron --out "$out" "$@"

# The accuracy gates and every other quick test
test:
    cargo test

# Several seeds of both profiles and of every known problem. A second call goes on where the first stopped
test-long out="target/long":
    {{ eigenbench }} sweep --seeds 1-5 --out "$1/quick"
    {{ eigenbench }} replicate --engine dfdx --resume --out "$1/dfdx"
    {{ eigenbench }} sweep --seeds 1-3 --suites tests/problems --out "$1/problems"
    {{ eigenbench }} sweep --seeds 1-5 --profile full --out "$1/full"
    {{ eigenbench }} sweep field --seeds 1-3 --out "$1/field-quick"
    {{ eigenbench }} sweep field --seeds 1-3 --profile full --out "$1/field-full"
    {{ eigenbench }} sweep --seeds 1 --suites suites/extra --out "$1/extra"
    {{ eigenbench }} baseline frontier --check
    cargo test --test end_to_end every_sum_over_axes -- --ignored --nocapture
    cargo test --test generated draws_many -- --ignored --nocapture

# The CUDA tests and a suite on a real card; fails where there is none
test-gpu:
    cargo test --lib on_a_card -- --ignored
    {{ eigenbench }} replicate stepanov --engine cuda --out target/gpu

# The kernel's NEON path, under emulation; needs qemu-user, gcc for aarch64, and `rustup target add aarch64-unknown-linux-gnu`
test-neon:
    CARGO_PROFILE_TEST_OPT_LEVEL=1 CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu" cargo test --target aarch64-unknown-linux-gnu --lib -- engine::tests math::

# The CUDA kernels and their host code on the host shim, plain and under both sanitizers; needs g++
test-cuda-shim:
    tests/cuda_shim/run cargo test -- --ignored on_a_card on_the_shim
    SHIM_POOLS=no SHIM_SANITIZER=address tests/cuda_shim/run cargo test --lib on_a_card_the_kernel -- --ignored
    SHIM_SANITIZER=thread tests/cuda_shim/run cargo test --lib on_a_card_the_kernel -- --ignored

# Build the GPU kit, and run it on the host shim
test-gpu-kit: gpu-kit
    GPU_KIT="$(realpath {{ target }}/gpu-kit)" tests/cuda_shim/run {{ target }}/gpu-kit-test --ignored

# Compile the kernels for real architectures; needs `pip install nvidia-cuda-nvrtc-cu12`, and ptxas on PATH
test-cuda-compile:
    cargo test with_nvrtc -- --ignored

# Compile dfdx's own kernels for a card below sm_80; needs nvcc 12.2 or later on PATH
test-dfdx-kernels:
    cargo test --test dfdx_kernels -- --ignored

# A sweep on a private Slurm cluster; needs root, iproute2 and Slurm's daemons
test-slurm:
    # The cluster's network reaches no registry.
    cargo test --test end_to_end --no-run
    tests/slurm/run cargo test --test end_to_end on_slurm -- --ignored

# Hold the library and the Python package to the released commits; needs Python 3.11 and cargo-semver-checks
test-semver: _python
    {{ target }}/python/bin/python -B -m pytest -q -p no:cacheprovider tests/semver

# The reference report and the board in headless Chromium, at laptop and phone widths
test-browser:
    cargo test in_chromium -- --ignored

# The error tables in pdfLaTeX
test-latex:
    cargo test in_latex -- --ignored

# rustfmt, clippy and cargo check
lint:
    cargo fmt --all --check
    cargo check --workspace
    cargo clippy --workspace --all-targets -- -D warnings
    cargo clippy --all-targets --features dfdx-cuda,dfdx/ci-check -- -D warnings

# Rewrite the snapshots. A gate that fails still fails
bless:
    INSTA_UPDATE=always cargo test

# The gradient step on both CPU engines
bench:
    cargo bench --bench step

# The same beside JAX, and against threads, batch and dimension; needs Python 3.11 or later
bench-peer *arguments: _python
    cargo build --release
    JAX_PLATFORMS=cpu {{ target }}/python/bin/python benches/peer.py {{ target }}/release/eigenbench "$@"

# Install the peers, time them and eigenbench under the same rules, and draw reports/board; needs Python 3.11. It takes the flags of `eigenbench board`, such as --slurm. A second call goes on where the first stopped
board *arguments: _peers
    {{ peer_environment }} {{ eigenbench }} board frontier paper field peers/problems/*.ron --python {{ target }}/peers/bin/python --out {{ target }}/board --page reports/board "$@"

# Each peer on one small problem
test-peers: _peers
    {{ peer_environment }} PEERS_PYTHON="$(realpath {{ target }}/peers)/bin/python" cargo test --test end_to_end with_their_libraries -- --ignored

# Each peer's file names its own libraries.
_peers:
    test -d {{ target }}/peers || python3 -m venv {{ target }}/peers
    {{ target }}/peers/bin/python -m pip install --quiet --disable-pip-version-check 'pip>=26'
    grep -l '^# /// script' peers/*.py | xargs -n 1 {{ target }}/peers/bin/python -m pip install --quiet --disable-pip-version-check --requirements-from-script

# Build the manylinux wheel, install it in a fresh environment, and test it there
test-python: _python
    rm -rf {{ target }}/wheel && python3 -m venv {{ target }}/wheel
    # maturin looks for zig through the python3 on PATH.
    . {{ target }}/python/bin/activate && maturin build --release --zig --compatibility manylinux2014 --out {{ target }}/wheel
    {{ target }}/wheel/bin/python -m pip install --quiet --disable-pip-version-check {{ target }}/wheel/*.whl -r python/requirements.txt
    EIGENBENCH_WHEEL="$(ls {{ target }}/wheel/*.whl)" {{ target }}/wheel/bin/python -B -m pytest -q -p no:cacheprovider

# ruff on all Python, and mypy on all but the package's tests
lint-python: _python
    {{ target }}/python/bin/ruff format --no-cache --check benches examples peers python tests
    {{ target }}/python/bin/ruff check --no-cache benches examples peers python tests
    {{ target }}/python/bin/mypy --cache-dir {{ target }}/mypy benches/peer.py examples peers python/eigenbench tests/semver

_python:
    test -d {{ target }}/python || python3 -m venv {{ target }}/python
    {{ target }}/python/bin/python -m pip install --quiet --disable-pip-version-check -r benches/requirements.txt -r python/requirements.txt

# Build a git revision beside the working tree, and time their criterion benchmarks and their steps in alternation
compare revision: (_revision revision)
    #!/usr/bin/env bash
    set -euo pipefail
    benchmark() { cargo bench --bench step --no-run --message-format json-render-diagnostics "$@" | grep -F '"kind":["bench"]' | grep -o '"executable":"[^"]*' | cut -d '"' -f 4; }
    old=$(benchmark --manifest-path {{ target }}/compare/source/Cargo.toml --target-dir {{ target }}/compare)
    new=$(benchmark)
    {{ compare }} --benchmarks "$old" "$new"

# The same for whole jobs: `replicate`, the revision's own tests/problems, and two `full` suites; about 15 minutes
compare-jobs revision: (_revision revision)
    #!/usr/bin/env bash
    status=0
    {{ compare }} --replicate --calls 3 || status=$?
    {{ compare }} --replicate {{ target }}/compare/source/tests/problems/*/*.ron || status=$?
    {{ compare }} --replicate stepanov annealing --profile full || status=$?
    exit $status

# The same for the six coupled problems of benches/coupled; about half an hour against 4f834af
compare-coupled revision: (_revision revision)
    {{ compare }} --replicate benches/coupled/*.ron

_revision revision:
    #!/usr/bin/env bash
    set -euo pipefail
    commit=$(git rev-parse --verify --end-of-options "$1^{commit}")
    work={{ target }}/compare
    rm -rf "$work/source" && mkdir -p "$work/source"
    # -m gives the files today's date, or cargo would take an older revision for one it has built.
    git archive "$commit" | tar -xm -C "$work/source"
    cargo build --release --manifest-path "$work/source/Cargo.toml" --target-dir "$work"
