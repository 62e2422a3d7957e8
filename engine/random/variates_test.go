package random_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/engine/random"
)

// requireLaw makes a Kolmogorov–Smirnov test that a right sampler fails one time in 100,000.
func requireLaw(t *testing.T, name string, draw func() float64, cdf func(float64) float64) {
	t.Helper()
	const n = 40000
	ranks := make([]float64, n)
	for i := range ranks {
		ranks[i] = cdf(draw())
	}
	slices.Sort(ranks)
	for i, rank := range ranks {
		if !(math.Abs(rank-(float64(i)+0.5)/n) < 2.47/math.Sqrt(n)) {
			t.Errorf("%s: draw %d of %d in order has probability %v below it", name, i, n, rank)
			return
		}
	}
}

func requireCount(t *testing.T, name string, count, n int, chance float64) {
	t.Helper()
	if want := float64(n) * chance; math.Abs(float64(count)-want) > 4.5*math.Sqrt(want*(1-chance)) {
		t.Errorf("%s came up %d times, not %.1f", name, count, want)
	}
}

func TestSimpleLaws(t *testing.T) {
	s := random.New(1, 0)
	requireLaw(t, "uniform", s.Uniform, distuv.UnitUniform.CDF)
	requireLaw(t, "normal", s.Normal, distuv.UnitNormal.CDF)
	requireLaw(t, "exponential", s.Exponential, distuv.Exponential{Rate: 1}.CDF)
	for _, df := range []float64{0.5, 4, 100} {
		requireLaw(t, fmt.Sprint("t ", df), func() float64 { return s.StudentT(df) }, distuv.StudentsT{Sigma: 1, Nu: df}.CDF)
	}
}

// The ziggurat's rare branches are its tail and its top, which a Kolmogorov–Smirnov test cannot see.
func TestNormalInEveryBandOutToTheTails(t *testing.T) {
	t.Run("one at a time", func(t *testing.T) { requireNormalBands(t, 100) })
	t.Run("in vector lanes", func(t *testing.T) { requireNormalBands(t, 1003) })
}

func requireNormalBands(t *testing.T, length int) {
	const width, bands = 0.125, 38
	s, block, blocks := random.New(2, 0), make([]float64, length), 20_000_000/length
	var counts [2][bands]int
	for range blocks {
		s.Normals(block)
		for _, x := range block {
			counts[math.Float64bits(x)>>63][min(int(math.Abs(x)/width), bands-1)]++
		}
	}
	for side := range counts {
		for band, count := range counts[side] {
			chance := distuv.UnitNormal.Survival(float64(band) * width)
			if band < bands-1 {
				chance -= distuv.UnitNormal.Survival(float64(band+1) * width)
			}
			requireCount(t, fmt.Sprintf("band %d of side %d", band, side), count, blocks*len(block), chance)
		}
	}
}

func TestShortNormalsEqualSingleDraws(t *testing.T) {
	blockwise, single, block := random.New(3, 0), random.New(3, 0), make([]float64, 50000)
	for part := range slices.Chunk(block, 100) {
		blockwise.Normals(part)
	}
	for i, x := range block {
		if x != single.Normal() {
			t.Fatalf("draw %d differs", i)
		}
	}
	if blockwise.Uint64() != single.Uint64() {
		t.Error("the streams end in different places")
	}
}

func TestGamma(t *testing.T) {
	s := random.New(4, 0)
	for _, shape := range []float64{0.05, 0.5, 1, 1.3, 3, 40, 1e4} {
		law := distuv.Gamma{Alpha: shape, Beta: 1}
		requireLaw(t, fmt.Sprint("gamma ", shape), func() float64 { return s.Gamma(shape) }, law.CDF)
		block := make([]float64, 1e5)
		s.Gammas(block, shape)
		requireLaw(t, fmt.Sprint("gammas ", shape), func() float64 { block = block[1:]; return block[0] }, law.CDF)
		requireLaw(t, fmt.Sprint("log gamma ", shape), func() float64 { return math.Exp(s.LogGamma(shape)) }, law.CDF)
	}
	// As the shape goes to 0, −shape · log x becomes exponential.
	requireLaw(t, "log gamma 1e-9", func() float64 { return -1e-9 * s.LogGamma(1e-9) }, distuv.Exponential{Rate: 1}.CDF)
}

