package posterior

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/manychain/manychain/engine/random"
)

const declarations = `
functions {
  int factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }
  real halved(real h) { if (h < 1) return h; return halved(h / 2); }
  vector clipped(vector v) { vector[3] c = v; if (v[1] > 1) return c; c[1] = 0; return c; }
  real ramp_lpdf(real y, real p) { return log(p) + (p - 1) * log(y); }
  real ramp_lcdf(real y, real p) { return p * log(y); }
  void add_lp(real h) { target += h; }
}
transformed data { array[3] int picks = {3, 1, 1}; }
parameters { real a; vector[3] x; matrix[2, 3] M; array[2, 2] vector[2] A; }
`

// The point has a = 5, x = (2, 3, 4), M = ((11, 12, 13), (21, 22, 23)) and A[i, j, k] = ijk.
var point = []float64{5, 2, 3, 4, 11, 21, 12, 22, 13, 23, 111, 112, 121, 122, 211, 212, 221, 222}

func TestStatementsMeanWhatTheManualSays(t *testing.T) {
	for statements, want := range map[string]float64{
		"target += M[2, 3] + A[2, 1, 2] + A[1][2][1];":                                           23 + 212 + 121,
		"target += M[, 2]' * [1, 10]' + M[2, picks] * x;":                                        232 + 23*2 + 21*7,
		"target += A[, 2, 1][2] + A[2:, 1][1][2] + size(x[3:2]);":                                221 + 212,
		"target += M[{2, 1}, 2:3][1, 2];":                                                        23,
		"vector[3] h = x; h[2:3] = h[1:2]; target += h' * [1, 10, 100]';":                        322,
		"vector[3] h = x; h[{3, 1, 2}] = h; target += h' * [1, 10, 100]';":                       243,
		"vector[3] h = x; h[picks] = [7, 8, 9]'; target += h' * [1, 10, 100]';":                  739,
		"array[2] int i = {2, 1}; i[i] = {5, 6}; target += 10 * i[1] + i[2];":                    65,
		"matrix[2, 3] H = M; H[1] = x'; H[, 3] *= 2; target += H[1, 3] + H[2, 3] + H[1, 1];":     56,
		"real h = 0; for (m in M) h = 2 * h + m; target += h;":                                   32*11 + 16*12 + 8*13 + 4*21 + 2*22 + 23,
		"for (i in 1:3) { if (x[i] < 2.5) continue; if (x[i] > 3.5) break; target += x[i]; }":    3,
		"int n = 2; for (i in 1:n) { n = 3; target += 1; }":                                      3,
		"real h = a; int n = 0; while (h > 1) { h /= 2; n += 1; } target += n + h;":              3.625,
		"target += halved(a) + factorial(4);":                                                    24.625,
		"target += clipped(x)[1] + clipped(x / 4)[1];":                                           2,
		"int n = a > 0 ? 2 : 3; vector[n] h = x[1:n]; target += h;":                              5,
		"real b = 1; real c = a; (b, c) = (c, b); target += 10 * b + c;":                         51,
		"array[2] tuple(int, vector[3]) t = {(1, x), (2, -x)}; t[2].2[1] = a; target += t[2].2;": -2,
		"target += a; add_lp(target()); target += is_nan(rep_vector(0, 1)[1]);":                  10,
		"real h; int k; target += is_nan(h) + (k < -2e9);":                                       2,
		"0.25 ~ ramp(x[1]) T[, 0.5];":                                                            math.Log(2),
		"[1, 2]' ~ exponential(x[1:2]) T[0.5, 3];":                                               math.Log(6) - 8 - math.Log((math.Exp(-1)-math.Exp(-6))*(math.Exp(-1.5)-math.Exp(-9))),
		"{1, 2} ~ poisson(x[1]) T[1, ];":                                                         math.Log(4) - 4 - 2*math.Log(1-math.Exp(-2)),
		"1 ~ bernoulli(0); target += a;":                                                         5,
	} {
		for _, plain := range []bool{false, true} {
			target := mustBind(t, declarations+"model { "+statements+" }", nil, Options{Plain: plain})
			if got := target.evaluate(point)[len(point)]; !(math.Abs(got-want) < 1e-12*math.Abs(want)) {
				t.Errorf("%s gives %v (plain: %t, %v), not %v", statements, got, plain, target.Err(), want)
			}
		}
	}
}

func TestOnlyTheFunctionThatNeedsItIsInterpreted(t *testing.T) {
	target := compareWithPlain(t, `functions {
		  real series(vector x, vector w, int k) {
		    real sum = 0, term = x[k];
		    if (x[1] > 1) reject("too large");
		    while (abs(term) > 1e-3) { sum += w[k] * term; term *= inv_logit(x[2]); }
		    return sum;
		  }
		}
		parameters { vector[2] x; }
		model { vector[2] w = [1, 2]'; for (k in 1:2) { if (x[2] < 1) target += square(series(x, w, k)); w[2] = 5; } }`, nil)
	notes, err := target.Obstacles(t.Context())
	if !target.isCompiled() || err != nil || len(notes) != 1 || !strings.Contains(notes[0], "line 5") {
		t.Errorf("the notes are %q, and the error is %v", notes, err)
	}
	if at := []float64{2, 0}; !math.IsNaN(target.evaluate(at)[2]) || !strings.Contains(target.Rejection(at), "line 4: too large") {
		t.Errorf("the function's rejection is %q", target.Rejection(at))
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for statements, want := range map[string]string{
		"target += x[4];":                            "the index is 4, but x has only the indices 1 to 3",
		"target += M[1, a > 0 ? 7 : 1];":             "the index is 7, but M has only the indices 1 to 3 in dimension 2",
		"if (a > 0) target += x[0];":                 "the index is 0",
		"vector[2] h = x;":                           "the left side has size 2, but the right side has size 3",
		"vector[-1] h;":                              "a size is -1",
		"if (a > 0) fatal_error(\"a is \", a, M);":   "a is 5[[11,12,13],[21,22,23]]",
		"target += {x, x[1:2]};":                     "must have the same sizes",
		"target += factorial(100000) + halved(1e0);": "nested too deeply",
	} {
		target, err := bind(t.Context(), declarations+"model {\n"+statements+"\n}", nil, Options{})
		if err == nil {
			target.evaluate(point)
			err = target.Err()
		}
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "test.stan, line ") {
			t.Errorf("%s gives the error %v, not one with %q", statements, err, want)
		}
	}
}

