package vec

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestZigguratIsTheSameOnEveryLevel(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var start Generator
	for i := range start {
		start[i] = rng.Uint64()
	}
	// Edges that halve at every other layer leave a quarter of the points outside.
	var edges [ZigguratLayers + 1]float64
	for i := range edges {
		edges[i] = math.Ldexp(1, -i/2)
	}
	for _, n := range []int{Lanes, 2 * Lanes, 1000 * Lanes} {
		want, after, outside := make([]float64, n), start, 0.0
		zigguratGo(want, n, after[:], edges[:])
		for _, x := range want {
			if math.IsNaN(x) {
				if outside++; Layer(x)%2 == 0 {
					t.Fatalf("a point lies outside layer %d, which has no edge", Layer(x))
				}
			}
		}
		if math.Abs(outside-float64(n)/4) > 4*math.Sqrt(float64(n)*3/16) {
			t.Errorf("%g of %d points lie outside", outside, n)
		}
		for _, l := range vectorLevels() {
			got, generator := make([]float64, n), start
			intact := guard(&got, 1e15)
			l.ziggurat(got, n, generator[:], edges[:])
			if !sameBits(got, want) || generator != after || !intact() {
				t.Errorf("%v differs from the portable kernel for %d points", l, n)
			}
		}
	}
}
