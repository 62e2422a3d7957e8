package diag_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
)

// Draws from any sampler can be diagnosed, given as one slice a chain. Here the third of four
// chains sits apart from the others.
func Example() {
	r := rand.New(rand.NewPCG(1, 2))
	x := make([][]float64, 4)
	for c, mean := range []float64{0, 0, 1, 0} {
		for range 1000 {
			x[c] = append(x[c], mean+r.NormFloat64())
		}
	}

	draws, err := chains.FromChains("mu", x)
	if err != nil {
		log.Fatal(err)
	}
	summary, err := diag.Summarize(context.Background(), draws, diag.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, with R-hat %.1f\n", summary.Verdict, summary.Variable("mu").Rhat)
	fmt.Println(summary.Reasons[0].Code, "names chain", summary.Reasons[0].Chains)
	// Output:
	// not-converged, with R-hat 1.1
	// rhat names chain [3]
}
