package main

import (
	"path/filepath"
	"runtime"
	"testing"
)

// manyFunctions reaches the kinds of function whose versions in package math depend on the processor.
const manyFunctions = `
transformed data { vector[40] x = linspaced_vector(40, -3, 3); }
parameters { real a; real<lower=0> b; real<lower=0, upper=1> p; simplex[3] w; }
model {
  a ~ student_t(4, tanh(b), 1);
  b ~ weibull(1.5, cosh(p));
  target += normal_lcdf(a | 0, b) + gamma_lcdf(b | 2.5, 1) + log(tgamma(1 + p)) + erfc(a) * p^b;
  target += dirichlet_lpdf(w | rep_vector(2 + b, 3));
  rep_array(1, 40) ~ bernoulli_logit(a + p * x);
}
generated quantities { real u = lognormal_rng(a, b); int k = poisson_rng(20 * b); real v = beta_rng(p, 2); }
`

func TestAProcessorWithoutFMAGivesTheSameDraws(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("only amd64 has processors without FMA")
	}
	// The series is short, since imitating FMA is slow.
	series := writeSeries(t, []float64{0.3, 1.2, 5.1, 4.4, 0.8, -0.2, 4.9, 5.6, 1.1, 0.1, 0.6, 4.2, 5.3, 0.9, 4.7, 0.4})
	for _, args := range [][]string{
		{"ar", series, "--order", "2"}, {"mixture", series}, {"mixar", series, "--order", "1"}, {"ar1noise", series},
		{writeFile(t, "functions.stan", manyFunctions)},
	} {
		args = with(args, "--seed", "1", "--chains", "2", "--warmup", "100", "--draws", "30")
		want, _ := storeRun(t, args...)
		got := filepath.Join(t.TempDir(), "run")
		cmd := process(t, with([]string{"run", "--out", got}, args...)...)
		cmd.Env = append(cmd.Env, "GODEBUG=cpu.fma=off")
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%q: %v: %s", args, err, output)
		}
		requireSameDraws(t, got, want)
	}
}
