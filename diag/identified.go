package diag

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/internal/numeric/vecstat"
)

const (
	distinctSDs = 3 // how far apart two components must lie to be told apart
	// emptySDs bounds an empty component's mean weight, in its sds. Under a flat prior a component
	// with n points has a weight about √(n+1) sds above zero.
	emptySDs = 1.3
)

// cloud is one aligned component's features over the sample's finite points.
type cloud struct {
	means, variances []float64
	centred          [][]float64
}

// unidentified returns the components, in their final numbering, that overlap another and that lie empty.
func (s *sample) unidentified(numbering []int) (overlapping, empty []int) {
	var finite []int
	for i := range s.size {
		if !hasNonFinite(s.point(i), nil) {
			finite = append(finite, i)
		}
	}
	if len(finite) < 2 {
		return nil, nil
	}
	clouds := make([]cloud, s.components)
	for feature := range s.features {
		values := make([]float64, 0, s.components*len(finite))
		for _, k := range numbering {
			for _, i := range finite {
				values = append(values, s.aligned(i, k, feature))
			}
		}
		u, isWeight := unitsOf(vecstat.Range(values)), s.sumsToOne(feature, finite)
		u.apply(values, values)
		for k := range clouds {
			c, x := &clouds[k], values[k*len(finite):][:len(finite)]
			mean, squares := vecstat.Centre(x)
			variance := squares / float64(len(x)-1)
			c.means, c.variances, c.centred = append(c.means, mean), append(c.variances, variance), append(c.centred, x)
			if isWeight && u.location(mean) <= emptySDs*u.spread(math.Sqrt(variance)) {
				empty = append(empty, k)
			}
		}
	}
	along := make([]float64, len(finite))
	for k := range clouds {
		for other := range k {
			if !apart(&clouds[k], &clouds[other], along) {
				overlapping = append(overlapping, other, k)
			}
		}
	}
	slices.Sort(overlapping)
	slices.Sort(empty)
	return slices.Compact(overlapping), slices.Compact(empty)
}

// sumsToOne reports whether a feature is the components' weights, to the digits that files keep.
func (s *sample) sumsToOne(feature int, points []int) bool {
	for _, i := range points {
		sum := 0.0
		for k := range s.components {
			sum += math.Abs(s.aligned(i, k, feature))
		}
		if math.Abs(sum-1) > 1e-3 {
			return false
		}
	}
	return true
}

// apart projects two components on the line between them, with each feature in units of their sd.
func apart(a, b *cloud, along []float64) bool {
	direction := make([]float64, len(a.means))
	distance := 0.0
	for f := range direction {
		gap, variance := a.means[f]-b.means[f], a.variances[f]+b.variances[f]
		if gap == 0 {
			continue
		}
		if gap*gap > 1e30*variance {
			return true
		}
		if variance > 0 {
			direction[f] = gap / variance
			distance += gap * direction[f]
		}
	}
	variance := 0.0
	for _, c := range []*cloud{a, b} {
		clear(along)
		for f, weight := range direction {
			floats.AddScaled(along, weight, c.centred[f])
		}
		variance += floats.Dot(along, along) / float64(2*(len(along)-1))
	}
	return distance > distinctSDs*math.Sqrt(variance)
}
