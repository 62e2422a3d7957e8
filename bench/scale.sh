#!/usr/bin/env bash
# Prints the time and peak memory of whole runs at a usual size, ten times it and a hundred times it,
# as a Markdown table. Needs go and GNU time.
set -euo pipefail
bench=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
go build -C "$bench/../cmd/manychain" -o "$scratch/manychain"
cd "$scratch"

# row TITLE ARGUMENTS SIZE...: ARGUMENTS has @ for the size, and may name data/MODEL-N.csv or draws/N.csv.
row() {
  local title=$1 arguments=$2 cells="" size words word
  shift 2
  for size in "$@"; do
    read -ra words <<<"${arguments//@/$size}"
    for word in "${words[@]}"; do prepare "$word"; done
    /usr/bin/time -o used -f '%e %M' ./manychain "${words[@]}" >/dev/null 2>errors || { cat errors >&2; exit 1; }
    cells+=$(awk '{ printf " %s s, %d MB |", $1, $2 / 1024 }' used)
  done
  echo "| $title | $(echo "$*" | sed 's/ /, /g') |$cells"
}

prepare() {
  local name=${1#*/}
  name=${name%.csv}
  mkdir -p data draws
  if [[ $1 == data/* && ! -e $1 ]]; then
    ./manychain simulate "${name%-*}" --n "${name#*-}" --seed 1 >"$1"
  elif [[ $1 == draws/* && ! -e $1 ]]; then
    awk -v width="$name" -f "$bench/wide.awk" >"$1"
  fi
}

echo "| What grows | Sizes | 1× | 10× | 100× |"
echo "|---|---|--:|--:|--:|"
for model in ar mixture mixar ar1noise; do
  row "observations, \`$model\`" "run $model data/$model-@.csv --warmup 50 --draws 50 --seed 1" 100000 1000000 10000000
done
row "components, \`mixture\`" "run mixture data/mixture-1000.csv --components @ --draws 1000 --seed 1" 1 6 64
row "order, \`ar\`" "run ar data/ar-10000.csv --order @ --draws 1000 --seed 1" 5 50 500
row "order, \`mixar\`" "run mixar data/mixar-1000.csv --order @ --draws 1000 --seed 1" 1 10 100
row "chains, \`mixture\`" "run mixture data/mixture-1000.csv --chains @ --draws 1000 --seed 1" 41 410 4096
row "draws, \`mixture\`" "run mixture data/mixture-1000.csv --draws @ --seed 1" 10000 100000 1000000
row "variables, \`diagnose\`" "diagnose draws/@.csv" 300 3000 30000
