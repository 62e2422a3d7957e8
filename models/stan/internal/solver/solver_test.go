package solver_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/manychain/manychain/models/stan"
)

// The tests go through whole programs, so that they also cover how arguments and derivatives pass to and from a solver.
const functions = `
vector decay(real t, vector y, real rate) { return -rate * y; }
vector spring(real t, vector y, tuple(int, real) k) { return [y[2], -k.1 * square(k.2) * y[1]]'; }
vector growth(real t, vector y, real rate, real most) { return rate * y .* (1 - y / most); }
vector pulled(real t, vector y, real stiffness) { return [-stiffness * (y[1] - sin(t)) + cos(t)]'; }
vector switched(real t, vector y, real rate) { if (t < 1) return [rate]'; return -y; }
vector looping(real t, vector y, real rate) { real r = 0; while (r < y[1]) r += 100; return -rate * y * r / 100; }
vector guarded(real t, vector y, real rate) { if (y[1] < 0) reject("negative"); return -rate * y; }
vector van_der_pol(real t, vector y, real mu) { return [y[2], mu * ((1 - square(y[1])) * y[2] - y[1])]'; }
vector heat(real t, vector y, real k) { int n = rows(y); return k * (append_row(0, y[:n - 1]) - 2 * y + append_row(y[2:], 0)); }
vector explosive(real t, vector y) { return y .* y; }
vector wrong(real t, vector y) { return [1, 2, 3]'; }
vector refusing(real t, vector y) { if (t > 1) reject("too late"); return y; }
vector robertson(real t, vector y, real k) {
  return [-k * y[1] + 1e4 * y[2] * y[3], k * y[1] - 1e4 * y[2] * y[3] - 3e7 * y[2]^2, 3e7 * y[2]^2]';
}
array[] real older(real t, array[] real y, array[] real theta, array[] real r, array[] int i) { return {-theta[1] * r[1] * i[1] * y[1]}; }
vector predators(real t, vector y, vector k) { return [(k[1] - k[2] * y[2]) * y[1], (k[4] * y[1] - k[3]) * y[2]]'; }

real bell(real x, real xc, real m, real s) { return exp(normal_lpdf(x | m, s)); }
real moment(real x, real xc, real rate) { return x^3 * exp(-rate * x); }
real logistic_shape(real x, real xc, real s) { return exp(x / s) / square(1 + exp(x / s)); }
real heavy(real x, real xc, real s) { return 1 / (square(s) + square(x)); }
real beta_shape(real x, real xc, real p, real q) { return x^(p - 1) * (x > 0.5 ? xc : 1 - x)^(q - 1); }
real power(real x, real xc, real p) { return x^p; }
real root_of(real x, real xc) { return sqrt(x); }
real jump(real x, real xc) { return x < 0.3; }
real inner(real x, real xc, real p) { return integrate_1d_double_exponential(power, 0, x, p); }
real older_integrand(real x, real xc, array[] real theta, array[] real r, array[] int i) { return theta[1] * r[1] * x^i[1]; }

vector circle(vector y, real radius, real slope) { return [square(y[1]) + square(y[2]) - square(radius), y[2] - slope * y[1]]'; }
vector flat(vector y, real level) { return [atan(y[1] - level)]'; }
vector valley(vector y, real k) { return [10 * (y[2] - square(y[1])), k - y[1]]'; }
vector rootless(vector y) { return y .* y + 1; }
vector older_system(vector y, vector theta, array[] real r, array[] int i) { return exp(y) - theta * r[1] * i[1]; }

real part(array[] real x, int first, int last, real k) { return k * (x[1] + x[last]) + first; }
real part_lpdf(array[] real x, int first, int last, real m) { return normal_lupdf(x | m, 1); }
vector shard(vector shared, vector own, array[] real r, array[] int i) { return rep_vector(shared[1] * own[1] * r[1], i[1]); }
`

var point = []float64{0.7, 1.3, 0.2}

func compile(ctx context.Context, expression string) (*stan.Density, error) {
	source := "functions {" + functions + "} parameters { real a, b, c; } model { real inf = positive_infinity(); target += " + expression + "; }"
	program, err := stan.Compile("model", source, nil)
	if err != nil {
		return nil, err
	}
	model, err := program.Bind(ctx, stan.Data{}, stan.Config{})
	if err != nil {
		return nil, err
	}
	return model.Density(ctx, false)
}

