package ar1noise

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/datasets"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/kalman"
)

var samplers = []string{"marginal", "gibbs"}

const alpha, beta, omega2, sigma2, lp = 0, 1, 2, 3, 4

var fullPrior = models.Prior{
	"alpha.mean": {1}, "alpha.var": {0.5}, "beta.mean": {0.4}, "beta.var": {0.3}, "x0.mean": {2}, "x0.var": {3},
	"omega2.shape": {3}, "omega2.scale": {1.5}, "sigma2.shape": {4}, "sigma2.scale": {2},
}

// runChain returns one chain's draws by variable.
func runChain(tb testing.TB, y []float64, config Config, index, warmup, draws int) (columns [5][]float64) {
	tb.Helper()
	m, err := New(y, config)
	if err != nil {
		tb.Fatal(err)
	}
	sampler, err := m.Start(engine.Chain{Rand: random.New(1, index), Index: index, Warmup: warmup})
	if err != nil {
		tb.Fatal(err)
	}
	var draw [5]float64
	for i := range warmup + draws {
		if err := sampler.Step(); err != nil {
			tb.Fatal(err)
		}
		if i >= warmup {
			sampler.Record(draw[:])
			for j, value := range draw {
				columns[j] = append(columns[j], value)
			}
		}
	}
	return columns
}

func batchMean(x []float64) (mean, standardError float64) {
	var means []float64
	for batch := range slices.Chunk(x, len(x)/40) {
		means = append(means, stat.Mean(batch, nil))
	}
	mean, sd := stat.MeanStdDev(means, nil)
	return mean, sd / math.Sqrt(float64(len(means)))
}

// denseLogPosterior uses no filter: under fullPrior the observed values are one multivariate
// normal. Alpha is given a variance, so that 0 fixes it and the prior's sums it out.
func denseLogPosterior(y []float64, s kalman.System, alphaVar float64) float64 {
	var times []int
	var observed, means, responses, variances []float64
	mean, variance, response := 2.0, 3.0, 0.0
	for t, value := range y {
		mean, variance, response = s.Alpha+s.Beta*mean, s.Beta*s.Beta*variance+s.Omega2, 1+s.Beta*response
		if !math.IsNaN(value) {
			times, observed, means = append(times, t), append(observed, value), append(means, mean)
			responses, variances = append(responses, response), append(variances, variance)
		}
	}
	covariance := mat.NewSymDense(len(times), nil)
	for i := range times {
		for j := range i + 1 {
			covariance.SetSym(i, j, variances[j]*math.Pow(s.Beta, float64(times[i]-times[j]))+alphaVar*responses[i]*responses[j])
		}
		covariance.SetSym(i, i, covariance.At(i, i)+s.Sigma2)
	}
	joint, _ := distmv.NewNormal(means, covariance, nil)
	return joint.LogProb(observed) - (s.Alpha-1)*(s.Alpha-1) - (s.Beta-0.4)*(s.Beta-0.4)/0.6 -
		4*math.Log(s.Omega2) - 1.5/s.Omega2 - 5*math.Log(s.Sigma2) - 2/s.Sigma2
}

func shortSeries() map[string][]float64 {
	return map[string][]float64{
		"whole": {2.9, 4.6, 3.8, 5.9, 5.1, 3.2, 4.4, 2.1, 3.0},
		"gaps":  {math.NaN(), 4.6, 3.8, math.NaN(), math.NaN(), 3.2, 4.4, 2.1, 3.0, math.NaN()},
	}
}

func TestLogPosteriorEqualsAPlainEvaluation(t *testing.T) {
	for name, y := range shortSeries() {
		for _, sampler := range samplers {
			d := runChain(t, y, Config{Sampler: sampler, Prior: fullPrior}, 0, 10, 100)
			gaps := make([]float64, len(d[lp]))
			for i := range gaps {
				gaps[i] = d[lp][i] - denseLogPosterior(y, kalman.System{Alpha: d[alpha][i], Beta: d[beta][i], Omega2: d[omega2][i], Sigma2: d[sigma2][i]}, 0)
			}
			if spread := stat.StdDev(gaps, nil); !(spread < 1e-10) {
				t.Errorf("%s, %s: lp__ less the plain evaluation varies by %v", name, sampler, spread)
			}
		}
	}
}

// The last moment is wrong if one gamma draw serves both variances, though each alone looks right.
func TestSamplersAgreeWithQuadrature(t *testing.T) {
	moments := func(beta, logOmega2, logSigma2 float64) []float64 {
		return []float64{beta, beta * beta, logOmega2, logSigma2, (logOmega2 + 0.5) * (logSigma2 + 0.5)}
	}
	for name, y := range shortSeries() {
		var total float64
		want := make([]float64, 5)
		for i := range 40 * 20 * 20 {
			b, u, v := -0.975+0.05*float64(i%40), -3+0.35*float64(i/40%20), -3+0.35*float64(i/800)
			mass := math.Exp(u + v + denseLogPosterior(y, kalman.System{Alpha: 1, Beta: b, Omega2: math.Exp(u), Sigma2: math.Exp(v)}, 0.5))
			total += mass
			for k, value := range moments(b, u, v) {
				want[k] += mass * value
			}
		}
		for _, sampler := range samplers {
			d := runChain(t, y, Config{Sampler: sampler, Prior: fullPrior}, 0, 200, 80_000)
			values := make([][]float64, len(want))
			for i := range d[beta] {
				for k, value := range moments(d[beta][i], math.Log(d[omega2][i]), math.Log(d[sigma2][i])) {
					values[k] = append(values[k], value)
				}
			}
			for k := range want {
				if got, se := batchMean(values[k]); !(math.Abs(got-want[k]/total) < 4*se) {
					t.Errorf("%s, %s: moment %d is %.4f ± %.4f, want %.4f", name, sampler, k, got, se, want[k]/total)
				}
			}
		}
	}
}

