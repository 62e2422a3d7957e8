package special

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/manychain/manychain/engine/random"
)

// The tests of package builtin hold these functions to reference figures. Those here sweep wide ranges.

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

func logUniform(s *random.Stream, low, high float64) float64 {
	return low * math.Pow(high/low, s.Uniform())
}

func TestNormalTailMatchesErfc(t *testing.T) {
	for x := 0.0; x < 37; x += 0.013 {
		got, want := normalTail(x), math.Erfc(x/math.Sqrt2)/2
		if !near(got, want, 1e-15*(1+x*x)) {
			t.Fatalf("Φ(−%g) is %g, want %g", x, got, want)
		}
	}
}

func TestIncompleteFunctionsMatchGonum(t *testing.T) {
	s := random.New(1, 0)
	for range 3000 {
		a, b, p := logUniform(s, 0.01, 300), logUniform(s, 0.01, 300), s.Uniform()
		x := a * logUniform(s, 0.3, 3)
		lower, upper := LogGammaP(Fixed(a), Fixed(x)).exp().Value, LogGammaQ(Fixed(a), Fixed(x)).exp().Value
		if !near(lower, mathext.GammaIncReg(a, x), 1e-10) || !near(upper, mathext.GammaIncRegComp(a, x), 1e-10) {
			t.Fatalf("the gamma tails of shape %g at %g are %g and %g", a, x, lower, upper)
		}
		got, want := LogIncBeta(Fixed(a), Fixed(b), Fixed(math.Log(p/(1-p)))).exp().Value, mathext.RegIncBeta(a, b, p)
		if want > 1e-300 && !near(got, want, 1e-10) {
			t.Fatalf("the incomplete beta function of %g and %g at %g is %g, want %g", a, b, p, got, want)
		}
	}
}

// A continued fraction that failed to settle would reject a point that has a density.
func TestIncompleteFunctionsConvergeWithTheirSlopes(t *testing.T) {
	s := random.New(2, 0)
	for range 5000 {
		a, b := logUniform(s, 1e-6, 1e7), logUniform(s, 1e-6, 1e15)
		shift := logUniform(s, 1e-4, 10) * s.Normal()
		logOdds := math.Log(a/b) + shift
		for i, got := range []Dual{
			LogGammaP(Dual{a, 1}, Fixed(a*math.Exp(shift))),
			LogIncBeta(Dual{a, 1}, Fixed(b), Fixed(logOdds)),
			LogIncBeta(Fixed(a), Dual{b, 1}, Fixed(logOdds)),
			LogIncBeta(Dual{b, 1}, Fixed(a), Fixed(-logOdds)),
		} {
			if !(got.Value <= 0) || math.IsInf(got.Value, 0) || math.IsNaN(got.Slope) {
				t.Fatalf("function %d of %g and %g, shifted by %g, is %v", i, a, b, shift, got)
			}
		}
	}
}

func TestInvIncBetaInverts(t *testing.T) {
	s := random.New(3, 0)
	for range 1000 {
		a, b, p := logUniform(s, 0.5, 1e4), logUniform(s, 0.5, 1e4), logUniform(s, 1e-9, 1)
		x := InvIncBeta(Fixed(a), Fixed(b), Fixed(p)).Value
		if !near(mathext.RegIncBeta(a, b, x), p, 1e-8) {
			t.Fatalf("the %g quantile of beta(%g, %g) is %g", p, a, b, x)
		}
	}
}

func TestHypergeometricAtTheEdgeOfConvergence(t *testing.T) {
	// By Gauss's theorem 2F1(1, 1; 4; 1) is 3/2, and its slope is a quarter of 2F1(2, 2; 5; 1), which is 6.
	got := Hypergeometric([]Dual{one, one}, []Dual{Fixed(4)}, Dual{1, 1})
	if !near(got.Value, 1.5, 1e-14) || !near(got.Slope, 1.5, 1e-14) {
		t.Errorf("got %v, want 1.5 with the slope 1.5", got)
	}
	got = Hypergeometric(nil, nil, Fixed(-60))
	if !math.IsNaN(got.Value) {
		t.Errorf("a series that cancels to nothing gives %v", got)
	}
}
