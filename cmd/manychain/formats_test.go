package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/models/mixture"
)

var freeze = flag.Bool("freeze", false, "store the fixtures of the current run format in testdata")

func fixturesOf(format int) string { return fmt.Sprintf("testdata/format-%d", format) }

// Each fixture is a run of 12 draws a chain as a release stored it, beside that release's export of it
// and, for a built-in model, its priors.
func TestRunsOfEveryFormatOpenAndResume(t *testing.T) {
	for format := 1; format <= store.Format; format++ {
		t.Run(fmt.Sprint("format ", format), func(t *testing.T) {
			if _, err := os.Stat(fixturesOf(format)); err != nil && format == store.Format {
				t.Skip("this format is not frozen yet: see docs/run-format.md")
			}
			checkFixtures(t, fixturesOf(format))
		})
	}
}

// TestMakeFixtures tries the current format's fixtures in a temporary folder, or with -freeze makes them for good.
func TestMakeFixtures(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "fixtures")
	if *freeze {
		dir = mustAbs(fixturesOf(store.Format))
	}
	must(t, os.Mkdir(dir, 0o777)) // fails if they are there, for they are never made again
	// The stored command lines must hold no path.
	must(t, os.CopyFS(amongInputs(t), os.DirFS(filepath.Dir(lynxFile))))
	for name, arguments := range map[string]string{
		"ar":              "ar lynx.csv --order 2 --prior coef.var=50 --log --holdout 5",
		"ar1noise":        "ar1noise lynx.csv --log --difference 1",
		"ar1noise-gibbs":  "ar1noise lynx.csv --log --sampler gibbs --warmup 0",
		"mixar":           "mixar lynx.csv --order 1 --log --standardize --thin 2",
		"mixture":         "mixture faithful.csv --column waiting",
		"mixture-lowered": "mixture narrow.csv --variance separate",
		"stan":            "line.stan line.csv --data noise=0.5 --init line-init.json --max-treedepth 8 --variables level,slope,shifted,y_new",
	} {
		run := filepath.Join(dir, name)
		succeed(t, with(strings.Fields("run --chains 2 --draws 12 --seed 1 "+arguments), "--out", run)...)
		must(t, os.WriteFile(run+".csv", []byte(succeed(t, "export", run)), 0o666))
		if priors := openRun(t, run).Priors(); priors != nil {
			text, err := json.Marshal(priors)
			must(t, err)
			must(t, os.WriteFile(run+".priors.json", append(text, '\n'), 0o666))
		}
	}
	checkFixtures(t, dir)
}

func checkFixtures(t *testing.T, dir string) {
	exports, err := filepath.Glob(filepath.Join(dir, "*.csv"))
	if err != nil || len(exports) == 0 {
		t.Fatalf("%s has no fixtures: %v", dir, err)
	}
	for _, export := range exports {
		t.Run(filepath.Base(export), func(t *testing.T) { checkFixture(t, strings.TrimSuffix(export, ".csv")) })
	}
}

func checkFixture(t *testing.T, fixture string) {
	want, err := os.ReadFile(fixture + ".csv")
	must(t, err)
	dir := copyOf(t, fixture)
	if got := succeed(t, "export", dir); got != string(want) {
		t.Errorf("the draws read as:\n%s", got)
	}
	j, err := job.Of(t.Context(), openRun(t, dir))
	must(t, err)
	if j.Series() != nil {
		if points := strings.Count(succeed(t, "fitted", dir, "--format", "csv"), "\n"); points < 100 {
			t.Errorf("only %d points of the data came back", points)
		}
		priors, err := job.PriorsOf(t.Context(), openRun(t, dir))
		must(t, err)
		requirePriors(t, priors, fixture)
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
	if j.Series() != nil {
		requirePriors(t, openRun(t, dir).Priors(), fixture)
	}
}

func copyOf(t *testing.T, fixture string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "run")
	must(t, os.CopyFS(dir, os.DirFS(fixture)))
	return dir
}

func openRun(t *testing.T, dir string) *store.Run {
	t.Helper()
	run, err := store.Open(dir)
	must(t, err)
	return run
}

func requirePriors(t *testing.T, got store.Priors, fixture string) {
	t.Helper()
	text, err := os.ReadFile(fixture + ".priors.json")
	must(t, err)
	var want store.Priors
	must(t, json.Unmarshal(text, &want))
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-7*math.Abs(b) }
	if !maps.EqualFunc(got, want, func(a, b []float64) bool { return slices.EqualFunc(a, b, near) }) {
		t.Errorf("the priors are %v, want %v", got, want)
	}
}

// The fixtures below are all of this one's job, whose default sigma2.scale pilot chains lowered.
const lowered = "testdata/format-1/mixture-lowered"

func TestFormat1ShardsMergeUnderTheirPriors(t *testing.T) {
	merged := filepath.Join(t.TempDir(), "merged")
	succeed(t, "merge", "testdata/format-1/shard-2", "testdata/format-1/shard-1", "--out", merged)
	requireSameDraws(t, merged, lowered)
	requirePriors(t, openRun(t, merged).Priors(), lowered)
	if got := call(t, "resume", merged, "--draws", "20"); got.status != 0 || !strings.Contains(got.stderr, "2 chains went on from their last draws") {
		t.Errorf("resuming gave %+v", got)
	}
}

func TestFormat1RunThatStoppedBetweenDrawsKeepsItsPriors(t *testing.T) {
	priors, err := job.PriorsOf(t.Context(), openRun(t, "testdata/format-1/interrupted"))
	must(t, err)
	requirePriors(t, priors, lowered)
}

func TestFormat1RunWithoutADrawSaysThatItsPriorsAreLost(t *testing.T) {
	dir := copyOf(t, "testdata/format-1/in-warmup")
	if got := call(t, "resume", dir, "--max-time", "0.1"); !strings.Contains(got.stderr, store.PriorsUnknown) || openRun(t, dir).Priors() == nil {
		t.Errorf("resuming gave %+v", got)
	}
}

func TestFormat1RunResumesUnderItsPriorsFromGo(t *testing.T) {
	dir := copyOf(t, lowered)
	j, err := job.Of(t.Context(), openRun(t, dir))
	must(t, err)
	y := j.Series().Data.Raw
	other, err := mixture.New(y[1:], mixture.Config{Components: 2, Variance: "separate"})
	must(t, err)
	if _, err := engine.Resume(t.Context(), other, dir, engine.Options{Draws: 20}); err == nil {
		t.Fatal("the run went on with other data")
	}
	model, err := mixture.New(y, mixture.Config{Components: 2, Variance: "separate"})
	must(t, err)
	_, err = engine.Resume(t.Context(), model, dir, engine.Options{Draws: 20})
	must(t, err)
	requirePriors(t, openRun(t, dir).Priors(), lowered)
}
