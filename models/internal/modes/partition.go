package modes

import (
	"math"

	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// region is a mode with the part of the space that belongs to it.
type region struct {
	peak  *peak
	shape *shape
	pivot *pivot // nil without a symmetry
	// inside is a point of finite density, from which a chain can start in the region.
	inside []float64

	// A pilot chain's draws and their log densities, while the region is weighed.
	draws   [][]float64
	heights []float64

	// bound is a lower bound on the logarithm of the region's mass.
	bound float64

	mass, massError float64
	// rough says that the mass is only a guess.
	rough bool
	// overlap is about half the chance that a jump would be accepted if the masses were equal.
	overlap float64
	// The parameters in their own units.
	centre, spread []float64
}

func (s *search) regionAt(p *peak) *region {
	return &region{peak: p, shape: p.shape(), pivot: p.pivot, inside: p.position, mass: 1}
}

// partition divides the whole space into cells, one for each region. It serves one goroutine.
type partition struct {
	regions []*region
	labels  *relabeller // nil without a symmetry

	white, image []float64
	// As of the last call of locate: the point with its components numbered as in its region, and its
	// squared distance from the centre of that.
	folded   []float64
	distance float64
}

func newPartition(regions []*region, labels *relabeller) *partition {
	d := len(regions[0].inside)
	return &partition{regions: regions, labels: labels, white: pad.Slice[float64](d), image: pad.Slice[float64](d), folded: pad.Slice[float64](d)}
}

// locate returns the region whose t approximation is the densest at x or at its best matching image,
// and whether x has its components numbered as that region has.
func (p *partition) locate(x []float64) (cell int, inOrder bool) {
	d := float64(len(x))
	freedom, best := 4+d, math.Inf(-1)
	for k, r := range p.regions {
		point, relabelled := x, p.labels != nil && r.pivot != nil && p.labels.fold(p.image, x, r.pivot)
		if relabelled {
			point = p.image
		}
		distance := r.shape.whiten(p.white, point)
		score := -r.shape.logVolume - float64((freedom+d)/2*elementary.Log1p(distance/freedom))
		if k == 0 || score > best {
			cell, inOrder, best, p.distance = k, !relabelled, score, distance
			copy(p.folded, point)
		}
	}
	return cell, inOrder
}

// holds reports whether x is in a cell as it stands.
func (p *partition) holds(cell int, x []float64) bool {
	found, inOrder := p.locate(x)
	return found == cell && inOrder
}

// carry maps x from one region to the same standardised position in another, and writes that to dst. It
// returns the logarithm of the map's Jacobian.
func (p *partition) carry(dst, x []float64, from, to int) float64 {
	source, destination := p.regions[from].shape, p.regions[to].shape
	source.whiten(p.white, x)
	destination.colour(dst, p.white)
	return destination.logVolume - source.logVolume
}
