package main

import (
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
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
		if utf8.RuneCountInString(strings.TrimSuffix(line, "\n")) > table.DefaultWidth {
			t.Errorf("wider than %d columns: %s", table.DefaultWidth, line)
		}
	}
}

func TestDemo(t *testing.T) {
	text := succeed(t, "demo", "--check")
	requireFits(t, text)
	if !strings.Contains(text, "converged up to labels") || strings.Contains(text, "\x1b") {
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
	refuse(t, cli.ExitUsage, "unknown flag", "run", "--no-such-flag")
	refuse(t, cli.ExitUsage, "diagnose", "diagnos")
	refuse(t, cli.ExitUsage, "DATA is missing", "run", "ar")
	refuse(t, cli.ExitUsage, "ar1noise", "run", "arma", lynxFile)
	refuse(t, cli.ExitUsage, "does not apply", with(run, "--components", "2")...)
	refuse(t, cli.ExitUsage, "at least 1", with(run, "--draws", "0")...)
	refuse(t, cli.ExitUsage, "one or the other", with(run, "--draws", "10", "--until-ess", "10")...)
	refuse(t, cli.ExitUsage, "--seed", with(run, "--draws", "10", "--shard", "1/2", "--out", t.TempDir())...)
	refuse(t, cli.ExitUsage, "name of a folder", with(run, "--out", "")...)
	refuse(t, cli.ExitUsage, "zsh", "completion", "tcsh")
	refuse(t, cli.ExitError, "nowhere.csv", "run", "ar", "nowhere.csv")
	refuse(t, cli.ExitError, "sigma2.shape", with(run, "--prior", "sigma.shape=1")...)
	refuse(t, cli.ExitError, "--max-memory", with(run, "--max-memory", "1KB")...)
	refuse(t, cli.ExitError, "limit of 64", "run", "mixture", "nowhere.csv", "--components", "65")
	refuse(t, cli.ExitNotPassed, "stopped at --max-draws", with(run, "--max-draws", "30", "--check")...)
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
	refuse(t, cli.ExitError, "line 43", "run", "mixar", writeSeries(t, inside))
	ends[9] = -1
	refuse(t, cli.ExitError, "line 11", "run", "ar", writeSeries(t, ends), "--log")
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
		got.Seconds = ran.Seconds
		if !reflect.DeepEqual(got, ran) || ran.Variables[0].ExactMean == nil {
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
	refuse(t, cli.ExitError, "no variable matches", "diagnose", dir, "--variables", "mu*")
	refuse(t, cli.ExitError, "leaves none", "diagnose", dir, "--warmup", "50")
}

func TestExportOverwritesNothing(t *testing.T) {
	dir, _ := storeRun(t, with(jobs["ar"], "--draws", "5")...)
	refuse(t, cli.ExitError, "already exists", "export", dir, "--out", writeFile(t, "draws.csv", "mine"))
	refuse(t, cli.ExitUsage, "--out", "export", dir, "--format", "coda")
}

func TestCSVSummaryStillGivesItsReasons(t *testing.T) {
	got := call(t, "diagnose", writeFile(t, "draws.csv", "chain,x\n1,0.1\n1,0.2\n2,0.3\n"), "--format", "csv")
	if !strings.Contains(got.stderr, "undetermined") || !strings.Contains(got.stderr, "truncated") || strings.Count(got.stdout, "\n") != 2 {
		t.Errorf("got %+v", got)
	}
}
