package diag

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestVerdicts(t *testing.T) {
	r := newRand(1)
	x := noise(r, 0, 1)
	set := func(value float64) func(float64) float64 { return func(float64) float64 { return value } }
	one := func(chain int, value float64) [][]float64 {
		y := noise(r, 0, 1)
		y[chain][500] = value
		return y
	}
	for name, c := range map[string]struct {
		x       [][]float64
		verdict Verdict
		code    Code // the first reason's
		chains  []int
	}{
		"mixed":            {x, Converged, "", nil},
		"antithetic":       {ar1(r, 4, 1000, -0.7), Converged, "", nil},
		"constant":         {noise(r, 0.1, 0), Converged, CodeConstant, nil},
		"coin":             {above(x, 0), Converged, "", nil},
		"rare event":       {inChain(above(x, 2.6), 0, set(0)), Converged, "", nil},
		"one stuck":        {inChain(x, 1, set(0)), NotConverged, CodeStuck, []int{2}},
		"stuck and huge":   {inChain(noise(r, 0, 1e200), 1, set(0)), NotConverged, CodeStuck, []int{2}},
		"all stuck apart":  {mapped(x, func(c, _ int, _ float64) float64 { return float64(c) + 0.5 }), NotConverged, CodeStuck, []int{1, 2, 3, 4}},
		"indicators apart": {mapped(x, func(c, _ int, _ float64) float64 { return float64(c % 2) }), NotConverged, CodeRhat, nil},
		"one NaN":          {one(2, math.NaN()), NotConverged, CodeNonFinite, []int{3}},
		"one infinity":     {one(0, math.Inf(-1)), NotConverged, CodeNonFinite, []int{1}},
		"all NaN":          {noise(r, math.NaN(), 0), NotConverged, CodeNonFinite, []int{1, 2, 3, 4}},
		"all infinite":     {noise(r, math.Inf(1), 0), NotConverged, CodeNonFinite, []int{1, 2, 3, 4}},
		"one shifted":      {inChain(x, 2, func(x float64) float64 { return x + 0.7 }), NotConverged, CodeRhat, []int{3}},
		"one narrow":       {inChain(x, 3, func(x float64) float64 { return x / 3 }), NotConverged, CodeRhat, []int{4}},
		"all drift":        {mapped(x, func(_, i int, x float64) float64 { return x + float64(i)/500 }), NotConverged, CodeRhat, nil},
	} {
		t.Run(name, func(t *testing.T) {
			s := summarize(t, drawsOf(t, column{"good", noise(newRand(2), 0, 1)}, column{"x", c.x}), Options{})
			if s.Verdict != c.verdict || (c.code == "") != (s.Reasons == nil) || !(s.Variable("good").Rhat < MaxRhat) {
				t.Fatalf("%s: %v", s.Verdict, s.Reasons)
			}
			if c.code != "" {
				if first := s.Reasons[0]; first.Code != c.code || !slices.Equal(first.Chains, c.chains) || !slices.Equal(first.Variables, []string{"x"}) {
					t.Errorf("%+v", first)
				}
			}
		})
	}
}

func TestUndeterminedVerdicts(t *testing.T) {
	r := newRand(3)
	for code, x := range map[Code][][]float64{
		CodeSingleChain: ar1(r, 1, 4000, 0.3), CodeTooFewDraws: ar1(r, 4, 9, 0.9), CodeConstant: noise(r, 2, 0),
	} {
		if s := summarizeOne(t, x); s.Verdict != Undetermined || !slices.Equal(codes(s), []Code{code}) {
			t.Errorf("%s: %s, %v", code, s.Verdict, s.Reasons)
		}
	}
	if s := summarizeOne(t, ar1(r, 1, 100, 0.9)); s.Verdict != NotConverged {
		t.Errorf("one chain that fails is %s", s.Verdict)
	}
}

