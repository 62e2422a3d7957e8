package calibrate_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/manychain/manychain/engine/calibrate"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/density"
)

// A waiting time is exponential, and so is its rate. The density forgets the likelihood's factor
// of rate: its chains converge, to the wrong answer.
func Example() {
	result, err := calibrate.Run(context.Background(), func(s *random.Stream) (calibrate.Trial, error) {
		truth := s.Exponential()
		wait := s.Exponential() / truth
		model, err := density.New(func(p *density.Parameters) density.LogDensity {
			rate := p.Scalar("rate", density.Above(0))
			return func() float64 { return -rate.Value - rate.Value*wait }
		}, density.Config{})
		return calibrate.Trial{
			Model:         model,
			Truth:         calibrate.Values{"rate": {truth}},
			LogLikelihood: func(v calibrate.Values) float64 { return math.Log(v["rate"][0]) - v["rate"][0]*wait },
		}, err
	}, calibrate.Options{Trials: 200})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Passed())
	fmt.Println(result.Quantities[0].Name+":", result.Quantities[0].Problem)
	// Output:
	// false
	// rate: the draws are too low
}
