package modes

import (
	"math"
	"slices"

	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/assignment"
	"github.com/manychain/manychain/internal/numeric/finite"
)

// pivotPoints is enough to give a pivot its spreads.
const pivotPoints = 24

// symmetry says which parameters change places when components do.
type symmetry struct {
	components int
	families   []*family
	// weight is the column of a scalar θ that a swap turns into 1 − θ, or -1.
	weight int
}

// features returns the number of things that each component has.
func (s *symmetry) features() (count int) {
	for _, f := range s.families {
		count += len(f.columns) / s.components
	}
	if s.weight >= 0 {
		count++
	}
	return count
}

// gather copies a draw's features to dst, all of one component's together.
func (s *symmetry) gather(dst, draw []float64) {
	for k := range s.components {
		for _, f := range s.families {
			for _, column := range f.of(k) {
				dst[0], dst = draw[column], dst[1:]
			}
		}
		if s.weight >= 0 {
			dst[0], dst = math.Abs(float64(k)-draw[s.weight]), dst[1:]
		}
	}
}

// permute sets dst to a draw in which component k is what order[k] was.
func (s *symmetry) permute(dst, draw []float64, order []uint8) {
	copy(dst, draw)
	for _, f := range s.families {
		f.permute(dst, draw, order)
	}
	if s.weight >= 0 && order[0] == 1 {
		dst[s.weight] = 1 - draw[s.weight]
	}
}

// pivot is the centre and spread of each feature of each component in one mode.
type pivot = shape

// relabeller renumbers the components of points. It serves one goroutine, and does not allocate.
type relabeller struct {
	symmetry *symmetry
	target   Target
	solver   *assignment.Solver
	order    []uint8
	costs    []int64

	draw, permuted, features []float64
}

// newRelabeller returns nil for a nil symmetry.
func newRelabeller(s *symmetry, t Target, columns int) *relabeller {
	if s == nil {
		return nil
	}
	k := s.components
	return &relabeller{symmetry: s, target: t, solver: assignment.New(k), order: pad.Slice[uint8](k), costs: pad.Slice[int64](k * k),
		draw: pad.Slice[float64](columns), permuted: pad.Slice[float64](columns), features: pad.Slice[float64](k * s.features())}
}

func (r *relabeller) pivotFrom(points [][]float64) *pivot {
	features := make([][]float64, len(points))
	for i, x := range points {
		features[i] = make([]float64, len(r.features))
		r.target.Expand(r.draw, x)
		r.symmetry.gather(features[i], r.draw)
	}
	return fitDiagonal(features)
}

// fold sets dst to the image of x whose components best match the pivot's, and reports whether that
// differs from x. If it does not, dst means nothing.
func (r *relabeller) fold(dst, x []float64, p *pivot) bool {
	r.target.Expand(r.draw, x)
	r.symmetry.gather(r.features, r.draw)
	k := r.symmetry.components
	each := len(r.features) / k
	for place := range k {
		for drawn := range k {
			r.costs[place*k+drawn] = mismatch(r.features[drawn*each:][:each], p.centre[place*each:], p.scales[place*each:])
		}
	}
	r.solver.Solve(r.order, r.costs)
	if slices.IsSorted(r.order) {
		return false
	}
	r.symmetry.permute(r.permuted, r.draw, r.order)
	return r.target.Locate(dst, r.permuted)
}

// permute sets dst to the image of x under the present order, and reports whether that is a valid point.
func (r *relabeller) permute(dst, x []float64) bool {
	r.target.Expand(r.draw, x)
	r.symmetry.permute(r.permuted, r.draw, r.order)
	if r.target.Locate(dst, r.permuted) {
		return true
	}
	copy(dst, x)
	return false
}

// shift sets the order that moves the first count components round by one place.
func (r *relabeller) shift(count int) {
	for k := range r.order {
		r.order[k] = uint8(k)
		if k < count {
			r.order[k] = uint8((k + 1) % count)
		}
	}
}

// mismatch squares a distance up to four spreads. Beyond that it grows ever more slowly, so that an
// empty component's wild values cannot decide the match.
func mismatch(features, centre, spreads []float64) int64 {
	const resolution, worst = 1 << 12, 1 << 30
	total := 0.0
	for i, x := range features {
		z := math.Abs(x-centre[i]) / spreads[i]
		if z > 4 {
			total += float64(32*math.Sqrt(z)) - 48
		} else {
			total += float64(z * z)
		}
	}
	if !finite.Is(total) || total > worst {
		total = worst
	}
	return int64(total * resolution)
}
