package main

import (
	"encoding/csv"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/ar"
)

func onLogLynx(command string) []string { return append(strings.Fields(command), lynxFile, "--log") }

func TestTimeSeriesCommandsPrintEveryFormat(t *testing.T) {
	for command, rows := range map[string]int{
		"series": 114, "acf": 20, "ar exact --order 3": 5, "ar order": 11, "ar sensitivity": 18,
		"ar roots --order 3 --draws 50": 3, "ar invert --order 3 --keep 2 --draws 50": 12,
	} {
		printed := func(format string) string {
			return succeed(t, append(onLogLynx(command), "--seed", "1", "--format", format)...)
		}
		records, err := csv.NewReader(strings.NewReader(printed(table.CSV))).ReadAll()
		if err != nil || len(records) != rows+1 {
			t.Errorf("%s gives %d rows of CSV, %v", command, len(records)-1, err)
		}
		if !strings.Contains(printed(table.LaTeX), `\begin{tabular}`) || !strings.Contains(printed(table.Markdown), "| "+records[0][0]) {
			t.Errorf("%s gives no LaTeX or Markdown table", command)
		}
		for line := range strings.SplitSeq(printed(table.Terminal), "\n") {
			if utf8.RuneCountInString(line) > table.DefaultWidth {
				t.Errorf("%s prints the long line %q", command, line)
			}
		}
	}
}

func TestARFlagsReachTheModel(t *testing.T) {
	flags := " --intercept=false --holdout 4 --prior coef.mean=0.25 --prior coef.var=1e-12"
	exact := ask[ar.Exact](t, onLogLynx("ar exact --order 2"+flags)...)
	if exact.N != 108 || exact.Variables[0].Name != "phi[1]" || math.Abs(exact.Variables[0].Mean-0.25) > 1e-6 {
		t.Errorf("got %+v", exact)
	}
	own := onLogLynx("ar order --min-order 2 --max-order 3 --sample own" + flags)
	if orders := ask[ar.Orders](t, own...).Orders; len(orders) != 2 || math.Abs(orders[0].LogMarginalLikelihood-exact.LogMarginalLikelihood) > 1e-8 {
		t.Errorf("got %+v, want %g first", orders, exact.LogMarginalLikelihood)
	}
	if notes := call(t, own...).stderr; !strings.Contains(notes, "depends on the units") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestARRootsFindTheLynxCycle(t *testing.T) {
	roots := ask[ar.Roots](t, onLogLynx("ar roots --order 3 --draws 500 --seed 1")...).Roots
	if cycle := roots[0].Period; cycle == nil || cycle.Q025 > 10 || cycle.Q975 < 10 || roots[2].Period != nil {
		t.Errorf("got %+v", roots)
	}
}

func TestARSensitivityTakesEachVariation(t *testing.T) {
	var names []string
	for _, fit := range ask[ar.Sensitivity](t, append(onLogLynx("ar sensitivity --vary coef.var=1"), "--vary", "coef.mean=0, 1  sigma2.shape=3")...).Priors {
		names = append(names, fit.Prior)
	}
	if !slices.Equal(names, []string{"base", "coef.var=1", "coef.mean=0,1 sigma2.shape=3"}) {
		t.Errorf("got %q", names)
	}
}

func TestARWarnsOnlyWhereItShould(t *testing.T) {
	for warning, commands := range map[string][2]string{
		"raise --max-order": {"ar order --max-order 2", "ar order --max-order 5"},
		"The prior matters": {"ar sensitivity --vary coef.var=0.001", "ar sensitivity"},
		"a better --keep":   {"ar invert --order 8 --keep 4 --draws 200 --seed 1", "ar invert --order 2 --draws 200 --seed 1"},
	} {
		for i, command := range commands {
			if got := call(t, onLogLynx(command+" --format csv")...); got.status != 0 || strings.Contains(got.stderr, warning) != (i == 0) {
				t.Errorf("%s exits with %d and notes %q", command, got.status, got.stderr)
			}
		}
	}
}

func TestARRefuses(t *testing.T) {
	refuse(t, cli.ExitUsage, "order, exact", "ar")
	refuse(t, cli.ExitUsage, `no subcommand "exat"`, onLogLynx("ar exat --order 2")...)
	refuse(t, cli.ExitUsage, "--min-order", onLogLynx("ar order --min-order 11")...)
	refuse(t, cli.ExitUsage, "NAME=VALUE", onLogLynx("ar sensitivity --vary wide")...)
	refuse(t, cli.ExitError, "complex pair", onLogLynx("ar invert --order 2 --keep 1 --draws 50 --seed 1")...)
	refuse(t, cli.ExitError, "collinear", "ar", "exact", writeSeries(t, slices.Repeat([]float64{1.5, 4}, 20)), "--order", "2")
	refuse(t, cli.ExitError, "line 4", "ar", "exact", writeSeries(t, []float64{1, 5, -2, 4, 3}), "--log")
}

func TestARTakesAnInterval(t *testing.T) {
	// The posterior of phi[1] is Student's t with 114 degrees of freedom, for which R's qt(0.95, 114) is 1.65833.
	phi := ask[ar.Exact](t, onLogLynx("ar exact --order 2 --interval 0.9")...).Variables[1]
	half := 1.65833 * phi.SD * math.Sqrt(112.0/114)
	if math.Abs(phi.Interval[0]-(phi.Mean-half))+math.Abs(phi.Interval[1]-(phi.Mean+half)) > 1e-5 {
		t.Errorf("the interval is %v, want %g ± %g", *phi.Interval, phi.Mean, half)
	}
	varied := ask[ar.Sensitivity](t, onLogLynx("ar sensitivity --vary coef.var=0.01 --interval 0.95")...).Priors[1].Variables[1]
	if math.Abs(varied.Interval[0]-varied.Q025)+math.Abs(varied.Interval[1]-varied.Q975) > 1e-9 {
		t.Errorf("the interval is %v in %+v", *varied.Interval, varied)
	}
	const drawn = " --order 2 --draws 200 --seed 1 --interval 0.5"
	root := ask[ar.Roots](t, onLogLynx("ar roots"+drawn)...).Roots[0]
	for _, i := range []ar.Interval{root.Modulus, *root.Period, ask[ar.Inversion](t, onLogLynx("ar invert"+drawn)...).Variables[0].Interval} {
		if !(i.Q025 < i.Ends[0] && i.Ends[0] < i.Median && i.Median < i.Ends[1] && i.Ends[1] < i.Q975) {
			t.Errorf("the 50%% interval is %v in %+v", *i.Ends, i)
		}
	}
	for _, command := range []string{"ar exact", "ar sensitivity", "ar roots --draws 50", "ar invert --draws 50"} {
		if text := succeed(t, onLogLynx(command+" --interval 0.8")...); !strings.Contains(text, "q90") || strings.Contains(text, "q97.5") {
			t.Errorf("%s prints:\n%s", command, text)
		}
	}
}
