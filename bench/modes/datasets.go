package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/mixar"
	"github.com/manychain/manychain/models/mixture"
)

// dataset is a simulated series, and the model to fit to it.
type dataset struct {
	y []float64
	// truth holds the coefficients of the components that made the series.
	truth [][]float64
	// An order of 0 stands for the model mixture, and any other for mixar.
	components, order int
	variance          string
}

// family is a kind of data set whose posterior often has several modes.
type family struct {
	name     string
	simulate func(s *random.Stream) (dataset, error)
}

var families = []family{
	{"too few components", func(s *random.Stream) (dataset, error) { return tooFew(s, "separate") }},
	{"too few, shared variance", func(s *random.Stream) (dataset, error) { return tooFew(s, "shared") }},
	{"too few, 5 to 9 components", manyClusters},
	{"narrow within wide", narrowWithinWide},
	{"a spare component", spare},
	{"a tight regime", tightRegime},
	{"too few regimes", tooFewRegimes},
}

func between(s *random.Stream, low, high float64) float64 { return low + (high-low)*s.Uniform() }

func logBetween(s *random.Stream, low, high float64) float64 {
	return math.Exp(between(s, math.Log(low), math.Log(high)))
}

// clusters returns the parameters of clusters that lie some sds apart. Half the time they are much alike in
// size, spread and spacing, so that the ways to join them have much the same mass.
func clusters(s *random.Stream, count int) models.Parameters {
	variety := []float64{1, 0.15}[s.IntN(2)]
	p := models.Parameters{"w": slices.Repeat([]float64{4 / (variety * variety)}, count)}
	s.Dirichlet(p["w"], p["w"])
	mean := 0.0
	for range count {
		mean += 8 + variety*between(s, -4, 4)
		p["mu"], p["sigma2"] = append(p["mu"], mean), append(p["sigma2"], math.Exp(variety*between(s, -1.5, 1.5)))
	}
	return p
}

func drawMixture(s *random.Stream, n float64, p models.Parameters, components int, variance string) (dataset, error) {
	y, err := mixture.Simulate(s, int(n), p)
	return dataset{y, slices.Collect(slices.Chunk(p["mu"], 1)), components, 0, variance}, err
}

func tooFew(s *random.Stream, variance string) (dataset, error) {
	components := 2 + s.IntN(3)
	return drawMixture(s, logBetween(s, 40, 250), clusters(s, components+1+s.IntN(2)), components, variance)
}

func manyClusters(s *random.Stream) (dataset, error) {
	components := 5 + s.IntN(5)
	count := components + 1 + s.IntN(3)
	return drawMixture(s, float64(count)*between(s, 20, 45), clusters(s, count), components, "separate")
}

func spare(s *random.Stream) (dataset, error) {
	count := 1 + s.IntN(2)
	return drawMixture(s, logBetween(s, 50, 250), clusters(s, count), count+1, "separate")
}

func narrowWithinWide(s *random.Stream) (dataset, error) {
	narrow, first := between(s, 0.04, 0.12), between(s, 0.3, 0.7)
	return drawMixture(s, logBetween(s, 150, 600), models.Parameters{
		"w":      {narrow, (1 - narrow) * first, (1 - narrow) * (1 - first)},
		"mu":     {between(s, -1, 4), 0, between(s, 2, 4)},
		"sigma2": {logBetween(s, 1e-4, 1e-2), 1, logBetween(s, 0.5, 2)},
	}, 2, "separate")
}

// drawRegimes centres the series, so that the default priors are on the coefficients as written.
func drawRegimes(s *random.Stream, order int, weights, variances []float64) (dataset, error) {
	p := models.Parameters{"w": weights, "sigma2": variances}
	d := dataset{components: 2, order: order, variance: "separate"}
	for range weights {
		beta := make([]float64, order+1)
		s.Normals(beta)
		// Slopes whose sizes sum to less than 1 keep the series stable.
		floats.Scale(between(s, 0.5, 0.95)/floats.Norm(beta[1:], 1), beta[1:])
		p["intercept"], p["phi"], d.truth = append(p["intercept"], 1.5*beta[0]), append(p["phi"], beta[1:]...), append(d.truth, beta)
	}
	var err error
	if d.y, err = mixar.Simulate(s, int(logBetween(s, 150, 500)), p); err != nil {
		return d, err
	}
	mean := stat.Mean(d.y, nil)
	floats.AddConst(-mean, d.y)
	for _, beta := range d.truth {
		beta[0] = 1.5*beta[0] - mean*(1-floats.Sum(beta[1:]))
	}
	return d, nil
}

func tightRegime(s *random.Stream) (dataset, error) {
	tight, first := between(s, 0.1, 0.3), between(s, 0.3, 0.7)
	return drawRegimes(s, 1+s.IntN(4), []float64{tight, (1 - tight) * first, (1 - tight) * (1 - first)},
		[]float64{logBetween(s, 5e-4, 3e-2), logBetween(s, 0.5, 4), logBetween(s, 0.5, 4)})
}

func tooFewRegimes(s *random.Stream) (dataset, error) {
	weights := []float64{6, 6, 6}
	s.Dirichlet(weights, weights)
	return drawRegimes(s, 1+s.IntN(2), weights, []float64{logBetween(s, 0.1, 1), logBetween(s, 0.1, 1), logBetween(s, 0.1, 1)})
}

// model is what both models offer.
type model interface {
	engine.Model
	ResolvedPriors() map[string][]float64
}

// build returns the data set's model, with its default priors.
func (d dataset) build() (model, error) {
	if d.order == 0 {
		return mixture.New(d.y, mixture.Config{Components: d.components, Variance: d.variance})
	}
	return mixar.New(d.y, mixar.Config{Components: d.components, Order: d.order, Variance: d.variance})
}
