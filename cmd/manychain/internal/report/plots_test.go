package report

import (
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/bench"
	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/datasets"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/ar"
	"github.com/manychain/manychain/models/series"
)

func TestDensityMatchesTheNormal(t *testing.T) {
	s := newSample(noise(t, []string{"z"}, 1, sampleSize, func(_ string, _, _ int, z float64) float64 { return z }).Chain(0, 0))
	points := grid(-4, 4, 81)
	smoothed := distuv.Normal{Sigma: math.Hypot(1, s.bandwidth())}
	for i, share := range s.smoothed(points) {
		want := smoothed.Prob(points[i])
		standardError := math.Sqrt(want / (2 * math.SqrtPi * sampleSize * s.bandwidth()))
		if got := share / 0.1; math.Abs(got-want) > 4*standardError+1e-3 {
			t.Errorf("the density at %.1f is %.4f, want %.4f", points[i], got, want)
		}
	}
}

func TestRanksAreFlatUnlessAChainDiffers(t *testing.T) {
	const draws, bins = 2000, 10
	d := noise(t, []string{"coin", "shifted"}, 4, draws, func(name string, chain, _ int, z float64) float64 {
		if name == "coin" {
			return math.Copysign(1, z-0.4)
		}
		return z + 100*float64(chain/3)
	})
	coin, shifted := byChain(d, 0), byChain(d, 1)
	for _, height := range rankShares(coin[0], newSample(coin...), bins) {
		if math.Abs(height-1) > 4*math.Sqrt(float64(bins)/draws) {
			t.Errorf("a fair discrete chain has a bar of height %.2f", height)
		}
	}
	if heights := rankShares(shifted[3], newSample(shifted...), bins); heights[6] != 0 || math.Abs(heights[9]-4) > 1e-9 {
		t.Errorf("a chain with the top quarter of the ranks has the bars %v", heights)
	}
}

func TestOddChainsGetAColour(t *testing.T) {
	d := noise(t, []string{"x"}, 64, 20, func(_ string, chain, _ int, z float64) float64 {
		if chain == 40 {
			return z - 30
		}
		return z
	})
	c := highlightChains(byChain(d, 0), []diag.Reason{{Code: diag.CodeStuck, Chains: []int{18}}}, 8)
	if len(c.chains) != 8 || !slices.Contains(c.chains, 17) || c.legend()[8].Label != "56 other chains" {
		t.Errorf("the coloured chains are %v, with the legend %v", c.chains, c.legend())
	}
	if c := highlightChains(byChain(d, 0), nil, 8); !slices.Contains(c.chains, 40) {
		t.Errorf("the coloured chains %v lack the lowest", c.chains)
	}
}

func TestLabelStripShowsABriefSwap(t *testing.T) {
	const draws = 3800
	d := noise(t, []string{"mu[1]", "mu[2]"}, 3, draws, func(name string, chain, draw int, z float64) float64 {
		if swapped := chain == 2 || chain == 1 && draw == 1005; swapped == (name == "mu[1]") {
			return 20 + z
		}
		return z
	})
	d.Labels = &chains.Labels{Families: []string{"mu"}}
	alignment, err := diag.Align(t.Context(), d)
	check(t, err)
	f := labelStrip(alignment, highlightedChains{total: 3}, draws)
	usual, passing := f.Panels[0].Layers[0].(figure.Cells).Rows, f.Panels[0].Layers[1].(figure.Cells).Rows
	if f.Legend[1].Label != "order 2 1" || slices.Max(usual[1]) != 0 || slices.Min(usual[2]) != 1 || slices.Index(passing[1], 1) != 100 {
		t.Errorf("got the legend %v, the bars %v and the stripes %v", f.Legend, usual, passing)
	}
}

