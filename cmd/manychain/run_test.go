package main

import (
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/datasets"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/internal/text/table"
)

// jobs has a small job for each model.
var jobs = map[string][]string{
	"ar":       {"ar", lynxFile, "--log", "--order", "2"},
	"mixture":  {"mixture", faithfulFile, "--column", "waiting"},
	"mixar":    {"mixar", lynxFile, "--log", "--order", "2"},
	"ar1noise": {"ar1noise", lynxFile, "--log", "--difference", "1"},
}

func with(args []string, more ...string) []string { return slices.Concat(args, more) }

func requireFits(t *testing.T, text string) {
	t.Helper()
	for line := range strings.Lines(text) {
		if utf8.RuneCountInString(strings.TrimSuffix(line, "\n")) > table.Width {
			t.Errorf("wider than %d columns: %s", table.Width, line)
		}
	}
}

func TestDemo(t *testing.T) {
	text := succeed(t, "demo", "--check")
	if requireFits(t, text); !strings.Contains(text, "converged up to labels") || strings.Contains(text, "\x1b") {
		t.Errorf("the demo printed:\n%s", text)
	}
}

func TestEveryHelpHasAnExampleAndFits(t *testing.T) {
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		requireFits(t, succeed(t, append(strings.Fields(cmd.CommandPath())[1:], "--help")...))
		if !cmd.HasSubCommands() && !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s shows no example", cmd.CommandPath())
		}
		for _, child := range cmd.Commands() {
			visit(child)
		}
	}
	visit(newRootCommand())
}

func TestCompletion(t *testing.T) {
	for line, want := range map[string]string{"run ": "mixar\n", "run ar y.csv --format ": "latex\n", "ar order y.csv --sample ": "own\n"} {
		if got := succeed(t, strings.Split("__complete "+line, " ")...); !strings.Contains(got, want) {
			t.Errorf("%q completes to %q", line, got)
		}
	}
}

func TestExitStatuses(t *testing.T) {
	run := with([]string{"run"}, jobs["ar"]...)
	refuse(t, exitUsage, "unknown flag", "run", "--no-such-flag")
	refuse(t, exitUsage, "diagnose", "diagnos")
	refuse(t, exitUsage, "DATA is missing", "run", "ar")
	refuse(t, exitUsage, "ar1noise", "run", "arma", lynxFile)
	refuse(t, exitUsage, "does not apply", with(run, "--components", "2")...)
	refuse(t, exitUsage, "at least 1", with(run, "--draws", "0")...)
	refuse(t, exitUsage, "one or the other", with(run, "--draws", "10", "--until-ess", "10")...)
	refuse(t, exitUsage, "--seed", with(run, "--draws", "10", "--shard", "1/2", "--out", t.TempDir())...)
	refuse(t, exitUsage, "name of a folder", with(run, "--out", "")...)
	refuse(t, exitUsage, "zsh", "completion", "tcsh")
	refuse(t, exitError, "nowhere.csv", "run", "ar", "nowhere.csv")
	refuse(t, exitError, "sigma2.shape", with(run, "--prior", "sigma.shape=1")...)
	refuse(t, exitError, "--max-memory", with(run, "--max-memory", "1KB")...)
	refuse(t, exitError, "limit of 64", "run", "mixture", "nowhere.csv", "--components", "65")
	refuse(t, exitNotPassed, "stopped at --max-draws", with(run, "--max-draws", "30", "--check")...)
}

func TestMissingValuesFollowTheModel(t *testing.T) {
	nile := datasets.Nile()
	ends := slices.Concat([]float64{math.NaN()}, nile, []float64{math.NaN()})
	inside := slices.Insert(slices.Clone(ends), 41, math.NaN())
	variables := func(model string, values []float64) []diag.Variable {
		return ask[diag.Summary](t, "run", model, writeSeries(t, values), "--draws", "20", "--warmup", "20", "--seed", "1").Variables
	}
	if !reflect.DeepEqual(variables("ar", ends), variables("ar", nile)) || !reflect.DeepEqual(variables("mixture", inside), variables("mixture", nile)) {
		t.Error("trimmed or dropped values change the fit")
	}
	if reflect.DeepEqual(variables("ar1noise", inside), variables("ar1noise", nile)) {
		t.Error("ar1noise closed a gap instead of filtering through it")
	}
	refuse(t, exitError, "line 43", "run", "mixar", writeSeries(t, inside))
	ends[9] = -1
	refuse(t, exitError, "line 11", "run", "ar", writeSeries(t, ends), "--log")
}

