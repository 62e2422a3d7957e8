package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/diag"
)

func writePlan(t *testing.T, top string) string {
	t.Helper()
	return writeFile(t, "plan.toml", fmt.Sprintf(`%s
draws = 40
order = 2
[[job]]
model = "ar"
data = %q
log = true
[[job]]
name = "geyser"
model = "mixture"
data = %q
column = "waiting"
components = [2, 3]
prior = { "w.alpha" = 4 }
`, top, lynxFile, faithfulFile))
}

func TestBatchJobsEqualSingleRuns(t *testing.T) {
	results := ask[batchOutput](t, "batch", writePlan(t, "seed = 1")).Jobs
	for i, args := range [][]string{jobs["ar"], with(jobs["mixture"], "--prior", "w.alpha=4"), with(jobs["mixture"], "--prior", "w.alpha=4", "--components", "3")} {
		if alone := ask[diag.Summary](t, with([]string{"run", "--draws", "40", "--seed", "1"}, args...)...); !reflect.DeepEqual(results[i].Variables, alone.Variables) {
			t.Errorf("the job %s differs from the same run on its own", results[i].Name)
		}
	}
}

func TestBatchAgainSkipsFinishedJobsAndKeepsTheirSeeds(t *testing.T) {
	plan, out := writePlan(t, ""), t.TempDir()
	first := ask[batchOutput](t, "batch", plan, "--out", out, "--shard", "1/2").Jobs
	checkpoint := filepath.Join(out, "lynx", "checkpoint.json")
	before, err := os.ReadFile(checkpoint)
	must(t, err)
	all := ask[batchOutput](t, "batch", plan, "--out", out).Jobs
	after, err := os.ReadFile(checkpoint)
	must(t, err)
	if len(first) != 2 || len(all) != 3 || !reflect.DeepEqual(first[1].Variables, all[2].Variables) || string(before) != string(after) {
		t.Errorf("%d jobs and then %d, with finished ones changed", len(first), len(all))
	}
	refuse(t, cli.ExitError, "lynx: "+filepath.Join(out, "lynx")+" holds another run", "batch", writePlan(t, "chains = 3"), "--out", out)
}

func TestForceReplacesOnlyTheJobsThatCannotGoOn(t *testing.T) {
	plan, out := writePlan(t, "seed = 1"), t.TempDir()
	succeed(t, "batch", plan, "--out", out)
	text, err := os.ReadFile(plan)
	must(t, err)
	must(t, os.WriteFile(plan, bytes.Replace(text, []byte("log = true"), nil, 1), 0o666))
	must(t, os.Truncate(filepath.Join(out, "geyser_components=2", "draws.bin"), 100))
	kept := filepath.Join(out, "geyser_components=3", "checkpoint.json")
	before, err := os.ReadFile(kept)
	must(t, err)
	refuse(t, cli.ExitError, "2 of 3 jobs", "batch", plan, "--out", out)
	succeed(t, "batch", plan, "--out", out, "--force")
	if after, err := os.ReadFile(kept); err != nil || !bytes.Equal(before, after) {
		t.Errorf("a sound job was run again, or lost: %v", err)
	}
}

func TestOneFailedJobStopsNoOther(t *testing.T) {
	plan := writeFile(t, "plan.toml", fmt.Sprintf("model = 'ar'\n[[job]]\ndata = ['nowhere.csv', %q]\n", lynxFile))
	got := call(t, "batch", plan, "--format", "json")
	var output batchOutput
	must(t, json.Unmarshal([]byte(got.stdout), &output))
	if got.status != cli.ExitError || !strings.Contains(output.Jobs[0].Error, filepath.Join(filepath.Dir(plan), "nowhere.csv")) || !output.Jobs[1].Verdict.Passes() {
		t.Errorf("got %+v", got)
	}
}

func TestBadPlansNameTheLine(t *testing.T) {
	refuse(t, cli.ExitError, `line 2: unknown key "drawz"`, "batch", writePlan(t, "\ndrawz = 1"))
	refuse(t, cli.ExitError, `line 1: chains cannot be "many"`, "batch", writePlan(t, "chains = 'many'"))
	refuse(t, cli.ExitError, "give it one value", "batch", writePlan(t, "workers = [1, 2]"))
	refuse(t, cli.ExitNotPassed, "", "batch", writePlan(t, "check = true"))
}
