package builtin

import (
	"math"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// The variates from which every draw is built.
var (
	normalVariate = ir.Variate{
		Name: "normal", Fill: (*random.Stream).Normals,
		Draw: func(s *random.Stream, _, _, _ float64) float64 { return s.Normal() },
	}
	uniformVariate        = ir.Variate{Name: "uniform", Draw: func(s *random.Stream, _, _, _ float64) float64 { return s.Uniform() }}
	exponentialVariate    = ir.Variate{Name: "exponential", Draw: func(s *random.Stream, _, _, _ float64) float64 { return s.Exponential() }}
	gammaVariate          = ir.Variate{Name: "gamma", Draw: func(s *random.Stream, shape, _, _ float64) float64 { return s.Gamma(shape) }}
	logGammaVariate       = ir.Variate{Name: "log_gamma", Draw: func(s *random.Stream, shape, _, _ float64) float64 { return s.LogGamma(shape) }}
	studentVariate        = ir.Variate{Name: "student_t", Draw: func(s *random.Stream, nu, _, _ float64) float64 { return s.StudentT(nu) }}
	poissonVariate        = ir.Variate{Name: "poisson", Draw: samplePoisson}
	binomialVariate       = ir.Variate{Name: "binomial", Draw: sampleBinomial}
	hypergeometricVariate = ir.Variate{Name: "hypergeometric", Draw: sampleHypergeometric}
	vonMisesVariate       = ir.Variate{Name: "von_mises", Draw: sampleVonMises}
)

// inversionBelow is the mean below which a count is drawn by adding up its probabilities from 0.
const inversionBelow = 10

func lnFactorial(n float64) float64 { return elementary.Lgamma(n + 1) }

// samplePoisson uses the transformed rejection of Hörmann (1993), "The transformed rejection method
// for generating Poisson random variables", for large rates.
func samplePoisson(s *random.Stream, rate, _, _ float64) float64 {
	if !drawableRate.Holds(rate) {
		return math.NaN()
	}
	if rate < inversionBelow {
		n, mass := 0.0, elementary.Exp(-rate)
		for u := s.Uniform() - mass; u > 0 && mass > 0; u -= mass {
			n++
			mass = float64(mass * (rate / n))
		}
		return n
	}
	b := math.FMA(2.53, math.Sqrt(rate), 0.931)
	a := math.FMA(0.02483, b, -0.059)
	squeeze := 0.9277 - 3.6224/(b-2)
	for {
		u, v := s.Uniform()-0.5, s.Uniform()
		edge := 0.5 - math.Abs(u)
		n := math.Floor(math.FMA(2*a/edge+b, u, rate+0.43))
		if edge >= 0.07 && v <= squeeze {
			return n
		}
		if n < 0 || edge < 0.013 && v > edge {
			continue
		}
		height := v * (1.1239 + 1.1328/(b-3.4)) / (a/(edge*edge) + b)
		if elementary.Log(height) <= math.FMA(n, elementary.Log(rate), -rate)-lnFactorial(n) {
			return n
		}
	}
}

func sampleBinomial(s *random.Stream, trials, p, _ float64) float64 {
	switch {
	case !(trials >= 0 && trials <= math.MaxInt32 && ir.Probability.Holds(p)):
		return math.NaN()
	case p > 0.5:
		return trials - sampleBinomial(s, trials, 1-p, 0)
	case trials*p >= inversionBelow:
		return sampleLargeBinomial(s, trials, p)
	}
	n, odds, mass := 0.0, p/(1-p), elementary.Exp(trials*elementary.Log1p(-p))
	for u := s.Uniform() - mass; u > 0 && mass > 0 && n < trials; u -= mass {
		mass = float64(mass * (odds * (trials - n) / (n + 1)))
		n++
	}
	return n
}

// sampleLargeBinomial is BTRS of Hörmann (1993), "The generation of binomial random variates".
func sampleLargeBinomial(s *random.Stream, trials, p float64) float64 {
	sd := math.Sqrt(trials * p * (1 - p))
	b := math.FMA(2.53, sd, 1.15)
	a := math.FMA(0.0248, b, math.FMA(0.01, p, -0.0873))
	centre, mode, squeeze := math.FMA(trials, p, 0.5), math.Floor((trials+1)*p), 0.92-4.2/b
	for {
		u, v := s.Uniform()-0.5, s.Uniform()
		edge := 0.5 - math.Abs(u)
		n := math.Floor(math.FMA(2*a/edge+b, u, centre))
		if n < 0 || n > trials {
			continue
		}
		if edge >= 0.07 && v <= squeeze {
			return n
		}
		height := v * (2.83 + 5.1/b) * sd / (a/(edge*edge) + b)
		logWays := lnFactorial(mode) - lnFactorial(n) + (lnFactorial(trials-mode) - lnFactorial(trials-n))
		if elementary.Log(height) <= math.FMA(n-mode, elementary.Log(p/(1-p)), logWays) {
			return n
		}
	}
}

// sampleHypergeometric adds up the probabilities outwards from the mode, on both sides in turn.
func sampleHypergeometric(s *random.Stream, trials, marked, unmarked float64) float64 {
	total := marked + unmarked
	if !(min(trials, marked, unmarked) >= 0 && trials <= total && total <= 2*math.MaxInt32) {
		return math.NaN()
	}
	logWays := func(n, k float64) float64 { return lnFactorial(n) - lnFactorial(k) - lnFactorial(n-k) }
	mode := math.Floor((trials + 1) * (marked + 1) / (total + 2))
	peak := elementary.Exp(logWays(marked, mode) + logWays(unmarked, trials-mode) - logWays(total, trials))
	u := s.Uniform() - peak
	for step, above, below := 1.0, peak, peak; u > 0 && above+below > 1e-18; step++ {
		high, low := mode+step, mode-step
		above = float64(above * ((marked - high + 1) * (trials - high + 1) / (high * (unmarked - trials + high))))
		below = float64(below * ((low + 1) * (unmarked - trials + low + 1) / ((marked - low) * (trials - low))))
		switch {
		case u <= above:
			return high
		case u <= above+below:
			return low
		}
		u -= above + below
	}
	return mode
}

// sampleVonMises draws an angle about 0, by rejection from a wrapped Cauchy (Best and Fisher, 1979).
func sampleVonMises(s *random.Stream, concentration, _, _ float64) float64 {
	switch {
	case !ir.NonNegativeFinite.Holds(concentration):
		return math.NaN()
	case concentration < 1e-12:
		return math.Pi * (2*s.Uniform() - 1)
	case concentration > 1e12:
		return s.Normal() / math.Sqrt(concentration)
	}
	// With r as in the paper, these are κ(r − 1) and the ratio of the half-angles' tangents, in forms
	// that lose no digits at either end of the range.
	excess := 0.5 + 0.5/(math.Hypot(1, 2*concentration)+2*concentration)
	narrowing := math.Sqrt(excess / (excess + 2*concentration))
	for {
		tangent := narrowing * s.Normal() / s.Normal()
		c := excess + 2*concentration/(1+1/(tangent*tangent))
		if elementary.Log(c/s.Uniform())+1 >= c {
			return 2 * math.Atan(tangent)
		}
	}
}
