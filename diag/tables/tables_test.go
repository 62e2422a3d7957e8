package tables

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/wording"
)

func good(name string) diag.Variable {
	return diag.Variable{Name: name, Mean: 1.23456, SD: 0.5, Median: 1.2, MAD: 0.5, Q025: 0.25, Q975: 2.25,
		MCSEMean: 0.008, Rhat: 1.001, RhatRaw: 1.5, ESSBulk: 3900.7, ESSTail: 3000}
}

func summaryOf(variables ...diag.Variable) *diag.Summary {
	return &diag.Summary{Verdict: diag.Converged, Chains: 4, Draws: 1000, MinESS: diag.MinESS, Variables: variables}
}

func printed(t *testing.T, s *diag.Summary, options Options) string {
	t.Helper()
	var text strings.Builder
	if err := Write(&text, s, options); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// header returns the headings of the first table, and how many tables there are.
func header(text string) (headings string, tables int) {
	return strings.Join(strings.Fields(strings.Split(text, "\n")[2]), " "), strings.Count(text, "\nvariable ")
}

func TestFailingCellsAreMarkedAndNeverRoundedToAPass(t *testing.T) {
	bad := good("tau")
	bad.Rhat, bad.ESSBulk, bad.MCSEMean = 1.0101, 399.9, 0.03
	s := summaryOf(good("mu"), bad)
	s.Verdict, s.Seed, s.Reasons = diag.NotConverged, new(uint64(7)), []diag.Reason{
		{Code: diag.CodeRhat, Variables: []string{"tau"}, Message: "Too high."},
		{Code: diag.CodeESSBulk, Variables: []string{"tau"}, Message: "Too low."},
		{Code: diag.CodeTruncated, Variables: []string{"mu"}, Message: "Cut."},
	}
	const want = `4 chains of 1000 draws, seed 7

variable   mean     sd   q2.5  median  q97.5  mcse_mean  ess_bulk   ess_tail   rhat
────────────────────────────────────────────────────────────────────────────────────
mu        1.235  0.500  0.250   1.200  2.250      0.008      3900       3000  1.001
tau        1.23   0.50   0.25    1.20   2.25       0.03       399*      3000  1.011*

* marks what fails a check.

Verdict: not converged. Do not rely on these estimates yet.
  - rhat: Too high.
  - ess-bulk: Too low.
  - truncated (note): Cut.
`
	if got := printed(t, s, Options{}); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	for options, want := range map[Options]string{
		{Color: true}: "\x1b[1;31m399*", {Format: "markdown"}: "**1.011**", {Format: "latex"}: `\textbf{399}`,
		{Format: "csv"}: ",1.0101,1.5,399.9,", {Format: "json"}: `"not-converged"`,
	} {
		if got := printed(t, s, options); !strings.Contains(got, want) {
			t.Errorf("%+v lacks %q:\n%s", options, want, got)
		}
	}
	if err := Write(new(strings.Builder), s, Options{Format: "xml"}); err == nil {
		t.Error("an unknown format is taken")
	}
}

func TestColumnsFollowTheSummary(t *testing.T) {
	for want, change := range map[string]func(*diag.Summary, *diag.Variable){
		"variable mean exact_mean sd exact_sd q2.5 q97.5 mcse_mean ess_bulk ess_tail rhat": func(_ *diag.Summary, v *diag.Variable) {
			v.ExactMean, v.ExactSD = new(1.2), new(0.5)
		},
		"variable median mad q2.5 q97.5 mean sd ess_bulk ess_tail rhat": func(_ *diag.Summary, v *diag.Variable) {
			v.Mean, v.SD, v.MCSEMean = 1e198, 1e200, 1e198
		},
		"variable mean sd q2.5 median q97.5 mcse_mean rhat_nested": func(s *diag.Summary, v *diag.Variable) {
			s.Superchains, v.RhatNested = 2, new(1.0)
		},
		"variable mean sd q2.5 median q97.5 ess_bulk ess_tail rhat rhat_raw": func(s *diag.Summary, v *diag.Variable) {
			s.Labels, v.Name = &diag.Labels{}, "a_rather_long_family[1,2]"
		},
	} {
		s := summaryOf(good("x"))
		change(s, &s.Variables[0])
		text := printed(t, s, Options{})
		if got, tables := header(text); got != want || tables != 1 || !strings.Contains(text, " 2.2") {
			t.Errorf("want %s in\n%s", want, text)
		}
	}
}

func TestAWideModelThatPassesShowsItsScalarsAndShortVectors(t *testing.T) {
	s := summaryOf()
	for _, name := range slices.Concat(wording.Elements("z", 100), wording.Elements("b", 3), []string{"tau"}) {
		s.Variables = append(s.Variables, good(name))
	}
	lines := strings.Split(printed(t, s, Options{}), "\n")
	rule := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(line, "─") })
	for i, want := range slices.Concat(wording.Elements("z", 16), wording.Elements("b", 3), []string{"tau"}) {
		if got := lines[rule+1+i]; !strings.HasPrefix(got, want+" ") {
			t.Errorf("row %d is %s, want %s", i+1, got, want)
		}
	}
	if !strings.Contains(lines[0], "20 of 104 variables") {
		t.Errorf("the heading is %q", lines[0])
	}
}

