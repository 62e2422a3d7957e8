package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/quantile"
)

// stride returns the step that takes at most limit of n values. It is odd, since an even step
// would see only one side of an antithetic chain.
func stride(n, limit int) int { return max(1, (n+limit-1)/max(1, limit)) | 1 }

// thin returns a copy of at most about limit values, evenly spaced.
func thin[T any](values []T, limit int) []T {
	step := stride(len(values), limit)
	kept := make([]T, 0, len(values)/step+1)
	for i := 0; i < len(values); i += step {
		kept = append(kept, values[i])
	}
	return kept
}

// pool returns about limit values in all, evenly from every series.
func pool(series [][]float64, limit int) []float64 {
	var pooled []float64
	for _, values := range series {
		pooled = append(pooled, thin(values, max(1, limit/len(series)))...)
	}
	return pooled
}

// sample is a sorted set of finite values, large enough to stand for a distribution in a picture.
type sample []float64

const sampleSize = 8000

func newSample(series ...[]float64) sample {
	values := slices.DeleteFunc(pool(series, sampleSize), func(x float64) bool { return !finite.Is(x) })
	slices.Sort(values)
	return values
}

func (s sample) quantile(p float64) float64 { return quantile.Sorted(s, p) }

// width is the length of the central interval that holds the given share of the values.
func (s sample) width(share float64) float64 {
	return s.quantile(0.5+share/2) - s.quantile(0.5-share/2)
}

// bulk is the range worth showing: all the values, but for far tails that would flatten the rest.
func (s sample) bulk() (low, high float64) {
	low, high = s.quantile(0), s.quantile(1)
	if reach := 1.5 * s.width(0.8); reach > 0 {
		return max(low, s.quantile(0.1)-reach), min(high, s.quantile(0.9)+reach)
	}
	return low, high
}

// axis returns an axis that reaches from low to high, squeezing the tails if the bulk of the sample
// would otherwise shrink to a line.
func (s sample) axis(label string, low, high float64) figure.Axis {
	axis := figure.Axis{Label: label, Whole: s.whole() && high-low >= 1 && math.Abs(low) < 1e4}
	if middle := s.width(0.8); middle > 0 && high-low > 12*middle {
		axis.Squeeze = &figure.Squeeze{Center: s.quantile(0.5), Unit: max(s.width(0.5), middle/100) / 2}
	}
	return axis
}

// whole reports whether all values are whole numbers, and not merely too large for a fraction.
func (s sample) whole() bool {
	return !slices.ContainsFunc(s, func(x float64) bool { return x != math.Round(x) || math.Abs(x) > 1e15 })
}

// bandwidth is Silverman's rule of thumb, on a spread that outliers do not move.
func (s sample) bandwidth() float64 {
	return 0.9 * min(s.width(0.5)/1.34, s.width(0.95)/3.92) * math.Pow(float64(len(s)), -0.2)
}

// grid returns n values evenly spaced from low to high.
func grid(low, high float64, n int) []float64 {
	points := floats.Span(make([]float64, n), low/4, high/4) // in quarters, lest the width overflow
	floats.Scale(4, points)
	return points
}

// shares returns the share of the values that lies nearest to each point of an even grid.
func shares(values, points []float64) []float64 {
	counts := make([]float64, len(points))
	step := (points[len(points)-1] - points[0]) / float64(len(points)-1)
	for _, x := range values {
		if place := (x-points[0])/step + 0.5; place >= 0 && place < float64(len(points)) {
			counts[int(place)]++
		}
	}
	floats.Scale(1/float64(len(values)), counts)
	return counts
}

// histogram returns the density of the values, in equal bins between low and high.
func histogram(values []float64, low, high float64, bins int) figure.Bars {
	width := (high - low) / float64(bins) * (1 + 1e-9) // so that high itself falls in the last bin
	middles := grid(low+width/2, low+width*(float64(bins)-0.5), bins)
	heights := shares(values, middles)
	floats.Scale(1/width, heights)
	return figure.Bars{X: middles, Y: heights, Width: width, Color: figure.Pale}
}

// smoothed estimates the density on an even grid, in shares per step, with a normal kernel.
func (s sample) smoothed(points []float64) []float64 {
	binned := shares(s, points)
	spread := s.bandwidth() / (points[len(points)-1] - points[0]) * float64(len(points)-1)
	if !(spread > 0.7) {
		spread = 0.7
	}
	kernel := make([]float64, len(points))
	for i := range kernel {
		kernel[i] = math.Exp(-0.5 * float64(i*i) / (spread * spread))
	}
	density := make([]float64, len(points))
	for i := range density {
		// Dividing by the kernel's weight inside the range keeps the density from sagging at a bound.
		var weight float64
		for j, share := range binned {
			k := kernel[max(i-j, j-i)]
			density[i] += share * k
			weight += k
		}
		density[i] /= weight
	}
	return density
}

// each returns one number for every item.
func each[T any](items []T, measure func(T) float64) []float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = measure(item)
	}
	return values
}
