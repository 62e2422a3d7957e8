package posterior

import (
	"math"
	"strings"
	"testing"

	"github.com/manychain/manychain/engine/random"
)

func regressionData(n int, offset float64) map[string]any {
	x, y, groups, hits := normals(1, n), normals(2, n), make([]int, n), make([]int, n)
	for i := range x {
		groups[i], hits[i] = 1+i*i%7, i*i%3%2
		x[i] += offset
		y[i] += 2 * x[i]
	}
	return map[string]any{"N": n, "x": x, "y": y, "g": groups, "hit": hits}
}

const regression = `data { int N; vector[N] x, y; array[N] int g, hit; } parameters { vector[7] a; real b; real<lower=0> s; } `

func instructions(t *Target) int { return strings.Count(t.compiled[density].program.String(), "\n") }

func TestCodeDoesNotGrowWithTheRows(t *testing.T) {
	for _, model := range []string{
		"y ~ normal(a[g] + b * x, s);",
		"for (i in 1:N) target += -0.5 * ((y[i] - a[g[i]] - b * x[i]) / s)^2 - log(s);",
		"for (i in 1:N) hit[i] ~ bernoulli_logit(a[g[i]] + b * x[i]);",
		"for (i in 1:N) target += log_mix(inv_logit(b), normal_lpdf(y[i] | a[1], s), normal_lpdf(y[i] | a[2], 1));",
		"for (i in 1:N) if (y[i] > b) y[i] ~ normal(b, s); else y[i] ~ student_t(3, b, s);",
	} {
		if count := instructions(compareWithPlain(t, regression+"model { "+model+" }", regressionData(900, 0))); count > 130 {
			t.Errorf("%s takes %d instructions for 900 rows", model, count)
		}
	}
}

func TestSufficientStatisticsKeepTheirDigits(t *testing.T) {
	const n, offset = 2000, 1e8
	values := regressionData(n, offset)
	target := mustBind(t, regression+"model { y ~ normal(a[1] + b * x, s); }", values, Options{})
	// Near the fit each residual is exact, since 2x is.
	want := -n * math.Log(2*math.Pi) / 2
	for i, y := range values["y"].([]float64) {
		residual := y - 2*values["x"].([]float64)[i]
		want -= residual * residual / 2
	}
	at := []float64{0, 0, 0, 0, 0, 0, 0, 2, 0}
	if got := target.evaluate(at)[len(at)]; math.Abs(got-want) > 1e-3 || instructions(target) > 40 {
		t.Errorf("the log density is %v in %d instructions, not %v", got, instructions(target), want)
	}
}

func TestCompiledProgramsAllocateNothing(t *testing.T) {
	target := mustBind(t, regression+`model { y ~ normal(a[g] + b * sin(b * x), s);
		a ~ multi_normal(zeros_vector(7), add_diag(gp_exp_quad_cov(linspaced_array(7, 0, 3), s, 1), 1)); }
		generated quantities { array[N] real y_rep = normal_rng(a[g], s); int k = categorical_logit_rng(a); real chosen = a[k]; }`, regressionData(50, 0), Options{})
	at, gradient, draw, stream := normals(3, 9), make([]float64, 9), make([]float64, len(target.Names)), random.New(1, 0)
	allocations := testing.AllocsPerRun(1, func() {
		for range 20 {
			target.Gradient(gradient, at)
			target.Generate(draw, at, stream)
			target.Rejections()
		}
	})
	if last := len(draw) - 1; allocations != 0 || draw[last] != at[int(draw[last-1])-1] {
		t.Errorf("%v allocations gave the draw %v", allocations, draw)
	}
}

func BenchmarkLogisticRegression(b *testing.B) {
	const source = regression + "model { for (i in 1:N) hit[i] ~ bernoulli_logit(a[g[i]] + b * x[i]); }"
	values := regressionData(100_000, 0)
	b.Run("compile", func(b *testing.B) {
		for b.Loop() {
			mustBind(b, source, values, Options{})
		}
	})
	b.Run("gradient", func(b *testing.B) {
		target, at, gradient := mustBind(b, source, values, Options{}), normals(3, 9), make([]float64, 9)
		for b.Loop() {
			target.Gradient(gradient, at)
		}
	})
}
