#!/bin/sh
# Install pacbandit in a virtual environment, run a simulation and draw it.
set -eu
. "$(dirname "$0")/../tests/environment.sh"
install plot
pacbandit simulate --bernoulli 0.5,0.45,0.4 --policy ucbv,moss,inf \
  --horizon 1e6 --runs 100 --seed 0 --plot regret.png
echo "The picture is in regret.png. For more, run: . $venv/bin/activate" >&2