func TestTruncatedNormal(t *testing.T) {
	s, inf := random.New(5, 0), math.Inf(1)
	for _, ends := range [][2]float64{{-inf, inf}, {-1, 1}, {-0.1, 3}, {0, 0.2}, {0, inf}, {1, 2}, {8, 8.01}, {30, inf}} {
		lo, hi := ends[0], ends[1]
		above := func(x float64) float64 { return math.Erfc(x / math.Sqrt2) }
		cdf := func(x float64) float64 { return (above(lo) - above(x)) / (above(lo) - above(hi)) }
		requireLaw(t, fmt.Sprint(ends), func() float64 { return s.TruncatedNormal(lo, hi) }, cdf)
		requireLaw(t, fmt.Sprint("mirrored ", ends), func() float64 { return -s.TruncatedNormal(-hi, -lo) }, cdf)
	}
	// Far out, the excess over the bound is exponential.
	requireLaw(t, "1e5", func() float64 { return s.TruncatedNormal(1e5, inf) - 1e5 }, distuv.Exponential{Rate: 1e5}.CDF)
	for _, ends := range [][2]float64{{2, 2}, {1e300, inf}, {-inf, -math.MaxFloat64}, {0, 5e-324}, {-1e308, 1e308}} {
		if x := s.TruncatedNormal(ends[0], ends[1]); !(ends[0] <= x && x <= ends[1]) || math.IsInf(x, 0) {
			t.Errorf("%v gives %v", ends, x)
		}
	}
}

func TestDirichlet(t *testing.T) {
	s, w := random.New(6, 0), make([]float64, 3)
	for _, alpha := range [][]float64{{2, 1, 7}, {0.3, 0.5, 2}} {
		for k, a := range alpha {
			draw := func() float64 { s.Dirichlet(w, alpha); return w[k] }
			requireLaw(t, fmt.Sprint(alpha, k), draw, distuv.Beta{Alpha: a, Beta: alpha[0] + alpha[1] + alpha[2] - a}.CDF)
		}
	}
	const n = 10000
	firsts := 0
	for range n {
		s.Dirichlet(w, []float64{1e-9, 1e-9, 2e-9})
		if !(math.Abs(w[0]+w[1]+w[2]-1) < 1e-15) {
			t.Fatalf("tiny concentrations give %v", w)
		}
		firsts += int(math.Round(w[0]))
	}
	requireCount(t, "the first corner", firsts, n, 0.25)
}

func TestCategorical(t *testing.T) {
	const n = 50000
	s, weights := random.New(7, 0), []float64{0, 2, 0, 7, 1, 0}
	counts := make([]int, len(weights))
	for range n {
		counts[s.Categorical(weights)]++
	}
	for k, count := range counts {
		requireCount(t, fmt.Sprint("index ", k), count, n, weights[k]/10)
	}
}

func TestBadArgumentsGiveNoDraw(t *testing.T) {
	s, nan := random.New(8, 0), math.NaN()
	for i, x := range []float64{
		s.Gamma(0), s.Gamma(nan), s.Gamma(math.Inf(1)), s.LogGamma(-1), s.StudentT(0),
		s.TruncatedNormal(1, 0), s.TruncatedNormal(nan, 1),
	} {
		if !math.IsNaN(x) {
			t.Errorf("case %d gives %v", i, x)
		}
	}
	for _, weights := range [][]float64{nil, {0, 0}, {1, nan}, {math.Inf(1)}} {
		if k := s.Categorical(weights); k != -1 {
			t.Errorf("weights %v give %d", weights, k)
		}
	}
}

func BenchmarkVariates(b *testing.B) {
	s, block := random.New(1, 0), make([]float64, 1000)
	for name, draw := range map[string]func(){
		"Normal": func() { s.Normal() }, "Normals1000": func() { s.Normals(block) },
		"Gamma2": func() { s.Gamma(2) }, "Gamma50": func() { s.Gamma(50) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				draw()
			}
		})
	}
}
