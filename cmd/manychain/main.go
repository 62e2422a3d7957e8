// Command manychain samples posteriors with many chains at once, diagnoses any sampler's draws, and
// says whether they can be trusted. Run "manychain demo" to see it work, and "manychain help" for the rest.
package main

import (
	"os"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/machine/limits"
)

func main() {
	limits.CollectWithinAllotment()
	os.Exit(cli.Execute(cli.WatchSignals(), newRootCommand()))
}
