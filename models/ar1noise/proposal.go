package ar1noise

import (
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
)

const (
	// parts is enough to follow the posterior's bent ridge.
	parts = 6
	// freedom is the degrees of freedom of each part. It makes the tails heavier than the posterior's, and the
	// exponent in the density a whole number, which is quick to compute.
	freedom = 5
)

// part is one Student t of a proposal.
type part struct {
	weight float64
	centre point
	scale  triangle

	factor, inverse triangle // the Cholesky factor of scale, and its inverse
	height          float64  // the weighted density at the centre
}

// refactor derives what drawing and weighing need. It reports false if scale is singular.
func (p *part) refactor() bool {
	s := p.scale
	a := math.Sqrt(s[0])
	b, d := s[1]/a, s[3]/a
	c := math.Sqrt(s[2] - b*b)
	e := (s[4] - b*d) / c
	f := math.Sqrt(s[5] - d*d - e*e)
	p.factor = triangle{a, b, c, d, e, f}
	p.inverse = triangle{1 / a, -b / (a * c), 1 / c, (b*e - c*d) / (a * c * f), -e / (c * f), 1 / f}
	p.height = p.weight / (a * c * f)
	return p.height > 0 && !math.IsInf(p.height, 1)
}

// at returns the part's weighted density at x, up to a constant, and 1 / (1 + distance²/freedom).
func (p *part) at(x *point) (density, nearness float64) {
	a, b, c := x[0]-p.centre[0], x[1]-p.centre[1], x[2]-p.centre[2]
	l := &p.inverse
	a, b, c = l[0]*a, l[1]*a+l[2]*b, l[3]*a+l[4]*b+l[5]*c
	nearness = freedom / (freedom + a*a + b*b + c*c)
	squared := nearness * nearness
	return p.height * squared * squared, nearness
}

// around returns a normal draw about x, with the part's scale stretched by size.
func (p *part) around(s *random.Stream, x point, size float64) point {
	return x.plus(size, p.factor.times(point{s.Normal(), s.Normal(), s.Normal()}))
}

// proposal is a mixture of Student t's that stands in for the posterior.
type proposal [parts]part

// dispersedProposal is far wider than any likely posterior, and differs from chain to chain. Its
// parts are spread along beta, since a series can have one mode for each sign of it.
func dispersedProposal(s *random.Stream) (q proposal) {
	for k := range q {
		q[k] = part{weight: 1.0 / parts, centre: dispersedPoint(s), scale: triangle{1, 0, 0.25, 0, 0, 2}}
		q[k].centre[0] = q[k].centre[0]/4 + 1.3*(float64(k)-(parts-1)/2.0)
		q[k].refactor()
	}
	return q
}

// dispersedPoint is in the model's units, in which the least-squares residual variance is 1.
func dispersedPoint(s *random.Stream) point {
	return point{2 * s.Normal(), s.Normal(), 2 * s.Normal()}
}

func (q *proposal) pick(s *random.Stream) *part {
	k, left := 0, s.Uniform()
	for i := range parts - 1 {
		left -= q[i].weight
		k += int(^math.Float64bits(left) >> 63) // a branch here could not be predicted
	}
	return &q[k]
}

func (q *proposal) draw(s *random.Stream) point {
	p := q.pick(s)
	return p.around(s, p.centre, math.Sqrt(freedom/2.0/s.Gamma(freedom/2.0)))
}

func (q *proposal) density(x *point) (sum float64) {
	for k := range q {
		density, _ := q[k].at(x)
		sum += density
	}
	return sum
}

func (q *proposal) persist(state *engine.State) {
	for k := range q {
		state.Float(&q[k].weight)
		state.Floats(q[k].centre[:], q[k].scale[:])
		q[k].refactor()
	}
}

// meanScale returns the parts' weighted mean scale matrix, in full.
func (q *proposal) meanScale() (matrix [dimensions * dimensions]float64) {
	for k := range q {
		for i, j := range [...]int{0, 1, 3, 1, 2, 4, 3, 4, 5} {
			matrix[i] += q[k].weight * q[k].scale[j]
		}
	}
	return matrix
}
