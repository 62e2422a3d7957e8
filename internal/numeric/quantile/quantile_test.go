package quantile

import (
	"math"
	"testing"
)

func TestSorted(t *testing.T) {
	// R: quantile(c(1, 2, 4, 8, Inf), c(0, 0.125, 0.5, 0.625, 0.75, 1))
	values := []float64{1, 2, 4, 8, math.Inf(1)}
	for probability, want := range map[float64]float64{0: 1, 0.125: 1.5, 0.5: 4, 0.625: 6, 0.75: 8, 1: math.Inf(1)} {
		if got := Sorted(values, probability); got != want {
			t.Errorf("at %v: got %v, want %v", probability, got, want)
		}
	}
	if got := Sorted(nil, 0.5); !math.IsNaN(got) {
		t.Errorf("without values: got %v", got)
	}
}
