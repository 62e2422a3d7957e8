package report

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/datasets"
	"github.com/manychain/manychain/models/ar"
	"github.com/manychain/manychain/models/ar1noise"
	"github.com/manychain/manychain/models/mixar"
	"github.com/manychain/manychain/models/mixture"
	"github.com/manychain/manychain/models/predict"
	"github.com/manychain/manychain/models/series"
)

const hostileName = `</script><img src=x onerror=alert(1)>"/../..`

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// noise returns draws that value makes from standard normals.
func noise(t testing.TB, names []string, chainCount, length int, value func(name string, chain, draw int, z float64) float64) *chains.Draws {
	d, err := chains.New(chains.Schema{Names: names}, chainCount, length)
	check(t, err)
	stream := random.New(1, 0)
	for column, name := range names {
		for chain := range chainCount {
			for draw := range length {
				d.Chain(column, chain)[draw] = value(name, chain, draw, stream.Normal())
			}
		}
	}
	return d
}

func inputOf(t testing.TB, d *chains.Draws) Input {
	summary, err := diag.Summarize(t.Context(), d, diag.Options{})
	check(t, err)
	return Input{Title: hostileName, Draws: d, Summary: summary, Provenance: []Entry{{"Command", hostileName}}}
}

// troubledInput has a variable with each kind of trouble, and divergences.
func troubledInput(t testing.TB) Input {
	names := []string{"theta[2]", "constant", hostileName, "broken", "theta[10]", "divergent__", "energy__", "treedepth__"}
	return inputOf(t, noise(t, names, 4, 300, func(name string, chain, draw int, z float64) float64 {
		switch {
		case name == "theta[2]":
			return 9 + z
		case name == "constant":
			return 100
		case name == "broken" && chain == 1 && draw == 6:
			return math.NaN()
		case name == "theta[10]":
			return -20 + z + 3*float64(chain/3)
		case name == "divergent__":
			return float64(draw / 297)
		case name == "treedepth__":
			return math.Round(math.Abs(z))
		}
		return z
	}))
}

func fittedInput(t testing.TB, name string) Input {
	raw, steps := datasets.Lynx(), series.Preparation{Log: true, Holdout: 6}
	if name == "mixture" {
		raw, steps = datasets.Faithful(), series.Preparation{}
	}
	prepared, err := series.Prepare(raw, steps)
	check(t, err)
	fit := &Fit{Fit: predict.Fit{Model: name, Series: prepared}, Unordered: name == "mixture"}
	var model engine.Model
	switch name {
	case "ar":
		fit.Autoregression, err = ar.New(prepared.Values, ar.Config{Order: 3})
		model = fit.Autoregression
	case "mixture":
		model, err = mixture.New(prepared.Values, mixture.Config{Components: 2})
	case "mixar":
		model, err = mixar.New(prepared.Values, mixar.Config{Components: 2, Order: 1})
	case "ar1noise":
		model, err = ar1noise.New(prepared.Values, ar1noise.Config{})
	}
	check(t, err)
	fit.Draws, err = engine.Sample(t.Context(), model, engine.Options{Chains: 4, Warmup: 200, Draws: 100, Seed: 1})
	check(t, err)
	input := inputOf(t, fit.Draws)
	input.Fit = fit
	return input
}

func reportOf(t testing.TB, input Input) *Report {
	r, err := New(t.Context(), input)
	check(t, err)
	return r
}

func pageOf(t testing.TB, input Input) string {
	page, err := reportOf(t, input).Page(t.Context())
	check(t, err)
	return string(page)
}

// requireInOrder fails unless each part follows the one before it.
func requireInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		var found bool
		_, text, found = strings.Cut(text, part)
		if !found {
			t.Fatalf("%q is missing, or out of order among %q", part, parts)
		}
	}
}

func TestPageExplainsTheVerdict(t *testing.T) {
	page := pageOf(t, troubledInput(t))
	requireInOrder(t, page, "<h1>Not converged", `href="#variable-5"`, "<table>",
		"broken is not plotted, since it is not finite in 1 draw: NaN at draw 7 of chain 2.",
		"constant is constant", `<figure id="variable-5">`, `<figure id="growth">`, "Red marks the 12 divergences", `id="hamiltonian"`, `id="reproduce"`)
	if first := regexp.MustCompile(`<figure id="(.*?)"`).FindStringSubmatch(page)[1]; first != "variable-5" {
		t.Errorf("the first plot is %s, not that of the worst variable", first)
	}
	if strings.Contains(page, "<img") || !strings.Contains(page, `href="#pairs"`) {
		t.Error("a name became markup, or divergences do not link to the pairs plot")
	}
}