func TestContourFollowsTheDensity(t *testing.T) {
	model, err := ar.New(datasets.Lynx(), ar.Config{Order: 2})
	check(t, err)
	d := model.Posterior()
	peak := d.JointDensity(1, 2, d.Quantile(1, 0.5), d.Quantile(2, 0.5))
	shape := contour(d, 1, 2, 0.05)
	for i, x := range shape.X {
		if share := d.JointDensity(1, 2, x, shape.Y[i]) / peak; math.Abs(share-0.05) > 1e-3 {
			t.Fatalf("the 5%% contour passes through %.4f of the peak", share)
		}
	}
}

func TestTimeAxis(t *testing.T) {
	prepared, err := series.Prepare([]float64{1, 4, 2, 9}, series.Preparation{Difference: 1})
	check(t, err)
	years := Series{Prepared: prepared, Times: []string{"1990", "1991", "1992", "1993"}}
	if line := years.data(10); !slices.Equal(line.X, []float64{1991, 1992, 1993}) || !slices.Equal(line.Y, []float64{4, 2, 9}) {
		t.Errorf("the data is drawn at %v as %v", line.X, line.Y)
	}
	months := Series{Prepared: prepared, Times: []string{"2020-09", "2020-10", "2020-11", "2020-12"}}
	if axis, origin := months.timeline(); axis.Names(int(origin)+4) != "2021-01" {
		t.Errorf("the month after the last is labelled %q", axis.Names(int(origin)+4))
	}
}

func TestBrailleKeepsASpike(t *testing.T) {
	draws := make([]float64, 40_000)
	draws[2500] = 1
	cells := braille(draws, func(x float64) float64 { return x })
	for row, want := range []string{"⠀⡇⠀", "⠀⡇⠀", "⣀⣇⣀"} {
		if got := string(cells[row][:3]); got != want {
			t.Errorf("row %d starts %q, want %q", row, got, want)
		}
	}
}

func TestTerminalTraces(t *testing.T) {
	input := inputOf(t, noise(t, []string{"good", "bad\x1b[2J"}, 8, 200, func(name string, chain, _ int, z float64) float64 {
		if name == "good" {
			return z
		}
		return 1e9 + z + float64(chain)
	}))
	var out strings.Builder
	check(t, WriteTraces(t.Context(), &out, input.Draws, input.Summary))
	requireInOrder(t, out.String(), `bad\x1b[2J`, "chain 1", "chain 8", "good", "chain 8")
	for line := range strings.Lines(out.String()) {
		if utf8.RuneCountInString(line) > table.DefaultWidth+1 || strings.Contains(line, "\x1b") {
			t.Errorf("too wide, or with an escape: %q", line)
		}
	}
}

func TestBenchmarkFiguresNameEveryRow(t *testing.T) {
	for _, c := range []struct {
		figure figure.Figure
		names  []string
	}{
		{BenchMVN(&bench.Result[bench.MVNRow]{Rows: []bench.MVNRow{
			{Dimension: 4, Method: "cholesky", NsPerDraw: 9}, {Dimension: 4, Method: "gonum", NsPerDraw: 90}, {Dimension: 16, Method: "cholesky"},
		}}), []string{">cholesky<", ">gonum<"}},
		{BenchScaling(&bench.Result[bench.ScalingRow]{Rows: []bench.ScalingRow{{Workers: 1, Speedup: 1}}}), []string{"workers", "ideal"}},
		{BenchModels(&bench.Result[bench.ModelRow]{Rows: []bench.ModelRow{
			{Model: "ar", Setting: "direct", SweepsPerSecond: 1e6, ESSPerSecond: math.NaN()}, {Model: "mixar", Setting: "shared", SweepsPerSecond: 1e4, ESSPerSecond: 1e3},
		}}), []string{"mixar, shared", "ar, direct"}},
		{BenchDiag(&bench.Result[bench.DiagRow]{Rows: []bench.DiagRow{{Source: "csv", Variables: 9, Chains: 4, Draws: 50, NsPerValue: 30}}}), []string{"9 × 4 × 50, csv"}},
	} {
		svg, err := c.figure.Render(figure.SVG)
		check(t, err)
		requireInOrder(t, string(svg), c.names...)
	}
}
