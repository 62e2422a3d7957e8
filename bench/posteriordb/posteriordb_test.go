package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/density"
)

// schools is the coaching study of Rubin (1981).
var schools = eightSchools{Y: []float64{28, 8, -3, 7, -1, 1, 18, 12}, Sigma: []float64{15, 10, 16, 11, 9, 11, 10, 18}}

func noise(index int) []float64 {
	values := make([]float64, 600)
	random.New(1, index).Normals(values)
	return values
}

// density.New compares a gradient with finite differences.
func TestGradients(t *testing.T) {
	for _, data := range []posterior{
		&schools, &autoregression{K: 3, Y: noise(0)}, &gaussianMixture{Y: noise(1)},
		&garch{Y: noise(2), Sigma1: 0.5}, &kidIQ{Score: noise(3), IQ: noise(4)},
	} {
		if _, err := density.New(data.define, density.Config{Sampler: density.NUTS}); err != nil {
			t.Errorf("%T: %v", data, err)
		}
	}
}

func writeData(t *testing.T, text []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.json")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEightSchoolsReachTheReferencePosterior(t *testing.T) {
	text, err := json.Marshal(schools)
	if err != nil {
		t.Fatal(err)
	}
	var output bytes.Buffer
	s := settings{run: engine.Options{Chains: 4, Draws: 2500, Seed: 1}, format: "json"}
	if err := fit(t.Context(), &output, "eight_schools", writeData(t, text), s); err != nil {
		t.Fatal(err)
	}
	var summary diag.Summary
	if err := json.Unmarshal(output.Bytes(), &summary); err != nil {
		t.Fatal(err)
	}
	// The means of posteriordb's 10,000 reference draws.
	for name, want := range map[string]float64{"mu": 4.41052, "tau": 3.60206, "theta[1]": 6.1505} {
		v := summary.Variable(name)
		if !(math.Abs(v.Mean-want) < 4*math.Hypot(v.MCSEMean, v.SD/100)) {
			t.Errorf("%s has mean %v ± %v, want %v", name, v.Mean, v.MCSEMean, want)
		}
	}
}

func TestCentredEightSchoolsDiverge(t *testing.T) {
	model, err := density.New(func(p *density.Parameters) density.LogDensity {
		mu, tau := p.Scalar("mu"), p.Scalar("tau", density.Above(0))
		theta := p.Vector("theta", len(schools.Y))
		return func() float64 {
			lp, squares := normalPrior(mu, 5)+cauchyPrior(tau, 5), 0.0
			for j, effect := range theta.Value {
				miss, gap := (schools.Y[j]-effect)/schools.Sigma[j], effect-mu.Value
				lp, squares = lp-miss*miss/2, squares+gap*gap
				theta.Grad[j] = miss/schools.Sigma[j] - gap/(tau.Value*tau.Value)
				mu.Grad += gap / (tau.Value * tau.Value)
			}
			return lp + normalErrors(tau, len(schools.Y), squares)
		}
	}, density.Config{})
	if err != nil {
		t.Fatal(err)
	}
	result, err := engine.Run(t.Context(), model, engine.Options{Chains: 8, Draws: 2000, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	named := slices.ContainsFunc(result.Summary.Reasons, func(r diag.Reason) bool { return r.Code == diag.CodeDivergences })
	if !named || result.Summary.Verdict.Passes() {
		t.Errorf("the verdict is %s, for the reasons %v", result.Summary.Verdict, result.Summary.Reasons)
	}
}

func TestWrongDataAreRefused(t *testing.T) {
	for name := range posteriors {
		for _, text := range []string{"{}", "not JSON"} {
			if _, err := load(name, writeData(t, []byte(text))); err == nil || !strings.Contains(err.Error(), "is not data for "+name) {
				t.Errorf("%s on %q: %v", name, text, err)
			}
		}
	}
	if _, err := load("radon", ""); err == nil || !strings.Contains(err.Error(), "kidiq") {
		t.Errorf("an unknown model: %v", err)
	}
}