func density(t testing.TB, expression string) *stan.Density {
	t.Helper()
	d, err := compile(t.Context(), expression)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// evaluate returns an expression's value followed by its gradient.
func evaluate(t *testing.T, d *stan.Density) []float64 {
	t.Helper()
	result := make([]float64, 1+len(point))
	var err error
	if result[0], err = d.Gradient(result[1:], point); err != nil || math.IsInf(result[0], 0) || math.IsNaN(result[0]) {
		t.Fatalf("error %v; rejection %s", err, d.Rejection(point))
	}
	return result
}

// agree checks an expression's value and gradient against those of its closed form.
func agree(t *testing.T, expression, closed string, tolerance float64) {
	t.Run(expression, func(t *testing.T) {
		got, want := evaluate(t, density(t, expression)), evaluate(t, density(t, closed))
		for i := range got {
			if !(math.Abs(got[i]-want[i]) <= tolerance*(1+math.Abs(want[i]))) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}

func TestODEs(t *testing.T) {
	for _, method := range []string{"rk45", "ckrk", "adams", "bdf"} {
		for _, c := range [][3]string{
			{"decay, [b]', c, {a, 2, 2, b + 3}", "a)[4, 1]", "b * exp(-a * (b + 3 - c))"},
			{"decay, [2, b]', 0, {a, 2}", "1)[1]", "(2 + b) * exp(-a)"},
			{"decay, [0]', 0, {1}", "a)[1, 1]", "0 * a"},
			{"spring, [b, 0]', 0, {3.3, 20}", "(4, a))[, 1][1]", "b * cos(2 * a * 3.3)"},
			{"growth, [c]', 0, {5}", "a, b)[1, 1]", "b / (1 + (b / c - 1) * exp(-5 * a))"},
			// At an equilibrium only the sensitivities move, so they must have a say in the step size.
			{"growth, [b]', 0, {5}", "a, 1.3)[1, 1]", "1.3 / (1 + (1.3 / b - 1) * exp(-5 * a))"},
			{"pulled, [b]', 0, {2}", "a)[1, 1]", "sin(2) + b * exp(-2 * a)"},
			{"looping, [b]', 0, {2}", "a)[1, 1]", "b * exp(-2 * a)"},
		} {
			for _, tolerance := range []float64{1e-5, 1e-10} {
				agree(t, fmt.Sprintf("ode_%s_tol(%s, %g, %[3]g, 100000, %s", method, c[0], tolerance, c[1]), c[2], 200*tolerance)
			}
		}
		agree(t, "ode_"+method+"(switched, [b]', 0, {2}, a)[1, 1]", "(a + b) * exp(-1)", 1e-4)
		agree(t, "ode_"+method+"(guarded, [b]', 0, {2e-3}, 2000 * a)[1, 1]", "b * exp(-4 * a)", 1e-5)
		agree(t, "ode_"+method+"(decay, [b]', 1e6, {1e6 + 2}, a)[1, 1]", "b * exp(-2 * a)", 1e-5)
		// A sine is an eigenvector of the second differences.
		agree(t, "ode_"+method+"(heat, b * sin(pi() * linspaced_vector(19, 1, 19) / 20), 0, {10}, a)[1, 10]", "b * exp(-20 * a * (1 - cos(pi() / 20)))", 1e-5)
		agree(t, "a * ode_"+method+"(decay, [1]', 0, {2}, 1)[1, 1]", "a * exp(-2)", 1e-5)
	}
	for _, name := range []string{"integrate_ode", "integrate_ode_rk45", "integrate_ode_adams", "integrate_ode_bdf"} {
		agree(t, name+"(older, {b}, 0, {1, 2}, {a}, {0.25}, {2})[2, 1]", "b * exp(-a)", 1e-5)
	}
	agree(t, "integrate_ode_rk45(older, {b}, 0, {2}, {a}, {0.25}, {2}, 1e-12, 1e-12, 1e3)[1, 1]", "b * exp(-a)", 1e-11)
}

func TestStiffODEsTakeFewSteps(t *testing.T) {
	agree(t, "ode_bdf_tol(pulled, [b]', 0, {10}, 1e-8, 1e-8, 1000, 1e7 * a)[1, 1]", "sin(10)", 1e-6)
	// Robertson's reactions at time 40, as tabulated for the test set of Hairer and Wanner (1996).
	got := evaluate(t, density(t, "ode_bdf_tol(robertson, [1, 0, 0]', 0, {40, 4e10}, 1e-9, 1e-12, 3000, a * 0.04 / 0.7)[1, 1]"))[0]
	if want := 0.7158270687; math.Abs(got-want) > 1e-7 {
		t.Errorf("Robertson's first species is %v, want %v", got, want)
	}
	// Van der Pol's oscillator from the same set, through two of its jumps.
	got = evaluate(t, density(t, "ode_bdf_tol(van_der_pol, [2, 0]', 0, {2}, 1e-8, 1e-8, 20000, a * 1e6 / 0.7)[1, 1]"))[0]
	if want := 1.7061677321; math.Abs(got-want) > 1e-5 {
		t.Errorf("Van der Pol's position is %v, want %v", got, want)
	}
}

func TestIntegrals(t *testing.T) {
	for _, name := range []string{"integrate_1d_double_exponential", "integrate_1d_gauss_kronrod"} {
		for _, c := range [][2]string{
			{"bell, -c, b, a, b", "Phi((b - a) / b) - Phi((-c - a) / b)"},
			{"bell, -inf, c, a, b", "Phi((c - a) / b)"},
			{"bell, c, inf, a, b", "1 - Phi((c - a) / b)"},
			{"bell, -inf, inf, a, b", "1"},
			{"bell, 0, inf, 30 * a, b", "1"},
			{"bell, c, c, a, b", "0"},
			{"moment, 0, inf, a", "6 / a^4"},
			{"heavy, -inf, inf, a", "pi() / a"},
			{"power, 1, b, 20 * a", "(b^(20 * a + 1) - 1) / (20 * a + 1)"},
		} {
			agree(t, name+"("+c[0]+")", c[1], 2e-8)
		}
	}
	agree(t, "integrate_1d_gauss_kronrod_tol(power, 0, b, 1, 0, 0, 30)", "b^31 / 31", 1e-14)
	agree(t, "integrate_1d_double_exponential(bell, 0, inf, 300 * a, b)", "1", 2e-8)
	agree(t, "integrate_1d_double_exponential(logistic_shape, -inf, inf, b)", "b", 2e-8)
	agree(t, "integrate_1d_double_exponential(beta_shape, 0, 1, c, a)", "beta(c, a)", 2e-8)
	agree(t, "integrate_1d_double_exponential(inner, 0, 1, a)", "1 / ((a + 1) * (a + 2))", 2e-8)
	agree(t, "a * integrate_1d_double_exponential_tol(jump, 0, 1, 0, 1e-3, 15)", "0.3 * a", 5e-3)
	agree(t, "integrate_1d(older_integrand, c, b, {a}, {3.0}, {2})", "a * (b^3 - c^3)", 2e-8)
	agree(t, "integrate_1d(older_integrand, 0, 1, {a}, {3.0}, {2}, 1e-13)", "a", 1e-13)
}

func TestRoots(t *testing.T) {
	for _, name := range []string{"solve_newton", "solve_powell"} {
		agree(t, name+"(circle, [1, c]', b, a)[2]", "a * b / sqrt(1 + a^2)", 1e-9)
		// From this far, Newton's full steps grow without end.
		agree(t, name+"(flat, [50]', a)[1]", "a", 1e-9)
		agree(t, name+"_tol(valley, [-1.2, 1]', 1e-10, 1e-12, 100, b)[2]", "b^2", 1e-9)
	}
	for _, name := range []string{"algebra_solver", "algebra_solver_newton"} {
		agree(t, name+"(older_system, [0, 0]', [a, b]', {2.0}, {3})[2]", "log(6 * b)", 1e-9)
		agree(t, name+"(older_system, [0]', [a]', {2.0}, {3}, 1e-8, 1e-8, 1e2)[1]", "log(6 * a)", 1e-9)
	}
}

func TestMapAndReduce(t *testing.T) {
	agree(t, "reduce_sum(part, {a, 5, b}, 1, c)", "c * (a + b) + 1", 1e-14)
	agree(t, "a + reduce_sum_static(part, rep_array(b, 0), 7, c)", "a", 1e-14)
	agree(t, "reduce_sum(part_lpdf, {a, b}, 1, c)", "normal_lpdf({a, b} | c, 1)", 1e-14)
	agree(t, "map_rect(shard, [a]', {[b]', [c]'}, {{2.0}, {3.0}}, {{1}, {2}})", "2 * a * b + 6 * a * c", 1e-14)
}

func TestRejections(t *testing.T) {
	for expression, want := range map[string]string{
		"ode_rk45_tol(pulled, [b]', 0, {10}, 1e-6, 1e-6, 500, 1e6 * a)": "limit of 500 steps",
		"ode_bdf_tol(decay, [b]', 0, {10}, 1e-9, 1e-9, 5, a)":           "limit of 5 steps",
		"ode_rk45(explosive, [b]', 0, {2})":                             "step size fell",
		"ode_bdf(explosive, [b]', 0, {2})":                              "step size fell",
		"ode_adams(refusing, [b]', 0, {2})":                             "too late",
		"ode_ckrk(decay, [b]', 0, {b, a}, a)":                           "ascending",
		"ode_rk45(decay, [b]', a, {a}, a)":                              "initial time is 0.7",
		"ode_rk45(decay, [log(-b)]', 0, {1}, a)":                        "initial state is NaN",
		"ode_rk45(decay, [b]', 0, {1}, log(-a))":                        "derivative at the initial time",
		"integrate_1d_double_exponential(power, b, a, c)":               "less than the upper limit",
		"integrate_1d_double_exponential(power, a, inf, -1)":            "may be infinite",
		"integrate_1d_double_exponential(power, 0, a, -1)":              "may be infinite",
		"integrate_1d_double_exponential(root_of, -a, b)":               "not finite at",
		"integrate_1d_double_exponential(jump, 0, a)":                   "estimated error",
		"integrate_1d_gauss_kronrod(power, 0, a, -0.9)":                 "estimated error",
		"solve_newton(rootless, [a]')":                                  "function's norm",
		"solve_powell(rootless, [a]')":                                  "no solution",
		"solve_powell_tol(valley, [-1.2, 1]', 1e-10, 1e-12, 2, b)":      "limit of 2 steps",
	} {
		if got := density(t, expression).Rejection(point); !strings.Contains(got, want) {
			t.Errorf("%s gave the rejection %q, want %q", expression, got, want)
		}
	}
}

func TestFaultsThatEndTheRun(t *testing.T) {
	for expression, want := range map[string]string{
		"ode_rk45(wrong, [a, b]', 0, {1})":                   "returns 3 values, but the initial state has 2",
		"ode_bdf(decay, rep_vector(1, 20000), 0, {1}, a)":    "past the limit",
		"map_rect(shard, [a]', {[b]'}, {{2.0}}, {{1}, {2}})": "must be equal",
		// This would take hours, and is interrupted.
		"ode_rk45_tol(spring, [b, 0]', 0, {1e9}, 1e-9, 1e-9, 2000000000, (1, a))": "",
	} {
		ctx, cancel := context.WithCancel(t.Context())
		d, err := compile(ctx, expression)
		if want == "" {
			time.AfterFunc(10*time.Millisecond, cancel)
		}
		if err == nil {
			_, err = d.Gradient(make([]float64, 3), point)
		}
		cancel()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave the error %v, want %q", expression, err, want)
		}
	}
}

var timed = map[string]string{
	"rk45":    "ode_rk45_tol(predators, [30 * b, 20 * c]', 0, linspaced_array(20, 1, 20), 1e-5, 1e-3, 500, [a, a / 25, b / 1.5, c / 8]')[20]",
	"ckrk":    "ode_ckrk(predators, [30 * b, 20 * c]', 0, {20}, [a, a / 25, b / 1.5, c / 8]')[1]",
	"adams":   "ode_adams(predators, [30 * b, 20 * c]', 0, {20}, [a, a / 25, b / 1.5, c / 8]')[1]",
	"bdf":     "ode_bdf(robertson, [1, 0, 0]', 0, {40}, a / 20)[1]",
	"tanh":    "integrate_1d_double_exponential(bell, c, inf, a, b)",
	"kronrod": "integrate_1d_gauss_kronrod(bell, c, inf, a, b)",
	"newton":  "solve_newton(circle, [1, 1]', b, a)",
	"powell":  "solve_powell(circle, [1, 1]', b, a)",
}

func TestAGradientAllocatesNothingAndRepeats(t *testing.T) {
	for name, expression := range timed {
		d, gradient, other := density(t, expression), make([]float64, 3), []float64{1, 1, 0.5}
		first := evaluate(t, d)
		if n := testing.AllocsPerRun(2, func() { _, _ = d.Gradient(gradient, other) }); n > 0 {
			t.Errorf("%s allocates %v times", name, n)
		}
		if again := evaluate(t, d); fmt.Sprint(again) != fmt.Sprint(first) {
			t.Errorf("%s gave %v, and after another point %v", name, first, again)
		}
	}
}

func BenchmarkGradient(b *testing.B) {
	for name, expression := range timed {
		d, gradient := density(b, expression), make([]float64, 3)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if lp, err := d.Gradient(gradient, point); err != nil || math.IsInf(lp, 0) {
					b.Fatal(lp, err)
				}
			}
		})
	}
}
