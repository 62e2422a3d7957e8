package main

import (
	"strings"
	"testing"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/numeric/vec"
)

func TestBenchNamesTheKernelsAndTheBlocks(t *testing.T) {
	got := succeed(t, "bench", "mvn", "--repeats", "1")
	for _, want := range []string{vec.InstructionSet(), "naive-eigen", "in blocks", "1 repeat;"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
	refuse(t, cli.ExitUsage, "mvn, scaling, models, diag", "bench")
	refuse(t, cli.ExitError, "repeats", "bench", "scaling", "--repeats", "1e9")
}
