package mixcore

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine/random"
)

// The density is e³ times a normal's with sd 2, and the proposal a standard normal, which is too thin for
// importance sampling to have a finite variance.
func TestBridgeFindsAMassAndKnowsItsError(t *testing.T) {
	const repeats, draws, logMass = 200, 200, 3
	logRatio := func(x float64) float64 { return logMass - math.Ln2 - x*x/8 + x*x/2 }
	s, scores := random.New(1, 0), make([]float64, repeats)
	for i := range scores {
		proposed, sampled := make([]float64, draws), make([]ratio, draws)
		for j := range draws {
			proposed[j], sampled[j] = logRatio(s.Normal()), ratio{logRatio(2 * s.Normal()), 1}
		}
		got, logError := bridge(proposed, sampled)
		scores[i] = (got - logMass) / logError
	}
	if mean, sd := stat.MeanStdDev(scores, nil); math.Abs(mean) > 4/math.Sqrt(repeats) || math.Abs(sd-1) > 4/math.Sqrt(2*repeats) {
		t.Errorf("the errors, in their own standard errors, have mean %.2f and sd %.2f", mean, sd)
	}
}