func TestAHandfulOfDrawsNeverPasses(t *testing.T) {
	full := labelled(t, withWeight(newRand(4)), "mu", "sigma")
	full.Labels.Weight, full.Labels.OrderBy = "theta", "mu"
	full.Names[full.Index("alpha")] = "energy__"
	for length := range 13 {
		for _, options := range []Options{{}, {Classic: true}, {Superchains: 4}} {
			s := summarize(t, full.Window(0, length), options)
			if options.Superchains == 0 && (s.Verdict == Undetermined) != (length < 10) || s.Verdict.Passes() {
				t.Errorf("%d draws with %+v: %s", length, options, s.Verdict)
			}
			if math.IsNaN(s.Variables[0].Mean) != (length == 0) {
				t.Errorf("%d draws have the mean %v", length, s.Variables[0].Mean)
			}
		}
	}
}

func TestOneNaNLeavesTheQuantiles(t *testing.T) {
	v := summarizeOne(t, [][]float64{{1, math.NaN(), 3}, {2, 4, 5}}).Variables[0]
	if v.Median != 3 || !math.IsNaN(v.Mean) || !math.IsNaN(v.Rhat) {
		t.Errorf("%+v", v)
	}
}

func TestLogDensityShowsALesserMode(t *testing.T) {
	x := noise(newRand(5), -300, 1.5)
	lower := func(x float64) float64 { return x - 41 }
	for want, lp := range map[string][][]float64{
		"Chain 3 sits 41 below the others in lp__: it found a lesser mode":          inChain(x, 2, lower),
		"Chains 1, 2 and 4 sit 41 below the others in lp__: they found a lesser mo": inChain(inChain(inChain(x, 0, lower), 1, lower), 3, lower),
		"is still climbing": mapped(x, func(c, i int, x float64) float64 { return x - float64(c/3*(1000-i))/10 }),
	} {
		if message := reason(t, summarize(t, drawsOf(t, column{"lp__", lp}), Options{}), CodeRhat).Message; !strings.Contains(message, want) {
			t.Errorf("%q lacks %q", message, want)
		}
	}
}

func TestChanceExplainsOnlyAFewSlightFailures(t *testing.T) {
	r, columns := newRand(6), make([]column, 2000)
	for j := range columns {
		columns[j] = column{fmt.Sprint("x", j), ar1(r, 4, 200, 0)}
	}
	excused := func() bool {
		s := summarize(t, drawsOf(t, columns...), Options{})
		return s.Verdict == NotConverged && strings.Contains(reason(t, s, CodeRhat).Message, "chance alone")
	}
	if !excused() {
		t.Error("independent draws are not put down to chance")
	}
	columns[0].chains = inChain(columns[0].chains, 0, func(x float64) float64 { return x + 0.7 })
	if excused() {
		t.Error("a shifted chain is put down to chance")
	}
}

func TestMinESSOnlyRaisesTheBar(t *testing.T) {
	d := drawsOf(t, column{"x", noise(newRand(7), 0, 1)})
	if message := reason(t, summarize(t, d, Options{MinESS: 5000}), CodeESSBulk).Message; !strings.Contains(message, "the target of 5000") {
		t.Error(message)
	}
	if message := reason(t, summarize(t, d.Window(0, 50), Options{MinESS: 10}), CodeESSTail).Message; !strings.Contains(message, "under 400") {
		t.Error(message)
	}
}

func TestNestedRhatJudgesManyShortChains(t *testing.T) {
	for _, length := range []int{1, 5} {
		x := ar1(newRand(8), 2048, length, 0.5)
		apart := mapped(x, func(c, _ int, x float64) float64 { return x + float64(c/256%2) })
		if s := summarize(t, drawsOf(t, column{"x", x}), Options{Superchains: 8}); s.Verdict != Converged || s.Reasons != nil {
			t.Errorf("%d draws, mixed: %s, %v", length, s.Verdict, s.Reasons)
		}
		// The superchains' means have variance 2/7 about a variance within of 1 to 1.2.
		s := summarize(t, drawsOf(t, column{"x", apart}), Options{Superchains: 8})
		if got := *s.Variables[0].RhatNested; s.Verdict != NotConverged || !near(got, 1.125, 0.04) {
			t.Errorf("%d draws, apart: %s, %v", length, s.Verdict, got)
		}
	}
	for _, superchains := range []int{-1, 1, 3, 8} {
		if _, err := Summarize(t.Context(), drawsOf(t, column{"x", ar1(newRand(8), 4, 5, 0)}), Options{Superchains: superchains}); err == nil {
			t.Errorf("4 chains are taken as %d superchains", superchains)
		}
	}
}

