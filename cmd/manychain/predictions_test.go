package main

import (
	"encoding/csv"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/predict"
)

func storeLynx(t *testing.T, model string, flags ...string) string {
	t.Helper()
	dir, _ := storeRun(t, append([]string{model, lynxFile, "--log", "--seed", "1", "--chains", "4"}, flags...)...)
	return dir
}

func TestForecastContinuesTheYearsAndShowsTheHoldout(t *testing.T) {
	dir := storeLynx(t, "ar", "--order", "2", "--holdout", "3")
	if got := ask[forecastResult](t, "forecast", dir); len(got.Steps) != 3 || got.Holdout.N != 3 || got.Seed != 1 || len(got.Warnings) > 0 {
		t.Errorf("by default the forecast is %+v, %+v; want the three held-out years", got, got.Outlook)
	}
	steps := ask[forecastResult](t, "forecast", dir, "--horizon", "4").Steps
	if steps[2].Time != "1934" || steps[2].Observed != 3396 || steps[3].Time != "1935" {
		t.Errorf("the steps are %+v", steps)
	}
	modelled := ask[forecastResult](t, "forecast", dir, "--horizon", "4", "--scale", "model").Steps
	if math.Abs(modelled[3].Median-math.Log(steps[3].Median)) > 1e-9 {
		t.Errorf("the median as modelled is %v, which is not the log of %v", modelled[3].Median, steps[3].Median)
	}
	if other := ask[forecastResult](t, "forecast", dir, "--horizon", "4", "--seed", "2").Steps; other[0].Median == steps[0].Median {
		t.Error("--seed changes nothing")
	}
	if text := succeed(t, "forecast", dir); !strings.Contains(text, "q97.5  observed") || !strings.Contains(text, "Go by the median") {
		t.Errorf("the table should leave out a mean that may not exist:\n%s", text)
	}
}

func TestFittedKeepsARowForAMissingValue(t *testing.T) {
	data := writeFile(t, "gap.csv", "month,y\n2023-10,1.5\n2023-11,2\n2023-12,NA\n2024-01,7\n2024-02,6.5\n2024-03,1\n")
	for last, model := range map[string][]string{"state_q97.5": {"ar1noise"}, "membership[2]": {"mixture", "--components", "2"}} {
		dir, _ := storeRun(t, append(model, data, "--draws", "50", "--seed", "1")...)
		rows, err := csv.NewReader(strings.NewReader(succeed(t, "fitted", dir, "--format", "csv"))).ReadAll()
		must(t, err)
		end := len(rows[0]) - 1
		if len(rows) != 7 || rows[0][end] != last || !slices.Equal(rows[3][:2], []string{"2023-12", "NA"}) || (rows[3][end] == "NA") != (model[0] == "mixture") {
			t.Errorf("%s gives %q", model[0], rows)
		}
	}
}

func TestAnUnconvergedRunIsFlaggedFirstInEveryFormat(t *testing.T) {
	const warning = "has not been shown to converge"
	short, other := storeLynx(t, "ar", "--order", "2", "--draws", "30"), storeLynx(t, "ar", "--order", "1", "--draws", "300")
	for _, command := range [][]string{{"forecast", short, "--horizon", "1"}, {"fitted", short}, {"compare", other, short}} {
		for _, format := range table.Formats {
			got := call(t, append(command, "--format", format)...)
			text := strings.Join(strings.Fields(got.stderr+got.stdout), " ")
			figures := max(strings.Index(text, "median"), strings.Index(text, "elpd"))
			if at := strings.Index(text, warning); got.status != 0 || at < 0 || at > figures {
				t.Errorf("%s as %s exits with %d and prints %.400s", command[0], format, got.status, text)
			}
		}
	}
}

func TestCompareRanksModelsAndRefusesOtherScales(t *testing.T) {
	level, cycle := storeLynx(t, "ar1noise", "--draws", "300"), storeLynx(t, "ar", "--order", "2", "--draws", "300")
	if got := ask[predict.Comparison](t, "compare", level, cycle); got.Runs[0].Run != cycle || got.N != 112 || got.Runs[1].ELPDDiff > -2*got.Runs[1].SEDiff {
		t.Errorf("the comparison is %+v", got)
	}
	refuse(t, cli.ExitError, "prepared differently", "compare", cycle, storeLynx(t, "ar", "--order", "2", "--standardize", "--draws", "50"))
	refuse(t, cli.ExitUsage, "RUN is missing", "compare")
}

func TestForecastRefusesWhatItCannotDo(t *testing.T) {
	mixture := storeLynx(t, "mixture", "--components", "2", "--draws", "20")
	refuse(t, cli.ExitError, "no forecast", "forecast", mixture)
	refuse(t, cli.ExitUsage, "horizon", "forecast", mixture, "--horizon", "0")
	refuse(t, cli.ExitError, "not a stored run", "forecast", lynxFile)
}

func TestModelsThatTrimMissingEndsAgreeWithThoseThatKeepThem(t *testing.T) {
	data := writeFile(t, "ends.csv", "y\nNA\nNA\n1.5\n2\n4.5\n7\n6.5\n1\n3\n2.5\n5\nNA\n")
	flags := []string{data, "--holdout", "2", "--draws", "50", "--seed", "1"}
	trimmed, _ := storeRun(t, append([]string{"ar"}, flags...)...)
	kept, _ := storeRun(t, append([]string{"ar1noise"}, flags...)...)
	for _, dir := range []string{trimmed, kept} {
		points := ask[fittedResult](t, "fitted", dir).Points
		if i := slices.IndexFunc(points, func(p predict.Point) bool { return p.Observed == 7 }); points[i].Time != "6" {
			t.Errorf("the sixth value has the time %s", points[i].Time)
		}
	}
	if text := succeed(t, "forecast", trimmed, "--format", "json"); !strings.Contains(text, `"time": 10,`) {
		t.Errorf("the forecast should start at the number 10:\n%s", text)
	}
	if got := ask[predict.Comparison](t, "compare", kept, trimmed); got.N != 6 {
		t.Errorf("%d observations are shared, want the 4th to the 9th", got.N)
	}
}
