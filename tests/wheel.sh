#!/usr/bin/env bash
# Run a study and --report from the wheel, with nothing but its own dependencies installed, each
# at the lowest version that it allows.
set -euo pipefail
clone=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/My Projects"

cd "$scratch/My Projects"
"${PYTHON:-python3}" -m venv env
sed -En 's/^    "([a-z0-9-]+)>=([0-9.]+)[^"]*",( .*)?$/\1==\2/p' "$clone/pyproject.toml" >floors.txt
grep -q ^pydantic== floors.txt
env/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
    --constraint floors.txt "$clone"

unset PYTHONDONTWRITEBYTECODE
settings=(--config mirror=none subjects=1 runs=3 'figures=[{kind: steps}]')
env/bin/eegfluct demo --cores 2 --quiet all "${settings[@]}"
env/bin/eegfluct demo --report all.html --quiet all "${settings[@]}"
grep -q "Simulated data" results/demo/report.html
grep -q steps_Sim01R03 all.html
echo "The wheel works on the lowest versions."
