package stan_test

import (
	"context"
	"fmt"
	"log"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/models/stan"
)

func Example() {
	program, err := stan.Compile("coin.stan", `
		data { int N; array[N] int<lower=0, upper=1> heads; }
		parameters { real<lower=0, upper=1> theta; }
		model { theta ~ beta(1, 1); heads ~ bernoulli(theta); }`, nil)
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	data := struct{ Heads []int }{[]int{0, 1, 0, 0, 0, 1, 0, 0}}
	model, err := program.Bind(ctx, stan.Data{Values: data}, stan.Config{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Run(ctx, model, engine.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, with theta near %.1f\n", result.Summary.Verdict, result.Summary.Variable("theta").Mean)
	// Output: converged, with theta near 0.3
}