func TestHamiltonianColumns(t *testing.T) {
	r := newRand(9)
	divergent, depth, energy := noise(r, 0, 0), noise(r, 3, 0), ar1(r, 4, 1000, 0.5)
	divergent[1][3], divergent[1][8], depth[0][0], depth[2][1], energy[3] = 1, 1, 10, 8, ar1(r, 1, 1000, 0.95)[0]
	d := drawsOf(t, column{"x", noise(r, 0, 1)}, column{"divergent__", divergent}, column{"treedepth__", depth}, column{"energy__", energy})
	s := summarize(t, d, Options{})
	if len(s.Variables) != 1 || s.Verdict != NotConverged || s.HMC.Divergences != 2 || s.HMC.MaxTreeDepthHits != 1 {
		t.Errorf("%s, %+v", s.Verdict, s.HMC)
	}
	// E-BFMI is 2(1 − ρ), and ρ's standard error is √((1 − ρ²)/n).
	for chain, rho := range []float64{0.5, 0.5, 0.5, 0.95} {
		if got := s.HMC.EBFMI[chain]; !near(got, 2*(1-rho), 8*math.Sqrt((1-rho*rho)/1000)) {
			t.Errorf("chain %d has E-BFMI %v", chain+1, got)
		}
	}
	for code, chain := range map[Code]int{CodeDivergences: 2, CodeMaxTreeDepth: 1, CodeLowEBFMI: 4} {
		if got := reason(t, s, code).Chains; !slices.Equal(got, []int{chain}) {
			t.Errorf("%s names chains %v", code, got)
		}
	}
	if d.MaxTreeDepth = 8; summarize(t, d, Options{}).HMC.MaxTreeDepthHits != 2 {
		t.Error("the stated depth limit is not used")
	}
}

func TestTruncationIsANote(t *testing.T) {
	d := drawsOf(t, column{"x", noise(newRand(10), 0, 1)})
	d.Truncated = []string{"The last row was dropped."}
	if s := summarize(t, d, Options{}); s.Verdict != Converged || reason(t, s, CodeTruncated).Message != d.Truncated[0] {
		t.Errorf("%s, %v", s.Verdict, s.Reasons)
	}
}

func TestJSONHasNullsAndOnlyWhatWasAskedFor(t *testing.T) {
	s := summarizeOne(t, [][]float64{{2, 2}})
	s.Seconds, s.Reasons = Seconds{}, s.Reasons[:1]
	s.Reasons[0].Message = "…"
	const want = `{"verdict":"undetermined","reasons":[{"code":"single-chain","variables":[],"chains":[],"message":"…"}],` +
		`"chains":1,"draws":2,"seed":null,"seconds":{"sampling":0,"diagnostics":0},"min_ess":400,"labels":null,` +
		`"variables":[{"name":"x","mean":2,"sd":0,"median":2,"mad":0,"q2.5":2,"q5":2,"q95":2,"q97.5":2,` +
		`"mcse_mean":null,"mcse_sd":null,"rhat":null,"rhat_raw":null,"ess_bulk":null,"ess_tail":null}]}`
	if got, err := json.Marshal(s); err != nil || string(got) != want {
		t.Errorf("%s, %v", got, err)
	}
}

func TestCancellationStopsAtAnyPoint(t *testing.T) {
	d := labelled(t, withWeight(newRand(11)), "mu").Window(0, 100)
	for checks := 0; ; checks += 1 + checks/20 {
		_, err := Summarize(&expiring{t.Context(), checks}, d, Options{Classic: true, Workers: 1})
		if err == nil && checks > 0 {
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled after %d checks: %v", checks, err)
		}
	}
}

// expiring is a context that is cancelled once it has been asked so many times.
type expiring struct {
	context.Context
	left int
}

func (e *expiring) Err() error {
	if e.left--; e.left < 0 {
		return context.Canceled
	}
	return nil
}