func TestAWideModelShowsItsWorst(t *testing.T) {
	s := summaryOf()
	for i := range 300 {
		s.Variables = append(s.Variables, good(fmt.Sprintf("x[%d]", i)))
	}
	s.Variables[100].Rhat, s.Variables[200].ESSTail, s.Variables[250].Rhat = 1.02, 20, math.NaN()
	s.Reasons = []diag.Reason{{Code: diag.CodeRhat, Variables: []string{"x[100]"}},
		{Code: diag.CodeESSTail, Variables: []string{"x[200]"}}, {Code: diag.CodeNonFinite, Variables: []string{"x[250]"}}}
	text := printed(t, s, Options{})
	if !strings.Contains(text, "worst 20 of 300 variables; 3 fail") || strings.Count(text, "\nx[") != 20 {
		t.Error(text)
	}
	for i, want := range []string{"x[250]* ", "x[200] ", "x[100] "} {
		if got := strings.Split(text, "\n")[4+i]; !strings.HasPrefix(got, want) {
			t.Errorf("row %d is %s, want %s", i+1, got, want)
		}
	}
	for _, options := range []Options{{All: true}, {Format: "csv"}} {
		if rows := strings.Count(printed(t, s, options), "\nx["); rows != 300 {
			t.Errorf("%+v gives %d rows", options, rows)
		}
	}
}

func TestAwkwardDrawsFitTheTerminalAndKeepTheirDigitsInCSV(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	scales := []float64{1, 1e-20, 1e200, 0, math.NaN(), math.Inf(1)}
	names := []string{strings.Repeat("long_name", 8), "tiny", "huge", "constant", "nan", "infinite"}
	d, err := chains.New(chains.Schema{Names: names}, 4, 100)
	if err != nil {
		t.Fatal(err)
	}
	for column, scale := range scales {
		for i := range 400 {
			d.Chain(column, i/100)[i%100] = scale * r.NormFloat64()
		}
	}
	for _, length := range []int{0, 1, 100} {
		s, err := diag.Summarize(t.Context(), d.Window(0, length), diag.Options{Classic: true, Superchains: 2})
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.SplitSeq(printed(t, s, Options{}), "\n") {
			if utf8.RuneCountInString(line) > 100 {
				t.Errorf("too wide: %s", line)
			}
		}
		records, err := csv.NewReader(strings.NewReader(printed(t, s, Options{Format: "csv"}))).ReadAll()
		if err != nil || len(records) != 1+len(names) {
			t.Fatalf("%d records, %v", len(records), err)
		}
		if length == 100 {
			for heading, want := range map[string]float64{"mean": s.Variables[1].Mean, "geweke_4": s.Variables[1].Geweke[3]} {
				if got, _ := strconv.ParseFloat(records[2][slices.Index(records[0], heading)], 64); got != want {
					t.Errorf("%s reads back as %v, want %v", heading, got, want)
				}
			}
		}
	}
}
