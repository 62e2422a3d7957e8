package bench

import (
	"context"
	"math"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/ar"
	"github.com/manychain/manychain/models/ar1noise"
	"github.com/manychain/manychain/models/mixar"
	"github.com/manychain/manychain/models/mixture"
)

const (
	observations = 500
	modelChains  = 4
	modelWarmup  = 1000
)

// ModelRow is the speed of one sampler on one core, warm-up included.
type ModelRow struct {
	Model string `json:"model"`
	// Setting gives the model's size, and its sampler or kind of variance.
	Setting      string `json:"setting"`
	Observations int    `json:"observations"`
	Chains       int    `json:"chains"`
	// Draws counts one chain.
	Draws           int     `json:"draws"`
	Seconds         float64 `json:"seconds"`
	Spread          float64 `json:"spread"`
	SweepsPerSecond float64 `json:"sweeps_per_second"`
	// ESSPerSecond takes the least bulk ESS of any variable, once labels are aligned.
	ESSPerSecond float64 `json:"ess_per_second"`
}

// fit simulates a series, and returns a model of it.
type fit func() (engine.Model, error)

var modelCases = []struct {
	model, setting string
	draws          int
	fit            fit
}{
	{"ar", "order 3, direct", 50_000, fitAR("direct")},
	{"ar", "order 3, gibbs", 50_000, fitAR("gibbs")},
	{"mixture", "3 components, shared", 5000, fitMixture("shared")},
	{"mixture", "3 components, separate", 5000, fitMixture("separate")},
	{"mixar", "2 components, order 2", 5000, fitMixAR},
	{"ar1noise", "marginal", 10_000, fitAR1Noise("marginal")},
	{"ar1noise", "gibbs", 2500, fitAR1Noise("gibbs")},
}

// Models times every built-in model and sampler.
func Models(ctx context.Context, options Options) (*Result[ModelRow], error) {
	jobs, draws := make([]func() error, len(modelCases)), make([]*chains.Draws, len(modelCases))
	for i, c := range modelCases {
		model, err := c.fit()
		if err != nil {
			return nil, err
		}
		run := engine.Options{Chains: modelChains, Warmup: modelWarmup, Draws: options.sized(c.draws), Workers: 1, Seed: seed}
		jobs[i] = func() (err error) {
			draws[i], err = engine.Sample(ctx, model, run)
			return err
		}
	}
	timings, err := options.timeEach(ctx, jobs)
	if err != nil {
		return nil, err
	}
	rows := make([]ModelRow, len(modelCases))
	for i, c := range modelCases {
		summary, err := diag.Summarize(ctx, draws[i], diag.Options{})
		if err != nil {
			return nil, err
		}
		ess, seconds := math.Inf(1), timings[i].fastest
		for _, variable := range summary.Variables {
			ess = min(ess, variable.ESSBulk)
		}
		rows[i] = ModelRow{
			Model: c.model, Setting: c.setting, Observations: observations, Chains: modelChains, Draws: draws[i].Len(),
			Seconds: seconds, Spread: timings[i].spread(),
			SweepsPerSecond: float64(modelChains*(modelWarmup+draws[i].Len())) / seconds, ESSPerSecond: ess / seconds,
		}
	}
	return newResult(options, rows), nil
}

func simulated[Model engine.Model, Config any](
	simulate func(*random.Stream, int, models.Parameters) ([]float64, error), truth models.Parameters,
	newModel func([]float64, Config) (Model, error), config Config,
) fit {
	return func() (engine.Model, error) {
		y, err := simulate(random.New(seed, 0), observations, truth)
		if err != nil {
			return nil, err
		}
		return newModel(y, config)
	}
}

func fitAR(sampler string) fit {
	return simulated(ar.Simulate, models.Parameters{"phi": {1.2, -0.4, -0.2}}, ar.New, ar.Config{Order: 3, Sampler: sampler})
}

func fitMixture(variance string) fit {
	truth := models.Parameters{"w": {0.2, 0.5, 0.3}, "mu": {-4, 0, 4}, "sigma2": {1}}
	return simulated(mixture.Simulate, truth, mixture.New, mixture.Config{Components: 3, Variance: variance})
}

var fitMixAR = simulated(mixar.Simulate, models.Parameters{"w": {0.35, 0.65}, "intercept": {0}, "phi": {-0.5, 0.2, 0.8, -0.3}, "sigma2": {2, 0.25}},
	mixar.New, mixar.Config{Components: 2, Order: 2})

func fitAR1Noise(sampler string) fit {
	return simulated(ar1noise.Simulate, models.Parameters{"beta": {0.9}, "omega2": {0.5}, "sigma2": {1}}, ar1noise.New, ar1noise.Config{Sampler: sampler})
}
