package ar

import (
	"math"
	"testing"

	"github.com/manychain/manychain/engine/random"
)

func TestQuickLogEqualsLog(t *testing.T) {
	s := random.New(1, 0)
	for _, reach := range []float64{1e-3, 2, 740} {
		for range 20_000 {
			x := math.Exp(min(709, reach*(2*s.Uniform()-1)))
			checkNear(t, "the log", quickLog(x), math.Log(x), 1e-15+0x1p-51*math.Abs(math.Log(x)))
		}
	}
	if !math.IsInf(quickLog(0), -1) || !math.IsInf(quickLog(math.Inf(1)), 1) || !math.IsNaN(quickLog(-1)) {
		t.Error("0, infinity or a negative number has a finite log")
	}
}
