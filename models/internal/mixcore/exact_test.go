package mixcore_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/mixcore"
	"github.com/manychain/manychain/models/mixar"
	"github.com/manychain/manychain/models/mixture"
)

// So few values that every allocation can be listed. Their mean and median are 0, so that neither
// model shifts them.
var few = []float64{-2.5, -2, 0, 1.2, 3.3}

const (
	components          = 3
	alpha, shape, scale = 1.5, 3.0, 2.0
	meanVariance        = 4.0
)

// tiny is a posterior given few. Its means are N(0, meanVariance), times sigma2 for mixar.
type tiny struct{ model, variance string }

func (c tiny) build() (engine.Model, error) {
	prior := models.Prior{"w.alpha": {alpha}, "sigma2.shape": {shape}, "sigma2.scale": {scale}}
	if c.model == "mixar" {
		prior["coef.var"] = []float64{meanVariance}
		return mixar.New(few, mixar.Config{Components: components, Variance: c.variance, Prior: prior})
	}
	prior["mu0.var"], prior["tau2.shape"], prior["tau2.scale"] = []float64{1e-12}, []float64{1e12}, []float64{1e12 * meanVariance}
	return mixture.New(few, mixture.Config{Components: components, Variance: c.variance, Prior: prior})
}

var quantities = [...]string{"Σ w²", "Σ w·mean", "Σ w·mean²", "Σ w/sigma2"}

func measure(p *mixcore.Point) (q [len(quantities)]float64) {
	for k, w := range p.Weights {
		mean := p.Coefficients[k]
		floats.Add(q[:], []float64{w * w, w * mean, w * mean * mean, w / p.Variances[p.Group(k)]})
	}
	return q
}

type members struct{ count, sum, squares float64 }

// integrate returns the marginal likelihood of components that share a variance, and their part of
// the quantities' means. The means are integrated in closed form, and the variance on a grid.
func (c tiny) integrate(sharing []members) (mass float64, q [len(quantities)]float64) {
	total := components*alpha + float64(len(few))
	for logVariance := -5.0; logVariance < 9; logVariance += 0.05 {
		sigma2 := math.Exp(logVariance)
		priorVariance, logDensity := meanVariance, -shape*logVariance-scale/sigma2
		if c.model == "mixar" {
			priorVariance *= sigma2
		}
		var here [len(quantities)]float64
		for _, m := range sharing {
			variance := 1 / (1/priorVariance + m.count/sigma2)
			mean, w := variance*m.sum/sigma2, (alpha+m.count)/total
			logDensity += (math.Log(variance/priorVariance) - m.count*logVariance - m.squares/sigma2 + mean*mean/variance) / 2
			logDensity += math.Log(math.Gamma(alpha + m.count))
			floats.Add(here[:], []float64{w * (alpha + m.count + 1) / (total + 1), w * mean, w * (mean*mean + variance), w / sigma2})
		}
		mass += math.Exp(logDensity)
		floats.AddScaled(q[:], math.Exp(logDensity), here[:])
	}
	floats.Scale(1/mass, q[:])
	return mass, q
}

func (c tiny) exact() (q [len(quantities)]float64) {
	sharing, total := components, 0.0
	if c.variance == "separate" {
		sharing = 1
	}
	for allocation := range int(math.Pow(components, float64(len(few)))) {
		var groups [components]members
		for _, y := range few {
			m := &groups[allocation%components]
			m.count, m.sum, m.squares = m.count+1, m.sum+y, m.squares+y*y
			allocation /= components
		}
		chance, given := 1.0, [len(quantities)]float64{}
		for k := 0; k < components; k += sharing {
			mass, part := c.integrate(groups[k : k+sharing])
			chance *= mass
			floats.Add(given[:], part[:])
		}
		total += chance
		floats.AddScaled(q[:], chance, given[:])
	}
	floats.Scale(1/total, q[:])
	return q
}

func start(t *testing.T, model engine.Model, warmup int) *mixcore.Sampler {
	t.Helper()
	sampler, err := model.Start(engine.Chain{Rand: random.New(1, 0), Warmup: warmup})
	if err != nil {
		t.Fatal(err)
	}
	return sampler.(*mixcore.Sampler)
}

func TestEveryMoveKeepsTheExactPosterior(t *testing.T) {
	const steps = 20000
	for _, c := range []tiny{{"mixture", "shared"}, {"mixture", "separate"}, {"mixar", "shared"}, {"mixar", "separate"}} {
		model, err := c.build()
		if err != nil {
			t.Fatal(err)
		}
		want, sampler := c.exact(), start(t, model, 1000)
		for _, move := range []struct {
			name      string
			narrowing float64
		}{{"gibbs", 1}, {"trades", 1}, {"handovers", 1}, {"jumps", 1}, {"jumps", 0.5}, {"recoils", 0.7}} {
			t.Run(fmt.Sprint(c, move), func(t *testing.T) {
				step := sampler.Moves(move.narrowing)[move.name]
				var traces [len(quantities)][]float64
				for range steps {
					step()
					for i, value := range measure(sampler.Current()) {
						traces[i] = append(traces[i], value)
					}
				}
				for i, trace := range traces {
					mean, sd := stat.MeanStdDev(trace, nil)
					if se := sd / math.Sqrt(diag.ESS([][]float64{trace})); !(math.Abs(mean-want[i]) < 4*se) {
						t.Errorf("%s has mean %.4f ± %.4f, not %.4f", quantities[i], mean, se, want[i])
					}
				}
			})
		}
	}
}
