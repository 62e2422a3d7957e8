package random

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// Exponential returns a draw with mean 1.
func (s *Stream) Exponential() float64 { return -elementary.Log(s.Uniform()) }

// Gamma returns a draw with this shape and scale 1 (Marsaglia and Tsang, 2000), or NaN unless the
// shape is positive and finite. An inverse gamma draw is scale / Gamma(shape). A shape far below 1
// gives draws that round to 0: see [Stream.LogGamma].
func (s *Stream) Gamma(shape float64) float64 {
	if !(shape > 0 && shape <= math.MaxFloat64) {
		return math.NaN()
	}
	if shape < 1 {
		return s.Gamma(shape+1) * elementary.Exp(-s.Exponential()/shape)
	}
	d, c := gammaConstants(shape)
	for {
		t, u := float64(c*s.Normal()), s.Uniform()
		if gammaSurelyAccepts(d, t, u) || gammaAccepts(d, t, u) {
			return d * (1 + t) * ((1 + t) * (1 + t))
		}
	}
}

// Gammas fills dst with draws of one shape, faster than repeated calls of [Stream.Gamma].
func (s *Stream) Gammas(dst []float64, shape float64) {
	if !(shape >= 1 && shape <= math.MaxFloat64) {
		for i := range dst {
			dst[i] = s.Gamma(shape)
		}
		return
	}
	d, c := gammaConstants(shape)
	s.Normals(dst)
	for i, z := range dst {
		t, u := float64(c*z), s.Uniform()
		if gammaSurelyAccepts(d, t, u) || gammaAccepts(d, t, u) {
			dst[i] = d * (1 + t) * ((1 + t) * (1 + t))
		} else {
			dst[i] = s.Gamma(shape)
		}
	}
}

// A gamma candidate is d (1+t)³, where t is c times a normal draw.
func gammaConstants(shape float64) (d, c float64) {
	d = shape - 1.0/3
	return d, 1 / (3 * math.Sqrt(d))
}

// The log of the acceptance probability is 3d times what is left of log(1+t) after three terms of
// its series.
func gammaAccepts(d, t, u float64) bool {
	return t > -1 && elementary.Log(1-u) < 3*d*(elementary.Log1p(t)-float64(t*(1-float64(t*(0.5-t/3)))))
}

// gammaSurelyAccepts tests a bound on that remainder, which avoids the logarithm for nearly every candidate.
func gammaSurelyAccepts(d, t, u float64) bool {
	bound := 0.75 * d * (t * t) * (t * t)
	return u > bound && u*(1+t) > bound
}

// LogGamma returns the logarithm of a gamma draw, which stays finite for shapes such as 1e-6.
func (s *Stream) LogGamma(shape float64) float64 {
	if shape > 0 && shape < 1 {
		return max(elementary.Log(s.Gamma(shape+1))-s.Exponential()/shape, -math.MaxFloat64)
	}
	return elementary.Log(s.Gamma(shape))
}

// StudentT returns a draw from Student's t with df degrees of freedom, or NaN unless df is
// positive and finite.
func (s *Stream) StudentT(df float64) float64 { return s.Normal() * s.studentScale(df) }

// studentScale returns the random factor that turns normal draws into t draws.
func (s *Stream) studentScale(df float64) float64 { return math.Sqrt(df / 2 / s.Gamma(df/2)) }

// Dirichlet fills dst with weights that sum to 1, one for each concentration in alpha; these may
// be as small as any positive number. dst and alpha may be the same slice.
func (s *Stream) Dirichlet(dst, alpha []float64) {
	dst = dst[:len(alpha)]
	sparse := false
	for _, a := range alpha {
		sparse = sparse || a < 1
	}
	if sparse {
		s.scaledGammas(dst, alpha)
	} else {
		for i, a := range alpha {
			dst[i] = s.Gamma(a)
		}
	}
	total := sum(dst)
	for i := range dst {
		dst[i] /= total
	}
}

// scaledGammas fills dst with gamma draws divided by their largest, so that not all round to 0.
func (s *Stream) scaledGammas(dst, shapes []float64) {
	largest := math.Inf(-1)
	for i, shape := range shapes {
		dst[i] = s.LogGamma(shape)
		largest = max(largest, dst[i])
	}
	for i := range dst {
		dst[i] = elementary.Exp(dst[i] - largest)
	}
}

// Categorical returns an index with probability proportional to its weight. The weights must not
// be negative; the result is -1 unless their sum is positive and finite.
func (s *Stream) Categorical(weights []float64) int {
	total := sum(weights)
	if !(total > 0 && total <= math.MaxFloat64) {
		return -1
	}
	left, chosen := float64(s.Uniform()*total), -1
	for i, weight := range weights {
		if weight > 0 {
			chosen = i
			left -= weight
			if left < 0 {
				break
			}
		}
	}
	return chosen
}

// sum adds in order; gonum's sum depends on build tags and on the slice's alignment.
func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}
