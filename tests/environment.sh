# Sourced by the scripts of this repository: enter a virtual environment, making it if need be.
# PACBANDIT_VENV and PYTHON choose the folder and the interpreter.
root=$(cd "$(dirname "$0")/.." && pwd)
venv=${PACBANDIT_VENV:-$root/.venv}
[ -x "$venv/bin/python" ] || "${PYTHON:-python3}" -m venv "$venv"
PATH=$venv/bin:$PATH

# install EXTRAS: build this checkout into the environment. Later builds reuse the first.
install() {
  echo "Installing pacbandit[$1]; the first build takes a few minutes." >&2
  SKBUILD_BUILD_DIR="$venv/build" python -m pip install --quiet --disable-pip-version-check "$root[$1]"
}