func TestRejectionsAreCountedByLine(t *testing.T) {
	target := mustBind(t, "parameters { real s; }\nmodel {\n1 ~ normal(0, s);\n}", nil, Options{})
	for _, s := range []float64{-1, 2, -3} {
		if got := target.evaluate([]float64{s})[1]; math.IsNaN(got) != (s < 0) {
			t.Errorf("the density at %v is %v", s, got)
		}
	}
	list := target.Rejections()
	if len(list) != 1 || list[0].Count != 2 || list[0].Place != "test.stan, line 3" || !strings.Contains(list[0].Message, "-3") {
		t.Errorf("the rejections are %+v", list)
	}
	if list := target.Rejections(); list != nil || target.Err() != nil {
		t.Errorf("the rejections are then %+v, and the error %v", list, target.Err())
	}
}

func TestANaNBreaksABoundEvenIfItIsNotUsed(t *testing.T) {
	target := compareWithPlain(t, "parameters { real a; } transformed parameters { real<lower=0> unused = abs(log(a)); }", nil)
	if below, above := target.evaluate([]float64{-1})[1], target.evaluate([]float64{2})[1]; !math.IsNaN(below) || above != 0 {
		t.Errorf("the log density is %v below 0, and %v above", below, above)
	}
}

func TestAnEndlessLoopCanBeStopped(t *testing.T) {
	for _, source := range []string{"transformed data { while (1) { } }", "parameters { real a; } model { while (a == a) { } }"} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		target, err := bind(ctx, source, nil, Options{})
		if err == nil {
			target.evaluate([]float64{0})
			err = target.Err()
		}
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s ends with %v", source, err)
		}
	}
}

func TestTheSearchLeavesAnEndlessLoopInAnInterpretedFunction(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
	defer cancel()
	target, err := bind(ctx, "functions { real f(real x) { while (x > 40) { } return x; } } parameters { real a; } model { target += f(a); }", nil, Options{})
	if err != nil {
		t.Fatal(err)
	}
	target.Explore([]float64{0})
	if near, far := target.evaluate([]float64{1})[1], target.evaluate([]float64{50})[1]; near != 1 || !math.IsNaN(far) || ctx.Err() != nil {
		t.Errorf("the log density is %v near by and %v far off, where it ended with %v", near, far, target.Err())
	}
}

func TestColumnsAreInStansOrder(t *testing.T) {
	target := mustBind(t, `parameters { array[2] vector[2] A; array[2] tuple(real<lower=0>, real) t; }
		transformed parameters { real left = 1; real kept = 2; }
		generated quantities { real<lower=0> bounded = A[1, 1]; }`, nil, Options{Keep: func(column string) bool { return column != "left" }})
	names := []string{"A[1,1]", "A[2,1]", "A[1,2]", "A[2,2]", "t[1]:1", "t[1]:2", "t[2]:1", "t[2]:2", "kept", "bounded"}
	at, want, draw := []float64{11, 12, 21, 22, 0, 5, 0, 6}, []float64{11, 21, 12, 22, 1, 5, 1, 6, 2, 11}, make([]float64, len(names))
	target.Generate(draw, at, random.New(1, 0))
	if !slices.Equal(target.Names, names) || !slices.Equal(draw, want) {
		t.Errorf("the columns are %v, with the values %v", target.Names, draw)
	}
	back := make([]float64, len(at))
	if !target.Locate(back, draw) || !slices.Equal(back, at) {
		t.Errorf("the draw leads back to %v", back)
	}
	at[0] = -1
	target.Generate(draw, at, random.New(1, 0))
	if draw[0] != -1 || draw[8] != 2 || !math.IsNaN(draw[9]) || len(target.Rejections()) != 1 {
		t.Errorf("a generated quantity outside its bounds gives the draw %v", draw)
	}
}

func TestPrintingIsLimited(t *testing.T) {
	var printed strings.Builder
	target := mustBind(t, `parameters { real a; } model { if (a > 0) print("a=", a, {1, 2}); }`, nil, Options{Print: &printed})
	for i := range 4 * mostPrinted {
		target.evaluate([]float64{float64(i%2) - 0.5})
	}
	if lines := strings.Split(printed.String(), "\n"); len(lines) != mostPrinted+2 || lines[0] != "a=0.5[1,2]" || !target.isCompiled() {
		t.Errorf("%d lines are printed, from %q on", len(lines)-1, lines[0])
	}
}
