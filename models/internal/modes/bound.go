package modes

import (
	"math"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// isNegligible reports whether a peak's guessed mass is so far under the floor, the lower bound on the
// whole mass, that no error in the guess could matter. A guess from a climber's scales alone can be wrong
// by any amount. So unless the curvature or a bound supports the guess, the peak's density must also be
// far lower than that of the floor's peak or, as in a funnel's neck, far higher.
func (s *search) isNegligible(p *peak) bool {
	if p.laplace != nil {
		return p.logMass+11+float64(s.dimension)/4 < s.floor
	}
	margin := 20 + float64(s.dimension)
	return p.logMass+margin < s.floor && (p.normal || math.Abs(p.height-s.floorHeight) > margin)
}

// isHopeless reports whether a peak is not even worth measuring.
func (s *search) isHopeless(p *peak) bool {
	margin := 50 + 5*float64(s.dimension)
	return p.logMass+margin < s.floor && p.height+margin < s.floorHeight
}

func (s *search) raiseFloor(p *peak) {
	if p.bound > s.floor {
		s.floor, s.floorHeight = p.bound, p.height
	}
}

// boundMass returns a lower bound on the logarithm of the whole mass: the mean log density under a
// normal about the peak, plus that normal's entropy.
func (e *explorer) boundMass(p *peak, rand *random.Stream) float64 {
	const draws, narrowings = 12, 5
	normal, d := p.shape(), len(p.position)
	z, best := make([]float64, d), math.Inf(-1)
	if normal.isDegenerate() {
		return best
	}
	for narrowing, factor := 0, 1.0; narrowing < narrowings; narrowing, factor = narrowing+1, factor/3 {
		var sum, squares float64
		for range draws {
			rand.Normals(z)
			length := 0.0
			for i := range z {
				length += float64(z[i] * z[i])
				z[i] *= factor
			}
			normal.colour(e.point, z)
			excess := e.height(e.point) - p.height + length/2
			sum, squares = sum+excess, squares+float64(excess*excess)
		}
		mean := sum / draws
		meanError := math.Sqrt(max(squares/draws-float64(mean*mean), 0) / draws)
		bound := p.height + mean - 2*meanError + normal.logVolume + float64(float64(d)*elementary.Log(factor)) + logNormalVolume(d)
		if bound < best {
			break
		}
		if bound > best {
			best = bound
		}
		if mean > -1 && p.cloud == nil {
			break
		}
	}
	return best
}
