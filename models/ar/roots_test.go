package ar

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/testkit/rapidtest"
	"github.com/manychain/manychain/models"
)

func scattered(s *random.Stream, around []float64, sd float64) []float64 {
	phi := make([]float64, len(around))
	for j := range phi {
		phi[j] = around[j] + sd*s.Normal()
	}
	return phi
}

func TestIteratedRootsAreTheEigenvalues(t *testing.T) {
	rapidtest.Check(t, func(t *rapid.T) {
		s := random.New(rapid.Uint64().Draw(t, "seed"), 0)
		sd := rapid.SampledFrom([]float64{1e-3, 0.1, 3}).Draw(t, "sd")
		centre := scattered(s, make([]float64, rapid.IntRange(1, 40).Draw(t, "order")), sd)
		phi := scattered(s, centre, sd)
		want := must(companionRoots(phi))
		for i, got := range must(rootsNear(phi, must(companionRoots(centre)))) {
			if cmplx.Abs(got-want[i]) > 1e-8 || (imag(got) == 0) != (imag(want[i]) == 0) {
				t.Fatalf("root %d is %v, want %v", i+1, got, want[i])
			}
		}
	})
}

func TestRootOfOrderOneIsPhi(t *testing.T) {
	m := must(New(must(Simulate(random.New(3, 0), 60, models.Parameters{"phi": {0.99}})), Config{Order: 1}))
	roots, phi := must(m.Roots(t.Context(), DrawOptions{Seed: 1})), m.posterior.coefficient(1)
	checkShare := func(what string, got, want float64) {
		checkNear(t, what, got, want, 4*math.Sqrt(want*(1-want)/float64(len(roots.Draws))))
	}
	modulus := roots.Roots[0].Modulus
	checkShare("the probability of stationarity", roots.ProbabilityStationary, phi.CDF(1)-phi.CDF(-1))
	checkShare("the share under the lower end", phi.CDF(modulus.Q025), 0.025)
	checkShare("the share under the median", phi.CDF(modulus.Median), 0.5)
	checkShare("the share under the upper end", phi.CDF(modulus.Q975), 0.975)
	if modulus.AtMean != phi.Mu || roots.Roots[0].Period != nil {
		t.Errorf("got %+v for phi %g", roots.Roots[0], phi.Mu)
	}
}

func TestCycleOfOrderTwo(t *testing.T) {
	m := must(New(logLynx(), Config{Order: 2}))
	phi1, phi2 := m.posterior.mean[1], m.posterior.mean[2]
	for _, root := range must(m.Roots(t.Context(), DrawOptions{Draws: 200})).Roots {
		checkRelative(t, "the modulus", root.Modulus.AtMean, math.Sqrt(-phi2), 1e-12)
		checkRelative(t, "the period", root.Period.AtMean, 2*math.Pi/math.Acos(phi1/2/math.Sqrt(-phi2)), 1e-12)
	}
}

func TestRootsDoNotDependOnTheCores(t *testing.T) {
	m := must(New(logLynx(), Config{Order: 4}))
	drawsOn := func(cores int) [][]complex128 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return must(m.Roots(t.Context(), DrawOptions{Draws: 500, Seed: 7})).Draws
	}
	if !reflect.DeepEqual(drawsOn(1), drawsOn(3)) {
		t.Error("the draws differ")
	}
}

// Whatever is kept, the ARMA model must answer a shock as the autoregression does.
func TestInversionKeepsTheResponseToAShock(t *testing.T) {
	const lags = 12
	rapidtest.Check(t, func(t *rapid.T) {
		order := rapid.SampledFrom([]int{1, 2, 3, 8, 40, 120}).Draw(t, "order")
		phi := scattered(random.New(rapid.Uint64().Draw(t, "seed"), 0), make([]float64, order), 0.5/float64(order))
		phi[0] += rapid.SampledFrom([]float64{0, 0.9, 2}).Draw(t, "phi[1]")
		roots, keep := must(companionRoots(phi)), rapid.IntRange(0, order).Draw(t, "keep")
		for !canInvert(roots, keep) {
			keep++
		}
		terms, psi := invert(roots, keep, lags), []float64{1}
		for j := 1; j <= lags; j++ {
			psi = slices.Insert(psi, 0, floats.Dot(phi[:min(j, order)], psi[:min(j, order)]))
			want := psi[0] - floats.Dot(terms[:min(j, keep)], psi[1:][:min(j, keep)])
			if got := terms[keep+j-1]; math.Abs(got-want) > 1e-9*(1+floats.Norm(terms[:keep], 1))*floats.Norm(psi, 1) {
				t.Fatalf("keeping %d, ma[%d] is %g, want %g", keep, j, got, want)
			}
		}
		for j, weight := range phi {
			if keep == order && math.Abs(terms[j]-weight) > 1e-9 {
				t.Fatalf("keeping all, ar[%d] is %g, want %g", j+1, terms[j], weight)
			}
		}
	})
}

func TestInversionCountsWhatItLeavesOut(t *testing.T) {
	m := must(New(must(Simulate(random.New(3, 0), 40, models.Parameters{"phi": {1.8, -0.81}})), Config{Order: 2}))
	options := DrawOptions{Draws: 2000, Seed: 1}
	var explosive, split int
	for _, roots := range must(m.Roots(t.Context(), options)).Draws {
		if cmplx.Abs(roots[0]) >= 1 {
			explosive++
		}
		if imag(roots[0]) != 0 || cmplx.Abs(roots[1]) >= 1 {
			split++
		}
	}
	for keep, want := range []int{explosive, split, 0} {
		got := must(m.Invert(t.Context(), InvertOptions{Keep: keep, MA: 3, DrawOptions: options}))
		if got.LeftOut != want || keep < 2 && want == 0 || len(got.Variables) != keep+3 {
			t.Errorf("keeping %d leaves out %d, want %d, and gives %d terms", keep, got.LeftOut, want, len(got.Variables))
		}
	}
}

func TestRootsAndInvertRefuse(t *testing.T) {
	m := must(New(logLynx(), Config{Order: 2}))
	for _, options := range []InvertOptions{{}, {Keep: 3}, {Keep: -1}, {MA: -1}, {MA: 1 << 30}, {Keep: 1}, {MA: 1, DrawOptions: DrawOptions{Draws: 1 << 30}}} {
		if _, err := m.Invert(t.Context(), options); err == nil {
			t.Errorf("%+v accepted", options)
		}
	}
	if _, err := must(New(logLynx(), Config{})).Roots(t.Context(), DrawOptions{}); err == nil {
		t.Error("order 0 has roots")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := m.Roots(ctx, DrawOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("once cancelled, got %v", err)
	}
}

func BenchmarkRootsOfOrder100(b *testing.B) {
	s := random.New(1, 0)
	centre := scattered(s, make([]float64, 100), 0.01)
	guesses := must(companionRoots(centre))
	b.Run("iteration", func(b *testing.B) {
		for b.Loop() {
			must(rootsNear(scattered(s, centre, 0.01), guesses))
		}
	})
	b.Run("eigenvalues", func(b *testing.B) {
		for b.Loop() {
			must(companionRoots(scattered(s, centre, 0.01)))
		}
	})
}
