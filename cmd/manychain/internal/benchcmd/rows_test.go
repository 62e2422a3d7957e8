package benchcmd

import (
	"testing"

	"github.com/manychain/manychain/bench"
	"github.com/manychain/manychain/internal/text/table"
)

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
