package mixture_test

import (
	"context"
	"fmt"
	"log"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/mixture"
)

func Example() {
	y, err := mixture.Simulate(random.New(1, 0), 1000, models.Parameters{"w": {0.3, 0.7}, "mu": {10, 15}})
	if err != nil {
		log.Fatal(err)
	}
	model, err := mixture.New(y, mixture.Config{Components: 2})
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Run(context.Background(), model, engine.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Summary.Verdict)
	for _, v := range result.Summary.Variables[:2] {
		fmt.Printf("%s %.0f\n", v.Name, v.Mean)
	}
	// Output:
	// converged-up-to-labels
	// mu[1] 10
	// mu[2] 15
}
