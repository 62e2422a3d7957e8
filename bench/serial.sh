#!/usr/bin/env bash
# Prints the share of CPU time that is serial in a few large jobs, and where it is spent. It traces
# a build that believes it has 64 cores; serial.awk says how the trace is read. Needs go and 2 GB of disk.
set -euo pipefail
bench=$(cd "$(dirname "$0")" && pwd)
command=$(cd "$bench/../cmd/manychain" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

sed 's/os.Exit(\(cli.Execute(.*)\))$/stop := startTrace(); status := \1; stop(); os.Exit(status)/' "$command/main.go" >main.go
cat >trace.go <<'GO'
package main

import ("io"; "os"; "runtime/pprof"; "runtime/trace")

func startTrace() (stop func()) {
	file, _ := os.Create("trace")
	pprof.StartCPUProfile(io.Discard) // its samples go into the trace too
	trace.Start(file)
	return trace.Stop
}
GO
echo "{\"Replace\": {\"$command/main.go\": \"$PWD/main.go\", \"$command/trace.go\": \"$PWD/trace.go\"}}" >overlay.json
go build -C "$command" -overlay "$PWD/overlay.json" -o "$PWD/manychain"

# job REPEATS ARGUMENT...: a short job is repeated, since there are only 100 samples a second.
job() {
  local repeats=$1
  shift
  echo "manychain $* (× $repeats)"
  for _ in $(seq "$repeats"); do
    GOMAXPROCS=64 ./manychain "$@" >/dev/null 2>errors || { cat errors >&2; exit 1; }
    echo RUN
    go tool trace -d=parsed trace
  done | awk -f "$bench/serial.awk"
}

./manychain simulate mixture --n 10000000 --seed 1 >long.csv
./manychain simulate mixture --n 1000 --seed 1 >short.csv
for width in 1000 30000; do awk -v width=$width -f "$bench/wide.awk" >wide-$width.csv; done
./manychain run mixture short.csv --chains 64 --draws 100000 --seed 1 --out stored >/dev/null 2>&1

job 1 run mixture long.csv --chains 64 --warmup 10 --draws 10 --seed 1
job 3 run mixture short.csv --chains 64 --until-ess 1000000 --max-draws 1000000 --seed 1 --out converged --force
job 50 diagnose wide-1000.csv
job 3 diagnose wide-30000.csv
job 3 diagnose stored
