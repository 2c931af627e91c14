#!/bin/sh
# Build, install and test pacbandit in a virtual environment. Arguments go to pytest.
set -eu
. "$(dirname "$0")/environment.sh"
install test
cd "$root"
OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 python -m pytest -q -n auto --maxprocesses 4 "$@"