func TestEachModelHasItsFigures(t *testing.T) {
	for model, parts := range map[string][]string{
		"ar":       {`id="series"`, "log scale", "Autocorrelation of the residuals", `id="forecast"`, "held out", "(PACF)", "exact posterior", "least squares", "Unit circle", "period"},
		"ar1noise": {`id="series"`, "The hidden state", `id="forecast"`},
		"mixar":    {"as drawn", "relabelled", `id="label-order"`, "Which component gave each point"},
		"mixture":  {"as drawn", `id="label-order"`, "fitted density", "component 2"},
	} {
		t.Run(model, func(t *testing.T) {
			page := pageOf(t, fittedInput(t, model))
			requireInOrder(t, page, parts...)
			if failure := regexp.MustCompile("could not be drawn.*").FindString(page); failure != "" {
				t.Error(failure)
			}
		})
	}
}

func TestAwkwardDrawsGiveSoundPlots(t *testing.T) {
	values := map[string]func(chain, draw int, z float64) float64{
		"offset":   func(_, _ int, z float64) float64 { return 1e9 + z },
		"tiny":     func(_, _ int, z float64) float64 { return 1e-20 * z },
		"vast":     func(_, _ int, z float64) float64 { return math.MaxFloat64 * math.Tanh(z) },
		"heavy":    func(_, _ int, z float64) float64 { return math.Pow(z, -8) },
		"lastbit":  func(_, _ int, z float64) float64 { return 1 + 1e-16*z },
		"rare":     func(chain, draw int, _ float64) float64 { return float64(1 - min(1, chain+draw)) },
		"stuck":    func(chain, _ int, _ float64) float64 { return float64(chain) + 0.5 },
		"energy__": func(_, _ int, z float64) float64 { return z },
	}
	for _, shape := range [][2]int{{1, 1}, {2, 1}, {1, 2}, {3, 5}, {9, 40}, {130, 2}} {
		for _, names := range [][]string{{"offset", "tiny", "vast", "heavy"}, {"lastbit", "rare", "stuck", "energy__"}} {
			page := pageOf(t, inputOf(t, noise(t, names, shape[0], shape[1], func(name string, chain, draw int, z float64) float64 { return values[name](chain, draw, z) })))
			if broken := regexp.MustCompile(`<(path|text)[^>]*>?[^<]*(NaN|Inf)|could not be drawn.*`).FindString(page); broken != "" {
				t.Errorf("%d chains of %d draws of %q: %s", shape[0], shape[1], names, broken)
			}
		}
	}
}

func TestWideModelStaysSmall(t *testing.T) {
	names := make([]string, maxTableRows+100)
	for i := range names {
		names[i] = fmt.Sprintf("theta[%d]", i+1)
	}
	r := reportOf(t, inputOf(t, noise(t, names, 2, 30, func(name string, chain, _ int, z float64) float64 {
		if name == "theta[2600]" {
			return z + 50*float64(chain)
		}
		return z
	})))
	page, err := r.Page(t.Context())
	check(t, err)
	requireInOrder(t, string(page), "worst 2500 of 2600", "with 2584 variables left out", "<h3>theta[2600]")

	limit := len(page) - 50_000
	page, err = r.pageWithin(t.Context(), limit)
	check(t, err)
	if len(page) > limit || !strings.Contains(string(page), "<svg") || !strings.Contains(string(page), "is left out to keep the page small") {
		t.Errorf("a page limited to %d bytes has %d, or does not say what it dropped", limit, len(page))
	}
}

func TestFigureFilesStayInTheirFolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "figures")
	written, err := reportOf(t, troubledInput(t)).WriteFigures(t.Context(), dir, figure.SVG)
	check(t, err)
	entries, err := os.ReadDir(dir)
	check(t, err)
	if written != 7 || len(entries) != written || entries[0].Name() != "01-theta-10.svg" {
		t.Errorf("wrote %d figures, and the folder holds %v", written, entries)
	}
	if !slices.ContainsFunc(entries, func(e os.DirEntry) bool { return strings.HasSuffix(e.Name(), "-script-img-src-x-onerror-alert-1.svg") }) {
		t.Errorf("no plain name for the hostile variable among %v", entries)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(ctx, troubledInput(t)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkPage(b *testing.B) {
	input := inputOf(b, noise(b, strings.Fields("a b c d e f g h"), 8, 2000, func(_ string, _, _ int, z float64) float64 { return z }))
	for b.Loop() {
		pageOf(b, input)
	}
}
