package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/store"
)

// Each fixture is a run of 12 draws a chain as a release stored it, beside that release's export of it.
func TestRunsOfEveryFormatOpenAndResume(t *testing.T) {
	for format := 1; format < store.Format; format++ {
		exports, err := filepath.Glob(fmt.Sprintf("testdata/format-%d/*.csv", format))
		if err != nil || len(exports) == 0 {
			t.Fatalf("format %d has no fixtures: %v", format, err)
		}
		for _, export := range exports {
			t.Run(export, func(t *testing.T) { checkFixture(t, export) })
		}
	}
}

func checkFixture(t *testing.T, export string) {
	want, err := os.ReadFile(export)
	must(t, err)
	dir := filepath.Join(t.TempDir(), "run")
	must(t, os.CopyFS(dir, os.DirFS(strings.TrimSuffix(export, ".csv"))))
	if got := succeed(t, "export", dir); got != string(want) {
		t.Errorf("the draws read as:\n%s", got)
	}
	if points := strings.Count(succeed(t, "fitted", dir, "--format", "csv"), "\n"); points < 100 {
		t.Errorf("only %d points of the data came back", points)
	}

	longer := ask[diag.Summary](t, "resume", dir, "--draws", "40")
	if longer.Draws != 40 || slices.ContainsFunc(longer.Reasons, func(r diag.Reason) bool { return r.Code == diag.CodeNonFinite || r.Code == diag.CodeStuck }) {
		t.Errorf("resuming gave %d draws and %v", longer.Draws, longer.Reasons)
	}
	lengthened := succeed(t, "export", dir)
	for row := range strings.Lines(string(want)) {
		if !strings.Contains(lengthened, row) {
			t.Errorf("resuming lost the row %s", row)
		}
	}
}
