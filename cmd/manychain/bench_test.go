package main

import (
	"strings"
	"testing"

	"github.com/manychain/manychain/bench"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/internal/text/table"
)

func TestBenchNamesTheKernelsAndTheBlocks(t *testing.T) {
	got := succeed(t, "bench", "mvn", "--repeats", "1")
	for _, want := range []string{vec.InstructionSet(), "naive-eigen", "in blocks", "1 repeat;"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
	refuse(t, exitUsage, "mvn, scaling, models, diag", "bench")
	refuse(t, exitError, "repeats", "bench", "scaling", "--repeats", "1e9")
}

func TestBenchRowsFillTheirColumns(t *testing.T) {
	for _, rows := range []table.Table{
		mvnBenchmark.document(oneRow[bench.MVNRow]()).Table, scalingBenchmark.document(oneRow[bench.ScalingRow]()).Table,
		modelsBenchmark.document(oneRow[bench.ModelRow]()).Table, diagBenchmark.document(oneRow[bench.DiagRow]()).Table,
	} {
		if len(rows.Row(0)) != len(rows.Header) {
			t.Errorf("%d cells under %q", len(rows.Row(0)), rows.Header)
		}
	}
}

func oneRow[Row any]() *bench.Result[Row] { return &bench.Result[Row]{Rows: make([]Row, 1)} }
