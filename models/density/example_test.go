package density_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/models/density"
)

// A normal sample's mean and sd, under the prior 1/sigma. With no gradient, the sampler is Slice.
func Example() {
	y := []float64{4.1, 5.3, 4.7, 6.2, 5.0, 4.4, 5.8, 4.5}
	model, err := density.New(func(p *density.Parameters) density.LogDensity {
		mu := p.Scalar("mu")
		sigma := p.Scalar("sigma", density.Above(0))
		return func() float64 {
			lp := -math.Log(sigma.Value)
			for _, value := range y {
				z := (value - mu.Value) / sigma.Value
				lp -= z*z/2 + math.Log(sigma.Value)
			}
			return lp
		}
	}, density.Config{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Run(context.Background(), model, engine.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	mu := result.Summary.Variables[0]
	fmt.Printf("%s: %s is about %.1f\n", result.Summary.Verdict, mu.Name, mu.Mean)
	// Output: converged: mu is about 5.0
}

// Three shares of a poll, and the first one's lead. Writing Grad selects NUTS.
func Example_gradient() {
	votes := []float64{49, 29, 19}
	model, err := density.New(func(p *density.Parameters) density.LogDensity {
		share := p.Vector("share", len(votes), density.Simplex())
		p.DerivedScalar("lead", func() float64 { return share.Value[0] - share.Value[1] })
		return func() (lp float64) {
			for k, count := range votes {
				lp += count * math.Log(share.Value[k])
				share.Grad[k] += count / share.Value[k]
			}
			return lp
		}
	}, density.Config{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Run(context.Background(), model, engine.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range result.Summary.Variables[:4] {
		fmt.Printf("%s %.2f\n", v.Name, v.Mean)
	}
	// Output:
	// share[1] 0.50
	// share[2] 0.30
	// share[3] 0.20
	// lead 0.20
}