func TestStoredRunNeedsNoDataFileAndRepeatsItsSummary(t *testing.T) {
	data := writeSeries(t, datasets.Nile())
	dir, ran := storeRun(t, "ar", data, "--intercept=false", "--standardize", "--prior", "coef.var=2,3", "--order", "2", "--until-ess", "9000")
	run, err := store.Open(dir)
	must(t, err)
	if again := ask[diag.Summary](t, strings.Fields(run.Manifest.Command)[1:]...); !reflect.DeepEqual(again.Variables, ran.Variables) {
		t.Errorf("the stored command %s gives other draws", run.Manifest.Command)
	}
	must(t, os.Remove(data))
	for _, command := range []string{"diagnose", "resume"} {
		got := ask[diag.Summary](t, command, dir)
		if got.Seconds = ran.Seconds; !reflect.DeepEqual(got, ran) || ran.Variables[0].ExactMean == nil {
			t.Errorf("%s gives %+v, and run gave %+v", command, got, ran)
		}
	}
}

func TestDiagnoseSelectsVariablesAndDropsWarmup(t *testing.T) {
	dir, _ := storeRun(t, with(jobs["mixar"], "--draws", "50", "--seed", "1")...)
	summary := ask[diag.Summary](t, "diagnose", dir, "--variables", "phi[2,1],w", "--variables", "l?__", "--warmup", "20")
	var names []string
	for _, variable := range summary.Variables {
		names = append(names, variable.Name)
	}
	if !slices.Equal(names, []string{"w[1]", "w[2]", "phi[2,1]", "lp__"}) || summary.Draws != 30 {
		t.Errorf("got %d draws of %v", summary.Draws, names)
	}
	refuse(t, exitError, "no variable matches", "diagnose", dir, "--variables", "mu*")
	refuse(t, exitError, "leaves none", "diagnose", dir, "--warmup", "50")
}

func TestExportOverwritesNothing(t *testing.T) {
	dir, _ := storeRun(t, with(jobs["ar"], "--draws", "5")...)
	refuse(t, exitError, "already exists", "export", dir, "--out", writeFile(t, "draws.csv", "mine"))
	refuse(t, exitUsage, "--out", "export", dir, "--format", "coda")
}

func TestSizesAndTimes(t *testing.T) {
	for text, want := range map[string]byteSize{"100": 100, "2k": 2048, "1.5 GiB": 3 << 29, "512MB": 1 << 29, "NaN": 0, "0": 0, "3 parsecs": 0} {
		var got byteSize
		if err := got.Set(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q reads as %d bytes, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{"90": "1m30s", "2h": "2h0m0s", "-1s": "", "soon": ""} {
		var got timeLimit
		if err := got.Set(text); got.String() != want || (err != nil) != (want == "") {
			t.Errorf("%q reads as %s, %v", text, got, err)
		}
	}
}

func TestWorkersHoldTheWholeProcess(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, c := range []struct {
		workers string
		cores   int
	}{{"0", 4}, {"9", 4}, {"3", 3}} {
		cmd := newDemoCommand()
		must(t, cmd.ParseFlags([]string{"--workers", c.workers}))
		if obeyWorkers(cmd); runtime.GOMAXPROCS(0) != c.cores {
			t.Errorf("--workers %s leaves %d of 4 cores", c.workers, runtime.GOMAXPROCS(0))
		}
	}
}

func TestCSVSummaryStillGivesItsReasons(t *testing.T) {
	got := call(t, "diagnose", writeFile(t, "draws.csv", "chain,x\n1,0.1\n1,0.2\n2,0.3\n"), "--format", "csv")
	if !strings.Contains(got.stderr, "undetermined") || !strings.Contains(got.stderr, "truncated") || strings.Count(got.stdout, "\n") != 2 {
		t.Errorf("got %+v", got)
	}
}