func TestDefaultPriorsFollowTheUnits(t *testing.T) {
	y := datasets.Nile()
	for _, sampler := range samplers {
		base := runChain(t, y, Config{Sampler: sampler}, 0, 20, 20)
		for _, units := range [][2]float64{{1e-9, 0}, {0.01, 1e9}} {
			scale, shift := units[0], units[1]
			moved := make([]float64, len(y))
			for i := range y {
				moved[i] = scale*y[i] + shift
			}
			d := runChain(t, moved, Config{Sampler: sampler}, 0, 20, 20)
			for i, b := range d[beta] {
				back := []float64{(d[alpha][i] - shift*(1-b)) / scale, b, d[omega2][i] / scale / scale, d[sigma2][i] / scale / scale}
				for j, got := range back {
					if !(math.Abs(got/base[j][i]-1) < 1e-3) {
						t.Fatalf("%s in units %v: variable %d maps back to %v, want %v", sampler, units, j, got, base[j][i])
					}
				}
			}
		}
	}
}

func TestAwkwardSeriesStayFinite(t *testing.T) {
	spike, sparse, ramp := simulated(t, 200, nil), simulated(t, 200, nil), make([]float64, 50)
	spike[100] = 1e7
	for i := range len(sparse) / 2 {
		sparse[2*i] = math.NaN()
	}
	for i := range ramp {
		ramp[i] = float64(i)
	}
	explosive := simulated(t, 120, models.Parameters{"beta": {1.08}, "x0": {1}, "omega2": {1e-4}, "sigma2": {0.01}})
	for name, y := range map[string][]float64{"explosive": explosive, "spike": spike, "sparse": sparse, "ramp": ramp, "three": {1, 3, 2}} {
		for _, sampler := range samplers {
			d := runChain(t, y, Config{Sampler: sampler}, 0, 100, 200)
			for j, column := range d {
				if sd := stat.StdDev(column, nil); !(sd > 0) || math.IsInf(sd, 0) {
					t.Errorf("%s, %s: variable %d has sd %v", name, sampler, j, sd)
				}
			}
			if low, high := slices.Min(d[beta]), slices.Max(d[beta]); low <= -1 || high >= 1 {
				t.Errorf("%s, %s: beta runs from %v to %v", name, sampler, low, high)
			}
		}
	}
}

func TestMarginalFindsATinyPosteriorWithLittleWarmup(t *testing.T) {
	truth := [...]float64{alpha: 5, beta: 0.7, omega2: 2, sigma2: 0.5}
	y := simulated(t, 50_000, models.Parameters{"alpha": {5}, "beta": {0.7}, "omega2": {2}, "sigma2": {0.5}})
	for chain, warmup := range []int{0, 1, 5, 100} {
		d := runChain(t, y, Config{}, chain, warmup, 1000)
		for j, want := range truth {
			kept := d[j][5:]
			mean, sd := stat.MeanStdDev(kept, nil)
			if memory := stat.Correlation(kept[1:], kept[:len(kept)-1], nil); !(math.Abs(mean-want) < 4*sd && sd < want/10 && memory < 0.5) {
				t.Errorf("warm-up %d: variable %d is %v ± %v with autocorrelation %v, want %v", warmup, j, mean, sd, memory, want)
			}
		}
	}
}

func TestProposalIsFixedAfterWarmup(t *testing.T) {
	m := prepared(t, datasets.Nile())
	for warmup := range 4 {
		c, err := newMarginal(m, engine.Chain{Rand: random.New(1, 0), Warmup: warmup})
		if err != nil {
			t.Fatal(err)
		}
		var tuned proposal
		for i := range warmup + 20 {
			if i == warmup {
				tuned = c.proposal
			}
			if err := c.Step(); err != nil {
				t.Fatal(err)
			}
		}
		if c.proposal != tuned {
			t.Errorf("the proposal changed after a warm-up of %d", warmup)
		}
	}
}

func BenchmarkStep(b *testing.B) {
	long, gaps := simulated(b, 100_000, nil), simulated(b, 100_000, nil)
	for i := 0; i < len(gaps); i += 500 {
		gaps[i] = math.NaN()
	}
	for name, y := range map[string][]float64{"nile": datasets.Nile(), "long": long, "gaps": gaps} {
		for _, kind := range samplers {
			b.Run(fmt.Sprintf("%s/%s", name, kind), func(b *testing.B) {
				m, err := New(y, Config{Sampler: kind})
				if err != nil {
					b.Fatal(err)
				}
				sampler, err := m.Start(engine.Chain{Rand: random.New(1, 0)})
				for err == nil && b.Loop() {
					err = sampler.Step()
				}
				if err != nil {
					b.Fatal(err)
				}
			})
		}
	}
}
