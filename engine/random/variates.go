package random

import (
	"math"
	"math/rand/v2"
)

// Normal returns a standard normal draw.
func (s *Stream) Normal() float64 { return rand.New(s).NormFloat64() }

// Normals fills dst with standard normal draws.
func (s *Stream) Normals(dst []float64) {
	for i := range dst {
		dst[i] = s.Normal()
	}
}

// Exponential returns a draw with mean 1.
func (s *Stream) Exponential() float64 { return -math.Log(s.Uniform()) }

// Gamma returns a draw with this shape and scale 1 (Marsaglia and Tsang, 2000), or NaN unless the
// shape is positive and finite. An inverse gamma draw is scale / Gamma(shape).
func (s *Stream) Gamma(shape float64) float64 {
	if !(shape > 0) || math.IsInf(shape, 1) {
		return math.NaN()
	}
	if shape < 1 {
		return s.Gamma(shape+1) * math.Exp(-s.Exponential()/shape)
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		x := s.Normal()
		v := 1 + c*x
		if v <= 0 {
			continue
		}
		v = v * v * v
		if u := s.Uniform(); u < 1-0.0331*x*x*x*x || math.Log(u) < x*x/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}
