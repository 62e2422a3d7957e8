package main

import (
	"math"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/diag"
)

func widthOf(text string) (widest int) {
	for line := range strings.SplitSeq(text, "\n") {
		widest = max(widest, utf8.RuneCountInString(line))
	}
	return widest
}

func TestOutputFollowsTheWidth(t *testing.T) {
	dir, _ := storeRun(t, with(jobs["ar"], "--draws", "50", "--seed", "1", "--holdout", "3")...)
	commands := [][]string{{"diagnose", dir, "--trace"}, {"acf", lynxFile}, {"forecast", dir}, {"ar", "exact", lynxFile}}
	var addHelp func(cmd *cobra.Command)
	addHelp = func(cmd *cobra.Command) {
		commands = append(commands, append(strings.Fields(cmd.CommandPath())[1:], "--help"))
		for _, child := range cmd.Commands() {
			addHelp(child)
		}
	}
	addHelp(newRootCommand())
	for _, width := range []int{60, 80} {
		t.Setenv("COLUMNS", strconv.Itoa(width))
		for _, args := range commands {
			if text := succeed(t, args...); widthOf(text) > width {
				t.Errorf("%q is wider than %d columns:\n%s", args, width, text)
			}
		}
	}
	wide := []string{"demo"}
	if strings.Contains(succeed(t, wide...), "mcse_mean") {
		t.Error("80 columns have room for every column")
	}
	t.Setenv("COLUMNS", "130")
	if !strings.Contains(succeed(t, wide...), "mcse_mean") || widthOf(succeed(t, "acf", lynxFile)) <= 100 {
		t.Error("130 columns are not used")
	}
}

func TestAWrongFlagGetsASuggestion(t *testing.T) {
	for typed, words := range map[string]string{
		"--ordr": "--order?", "--standardise": "--standardize?", "--iter=5": "--draws?", "--cores": "--workers?", "--adapt_delta": "--target-acceptance?",
		"--n.chains": "--chains?", "-order": "--order?", "--comp": "--components?", "--max_draws": "--max-draws?", "--json": "--format json?",
		"--superchains": "belongs to 'manychain diagnose'", "--zzz": "unknown flag --zzz\n",
	} {
		refuse(t, cli.ExitUsage, words, "run", "ar", lynxFile, typed)
	}
	refuse(t, cli.ExitUsage, "--lags?", "acf", lynxFile, "--lag", "3")
}

func TestAWrongCommandGetsASuggestion(t *testing.T) {
	for typed, words := range map[string]string{
		"diagnos x": "diagnose?", "sample m.stan --seed 1": "run?", "summary": "diagnose?", "m.stan d.json": "manychain run m.stan d.json",
		"mixture y.csv --components 2": "manychain run mixture y.csv", "y.csv": "manychain diagnose y.csv", "zzzzzz": `unknown command "zzzzzz"`,
	} {
		refuse(t, cli.ExitUsage, words, strings.Fields(typed)...)
	}
	if help := succeed(t, []string{}...); !strings.Contains(help, "Usage:\n  manychain [command]") {
		t.Errorf("without arguments it prints:\n%s", help)
	}
}

func TestIntervalOfASummary(t *testing.T) {
	dir, summary := storeRun(t, with(jobs["mixture"], "--draws", "50", "--seed", "1", "--interval", "0.9")...)
	for _, v := range append(summary.Variables, ask[diag.Summary](t, "diagnose", dir, "--interval", "0.9", "--variables", "w").Variables...) {
		if math.Abs(v.Interval[0]-v.Q05)+math.Abs(v.Interval[1]-v.Q95) > 1e-9*v.SD {
			t.Errorf("%s has the interval %v, and the quantiles %g and %g", v.Name, *v.Interval, v.Q05, v.Q95)
		}
	}
	for _, format := range []string{"table", "csv"} {
		if text := succeed(t, "diagnose", dir, "--interval", "0.89", "--format", format); !strings.Contains(text, "q5.5") || !strings.Contains(text, "q94.5") {
			t.Errorf("the %s is:\n%s", format, text)
		}
	}
	refuse(t, cli.ExitUsage, "such as 0.9", "diagnose", dir, "--interval", "90")
}

func TestIntervalOfPredictions(t *testing.T) {
	dir, _ := storeRun(t, "ar1noise", lynxFile, "--log", "--seasonal-difference", "10", "--draws", "50", "--seed", "1")
	for _, s := range ask[forecastResult](t, "forecast", dir, "--interval", "0.5", "--horizon", "12").Steps {
		if *s.Interval != [2]float64{s.Q25, s.Q75} {
			t.Errorf("step %d has the interval %v, and the quartiles %g and %g", s.Step, *s.Interval, s.Q25, s.Q75)
		}
	}
	points := ask[fittedResult](t, "fitted", dir, "--interval", "0.95").Points
	for _, p := range points {
		if math.Abs(p.Interval[0]/p.Q025-1)+math.Abs(p.StateInterval[1]/p.State.Q975-1) > 1e-4 {
			t.Fatalf("%s has the intervals %v and %v, and the bands %v and %v", p.Time, *p.Interval, *p.StateInterval, p.Band, *p.State)
		}
	}
	if first := points[0]; first.Time != "1831" || first.Observed != 523 {
		t.Errorf("after a seasonal difference, the first point is %+v", first)
	}
	if text := succeed(t, "fitted", dir, "--interval", "0.8"); !strings.Contains(text, "state_q90") || !strings.Contains(text, "80% bands") {
		t.Errorf("the table is:\n%s", text)
	}
}
