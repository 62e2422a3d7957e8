package seriescmd

import (
	"math"
	"testing"
)

func TestBar(t *testing.T) {
	for correlation, want := range map[float64]string{
		1:          "            ┊   │████████████████",
		0.1:        "            ┊   │█▌ ┊            ",
		-0.41:      "         ▐██████│   ┊            ",
		math.NaN(): "            ┊   │   ┊            ",
	} {
		if got := bar(correlation, 0.2, 16); got != want {
			t.Errorf("%g is drawn as %q", correlation, got)
		}
	}
}
