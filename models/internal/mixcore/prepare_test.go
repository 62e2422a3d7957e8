package mixcore_test

import (
	"testing"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/mixar"
	"github.com/manychain/manychain/models/mixture"
)

// BenchmarkPrepare times the search, the pilot chains and the weighing, on one core.
func BenchmarkPrepare(b *testing.B) {
	clusters, _ := mixture.Simulate(random.New(1, 0), 500, models.Parameters{"mu": {0, 4, 7}})
	regimes, _ := mixar.Simulate(random.New(1, 0), 600, models.Parameters{"sigma2": {0.25, 2}})
	for name, build := range map[string]func() (engine.Model, error){
		"easy mixture": func() (engine.Model, error) { return mixture.New(clusters, mixture.Config{Components: 3}) },
		"easy mixar":   func() (engine.Model, error) { return mixar.New(regimes, mixar.Config{Components: 2, Order: 2}) },
		"spare components": func() (engine.Model, error) {
			return mixture.New(clusters, mixture.Config{Components: 6, Variance: "separate"})
		},
		"74 coordinates": func() (engine.Model, error) { return mixar.New(regimes[:200], mixar.Config{Components: 5, Order: 12}) },
	} {
		b.Run(name, func(b *testing.B) {
			model, err := build()
			for err == nil && b.Loop() {
				_, err = model.Start(engine.Chain{Rand: random.New(1, 0)})
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
