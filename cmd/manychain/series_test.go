package main

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/models/series"
)

func TestSeriesKeepsItsTimes(t *testing.T) {
	file := writeFile(t, "gaps.csv", "year,y\n2001,1\n2002,3\n2003,NA\n2004,4\n2005,8\n2006,9\n")
	args := []string{"series", file, "--difference", "1", "--holdout", "1"}
	got := ask[preparedSeries](t, args...)
	if len(got.Values) != 4 || !slices.Equal(got.Holdout, []float64{1}) || len(got.Times) != 5 || got.Times[0] != "2002" {
		t.Errorf("got %+v", got)
	}
	rows, err := csv.NewReader(strings.NewReader(succeed(t, append(args, "--format", "csv")...))).ReadAll()
	must(t, err)
	if !slices.Equal(rows[4], []string{"2005", "4", "fit"}) || !slices.Equal(rows[5], []string{"2006", "1", "holdout"}) {
		t.Errorf("got %q", rows)
	}
}

func TestSeriesFarFromZeroShowsItsChanges(t *testing.T) {
	if got := succeed(t, "series", writeSeries(t, []float64{1e9 + 0.25, 1e9 - 0.5, 1e9 + 0.125})); !strings.Contains(got, "1000000000.125") {
		t.Errorf("got\n%s", got)
	}
}

func TestACFDrawsBarsInTheTableOnly(t *testing.T) {
	for format, want := range map[string]bool{"table": true, "markdown": false, "csv": false} {
		if got := succeed(t, "acf", lynxFile, "--format", format); strings.Contains(got, "█") != want {
			t.Errorf("as %s, got\n%s", format, got)
		}
	}
}

func TestACFFitsItsDefaultLagsToAShortSeries(t *testing.T) {
	file := writeSeries(t, []float64{1, 4, 2, 8, 5})
	if got := ask[series.Correlogram](t, "acf", file); len(got.Lags) != 4 {
		t.Errorf("got %+v", got)
	}
	refuse(t, cli.ExitError, "1 to 4", "acf", file, "--lags", "5")
}

func TestSimulatedSeriesRepeatAndReadBackExactly(t *testing.T) {
	for _, model := range job.BuiltIn() {
		args := []string{"simulate", model, "--n", "50", "--seed", "1"}
		want := ask[simulation](t, args...).Y
		got := ask[preparedSeries](t, "series", writeFile(t, "y.csv", succeed(t, args...)), "--column", "y").Values
		if len(want) != 50 || !slices.Equal(got, want) || slices.Equal(want, ask[simulation](t, append(args, "--seed", "2")...).Y) {
			t.Errorf("%s: read %v, want %v", model, got, want)
		}
		refuse(t, cli.ExitError, "sigma2", "simulate", model, "--set", "sd=1")
	}
	refuse(t, cli.ExitUsage, "mixar", "simulate", "arma")
}

func TestTheDifferencesOfALineAreShownButNotModelled(t *testing.T) {
	line := writeSeries(t, []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8})
	if got := succeed(t, "series", line, "--difference", "1"); !strings.Contains(got, "0.1") {
		t.Errorf("got\n%s", got)
	}
	for _, command := range []string{"acf", "ar exact", "run ar1noise", "run mixture --components 2", "run mixar --components 2"} {
		refuse(t, cli.ExitError, "constant", append(strings.Fields(command), line, "--difference", "1")...)
	}
}
