package builtin

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// parseCall reads a function's name and its scalar arguments, as in "pow 1.5 2".
func parseCall(t *testing.T, text string) (name string, args []value.Value) {
	t.Helper()
	words := strings.Fields(text)
	for _, word := range words[1:] {
		n, err := strconv.Atoi(word)
		if err == nil {
			args = append(args, intArg(n))
		} else {
			args = append(args, realArg(parseFigure(t, word)))
		}
	}
	return words[0], args
}

func parseFigure(t *testing.T, word string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(word, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func evaluateText(t *testing.T, text string) float64 {
	t.Helper()
	name, args := parseCall(t, text)
	return evaluate(t, name, args...)[0]
}

func relativelyClose(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || !math.IsInf(want, 0) && math.Abs(got-want) <= tolerance*math.Abs(want)
}

// forEachReference visits the calls of a file of reference figures.
func forEachReference(t *testing.T, visit func(t *testing.T, name string, args []value.Value, want float64)) {
	text, err := os.ReadFile("testdata/scalar_references.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		call, figure, found := strings.Cut(strings.TrimSpace(line), " = ")
		if found {
			t.Run(call, func(t *testing.T) {
				name, args := parseCall(t, call)
				visit(t, name, args, parseFigure(t, figure))
			})
		}
	}
}

func TestScalarFunctionsMatchReferences(t *testing.T) {
	forEachReference(t, func(t *testing.T, name string, args []value.Value, want float64) {
		got := evaluate(t, name, args...)[0]
		if !relativelyClose(got, want, 2e-11) {
			t.Errorf("got %.17g, want %.17g", got, want)
		}
		checkGradient(t, name, args...)
	})
}

// replay evaluates a symbolic graph at a point, in a plain one.
func replay(symbolic *ir.Graph, of ir.Scalar, point []float64) (*ir.Graph, ir.Scalar) {
	g := ir.NewPlain()
	results := make([]ir.Scalar, len(symbolic.Nodes))
	find := func(s ir.Scalar) ir.Scalar {
		if s.IsConst() {
			return s
		}
		return results[s.ID()]
	}
	for id, n := range symbolic.Nodes {
		switch n.Op {
		case ir.OpInput:
			results[id] = g.Input(point[n.Index])
		case ir.OpApply:
			results[id] = g.Apply(symbolic.Functions[n.Index], find(n.Args[0]), find(n.Args[1]), find(n.Args[2]))
		case ir.OpCall:
			call := symbolic.Calls[n.Index]
			in := slices.Clone(call.In)
			for i := range in {
				in[i] = find(in[i])
			}
			copy(results[id+1:], g.Call(call.Routine, in))
		case ir.OpResult:
		default:
			results[id] = g.Operation(n.Op, find(n.Args[0]), find(n.Args[1]), find(n.Args[2]))
		}
	}
	for _, check := range symbolic.Checks {
		g.Check(find(check.Value), ir.Domain{Low: check.Low, High: check.High}, "a checked value")
	}
	return g, find(of)
}

// A symbolic graph holds both sides of every branch, and other formulas where an argument is constant.
func TestScalarFunctionsAgreeOnSymbolicGraphs(t *testing.T) {
	forEachReference(t, func(t *testing.T, name string, args []value.Value, want float64) {
		plain := ir.NewPlain()
		gradient := gradientOf(plain, addCall(plain, name, withInputs(args, plain.Input)...).Scalars[0])
		for varied := 1; varied < 1<<len(gradient); varied++ {
			symbolic, count := ir.NewSymbolic(), 0
			var point, slopes []float64
			inputs := withInputs(args, func(x float64) ir.Scalar {
				count++
				if varied>>(count-1)&1 == 0 {
					return ir.Const(x)
				}
				point, slopes = append(point, x), append(slopes, gradient[count-1])
				return symbolic.Input(0)
			})
			g, result := replay(symbolic, addCall(symbolic, name, inputs...).Scalars[0], point)
			if !relativelyClose(g.Value(result), want, 2e-11) {
				t.Errorf("varying %b: got %.17g, want %.17g", varied, g.Value(result), want)
			}
			got := gradientOf(g, result)
			if !slices.EqualFunc(got, slopes, func(a, b float64) bool { return relativelyClose(a, b, 1e-9) || math.Abs(a-b) < 1e-14 }) {
				t.Errorf("varying %b: the gradient is %v, but plainly %v", varied, got, slopes)
			}
		}
	})
}

func TestScalarFunctionsAreExactWhereProgramsRelyOnIt(t *testing.T) {
	for line := range strings.SplitSeq(`add 2 3 = 5; subtract 2 3 = -1; multiply -4 0 = 0; divide -7 2 = -3; divide -1 2 = 0; divide 7.0 2 = 3.5;
		modulus -7 3 = -1; modulus 7 -3 = 1; modulus -6 3 = 0; minus 0 = 0; plus 3 = 3; abs -3 = 3; fabs -2.5 = 2.5; min 2 5 = 2; max 2 5.5 = 5.5;
		elt_multiply 2 3 = 6; elt_divide 7 2 = 3; elt_pow 2 3 = 8; to_int -3.9 = -3; to_int -0.5 = 0; pow 2 -1 = 0.5; pow -2 5 = -32; pow 0 0 = 1;
		pow 10 15 = 1e15; pow -8.0 0.5 = nan; exp2 10 = 1024; ldexp 0.75 4 = 12; log2 8 = 3; log10 1000 = 3; log10 1e15 = 15; cbrt -27 = -3;
		choose 7 3 = 35; choose 3 7 = 0; choose 33 16 = 1166803110; choose 2147483647 1 = 2147483647; lchoose 5 0 = 0; lchoose 5 5 = 0; lchoose 5 6 = -inf;
		tgamma 6 = 120; rising_factorial 3 4 = 360; falling_factorial 3 4 = 0; round -2.5 = -3; floor -2.5 = -3; ceil 2.5 = 3; trunc -2.5 = -2;
		step 0 = 1; step nan = 1; int_step 0 = 0; int_step nan = 0; is_nan nan = 1; is_nan inf = 0; is_inf -inf = 1; fmin nan 2 = 2; fmax 2 nan = 2;
		fdim 1 2 = 0; logical_lt 1 2 = 1; logical_lte 2 2 = 1; logical_gt 1 2 = 0; logical_gte 1 2 = 0; logical_eq nan nan = 0; logical_neq nan nan = 1;
		logical_and 2 3 = 1; logical_and 2 0 = 0; logical_or 0 3 = 1; logical_or 0 0 = 0; logical_negation 2 = 0; if_else 0 1.5 2.5 = 2.5;
		lmultiply 0 0 = 0; multiply_log 0 0 = 0; binomial_coefficient_log 4 0 = 0; log_diff_exp 1 1 = -inf; log_diff_exp -inf -inf = -inf;
		log_diff_exp 1 -inf = 1; log_diff_exp 1 2 = nan; log_sum_exp -inf -inf = -inf; log_mix 0 1.0 2.0 = 2; log_mix 1 1.0 -inf = 1; log1p nan = nan;
		tanh inf = 1; tanh -800 = -1; Phi 0 = 0.5; Phi inf = 1; Phi -inf = 0; inv_Phi 0 = -inf; inv_Phi 0.5 = 0; erf inf = 1; erfc 0 = 1;
		gamma_p 2 0 = 0; gamma_q 2 inf = 0; inc_beta 2 3 0 = 0; inc_beta 2 3 1 = 1; inv_inc_beta 2 3 1 = 1; lambert_w0 0 = 0; machine_precision = 0x1p-52;
		bernoulli_lpmf 1 1 = 0; binomial_lpmf 3 3 1 = 0; binomial_lpmf 0 0 0.3 = 0; binomial_lpmf 1 3 0 = -inf; poisson_lpmf 0 0 = 0; poisson_log_lpmf 0 -inf = 0;
		bernoulli_logit_lpmf 1 inf = 0; beta_binomial_lpmf 4 3 1 1 = -inf; uniform_lpdf 3 0 1 = -inf; lognormal_lpdf 0 0 1 = -inf; inv_gamma_lpdf -1 1 1 = -inf;
		pareto_lpdf 1 2 1 = -inf; weibull_lpdf 0 1 1 = 0; weibull_lpdf 0 2 1 = -inf; beta_lpdf 0 1 1 = 0; normal_lcdf inf 0 1 = 0; normal_lccdf inf 0 1 = -inf;
		gamma_lccdf 0 2 3 = 0; gamma_cdf inf 2 3 = 1; poisson_lcdf -1 2 = -inf; poisson_lccdf -1 2 = 0; poisson_cdf 3 0 = 1; binomial_lccdf 3 3 0.5 = -inf;
		binomial_cdf 1 3 1 = 0; bernoulli_cdf 1 0.3 = 1; uniform_cdf 3 0 1 = 1; beta_cdf 1 2 3 = 1; yule_simon_cdf 0 2 = 0; discrete_range_cdf 6 1 6 = 1`, ";") {
		call, figure, _ := strings.Cut(line, " = ")
		got, want := evaluateText(t, call), parseFigure(t, figure)
		negativeZeroInt := got == 0 && math.Signbit(got) && slices.Contains([]string{"multiply", "divide", "modulus", "minus", "to_int"}, strings.Fields(call)[0])
		if !relativelyClose(got, want, 0) || negativeZeroInt {
			t.Errorf("%s is %v, want %v", strings.TrimSpace(call), got, want)
		}
	}
}

func TestScalarFunctionsRefuseBadArguments(t *testing.T) {
	for call, want := range map[string]string{
		"divide 1 0":                   "divided by 0",
		"modulus 1 0":                  "divided by 0",
		"multiply 100000 100000":       "use reals",
		"divide -2147483648 -1":        "use reals",
		"to_int nan":                   "the argument is NaN",
		"choose 100 50":                "use lchoose",
		"log1m 2":                      "must be 1 or less",
		"inv_Phi 1.5":                  "from 0 to 1",
		"log_mix 1.5 0 0":              "the mixing proportion is 1.5",
		"lambert_wm1 1":                "from -1/e to 0",
		"hypergeometric_2F1 1 1 1 2":   "does not converge",
		"normal_lpdf 0 0 -1":           "the scale is -1, but must be positive",
		"normal_lpdf nan 0 1":          "the variate is NaN",
		"normal_rng inf 1":             "the location is +Inf",
		"gamma_lpdf 0 1 1":             "the variate is 0",
		"gamma_lcdf -1 1 1":            "the variate is -1",
		"bernoulli_lpmf 2 0.5":         "0 or 1",
		"binomial_lpmf 4 3 0.5":        "the number of trials less the number of successes is -1",
		"uniform_lpdf 0 1 1":           "the upper bound less the lower is 0",
		"poisson_rng 1e10":             "fits in an int",
		"wiener_lpdf 0.2 1 0.3 0.5 0":  "less the non-decision time",
		"hypergeometric_lpmf 0 12 5 6": "the population's size less",
	} {
		name, args := parseCall(t, call)
		fault := rejection(name, args...)
		if fault == nil || fault.Kind != ir.Rejected || !strings.Contains(fault.Message, want) {
			t.Errorf("%s: got %v, want a rejection with %q", call, fault, want)
		}
	}
}

func TestPowerOfZeroHasDerivatives(t *testing.T) {
	for _, point := range [][]float64{{0, 2.3}, {0, 2}} {
		for _, base := range []unaryFormula{(*ir.Graph).Abs, func(_ *ir.Graph, x ir.Scalar) ir.Scalar { return x }} {
			symbolic := ir.NewSymbolic()
			g, result := replay(symbolic, power(symbolic, base(symbolic, symbolic.Input(0)), symbolic.Input(0)), point)
			gradient := gradientOf(g, result)
			if g.Value(result) != 0 || gradient[0] != 0 || gradient[1] != 0 {
				t.Errorf("at %v the power is %v, with the gradient %v", point, g.Value(result), gradient)
			}
		}
	}
}

func TestElementwiseTypes(t *testing.T) {
	for signature, want := range map[string]string{
		"exp (array[,] int)":                       "array[,] real",
		"exp (array[] matrix)":                     "array[] matrix",
		"abs (array[] int)":                        "array[] int",
		"minus (array[] vector)":                   "array[] vector",
		"pow (int, int)":                           "real",
		"pow (int, row_vector)":                    "row_vector",
		"pow (array[] int, array[] real)":          "array[] real",
		"pow (vector, row_vector)":                 "",
		"pow (vector, array[] real)":               "",
		"bessel_first_kind (array[,] int, matrix)": "matrix",
		"bessel_first_kind (array[] int, matrix)":  "",
		"bessel_first_kind (real, real)":           "",
		"choose (array[] int, int)":                "array[] int",
		"add (int, int)":                           "int",
		"add (int, matrix)":                        "matrix",
		"add (vector, row_vector)":                 "",
		"add (array[] real, real)":                 "",
		"divide (real, vector)":                    "vector",
		"normal_rng (int, real)":                   "real",
		"poisson_rng (vector)":                     "array[] int",
		"normal_lpdf (matrix, real, real)":         "",
		"poisson_lpmf (real, real)":                "",
	} {
		name, list, _ := strings.Cut(signature, " ")
		words, _ := splitList(list)
		var args []value.Type
		for _, word := range words {
			args = append(args, parseType(word, value.Type{}))
		}
		f, result := Resolve(name, args)
		if (f == nil) != (want == "") || f != nil && result.String() != want {
			t.Errorf("%s gives %v, want %q", signature, result, want)
		}
	}
}

func TestElementwiseValues(t *testing.T) {
	got := evaluate(t, "subtract", intArg(10), vectorArg(1, 2, 3))
	if !slices.Equal(got, []float64{9, 8, 7}) {
		t.Errorf("10 − [1, 2, 3] is %v", got)
	}
	// An array runs row by row, and a matrix column by column.
	exponents := intsArg(0, 1, 2, 3, 4, 5)
	exponents.Dims = []int{2, 3}
	got = evaluate(t, "ldexp", value.NewMatrix(2, 3, slices.Repeat([]ir.Scalar{ir.One}, 6)), exponents)
	if !slices.Equal(got, []float64{1, 8, 2, 16, 4, 32}) {
		t.Errorf("ldexp of a matrix is %v", got)
	}
	fault := rejection("add", vectorArg(1, 2), vectorArg(1, 2, 3))
	if fault == nil || fault.Kind != ir.Fatal || !strings.Contains(fault.Message, "2 and 3") {
		t.Errorf("unequal sizes give %v", fault)
	}
	checkGradient(t, "fma", vectorArg(1, 2), vectorArg(-1, 3), realArg(0.5))
	checkGradient(t, "elt_divide", vectorArg(1, 2), vectorArg(-1, 3))
	checkGradient(t, "hypergeometric_3F2", vectorArg(1, 2, 0.5), vectorArg(1.5, 3), realArg(0.5))
	got = evaluate(t, "hypergeometric_pFq", vectorArg(), vectorArg(), realArg(1))
	if !relativelyClose(got[0], math.E, 1e-15) {
		t.Errorf("0F0(1) is %v, want e", got[0])
	}
}

func TestScalarCallsDoNotAllocate(t *testing.T) {
	for _, call := range []string{"add 1 2", "pow 1.5 2.3", "normal_lpdf 1.0 2.0 3.0", "neg_binomial_2_lpmf 3 2.0 3.0", "gamma_lcdf 1.0 2.0 3.0"} {
		name, args := parseCall(t, call)
		f, _ := Resolve(name, typesOfArgs(args))
		g, x := ir.NewPlain(), make([]ir.Scalar, len(args))
		allocations := testing.AllocsPerRun(10, func() {
			g.Reset()
			for i, arg := range args {
				x[i] = g.Input(arg.Scalars[0].Float())
			}
			f.Scalar(g, x)
		})
		if allocations > 0 {
			t.Errorf("%s allocates %v times", call, allocations)
		}
	}
}

func TestRootOfScaledZeroHasAGradient(t *testing.T) {
	for _, exponent := range []float64{0.5, 1.5, 1.7} {
		g := ir.NewPlain()
		ratio := addCall(g, "divide", realArg(0), value.NewScalar(g, value.Real, g.Input(2)))
		result := addCall(g, "pow", ratio, realArg(exponent)).Scalars[0]
		if g.Value(result) != 0 || gradientOf(g, result)[0] != 0 {
			t.Errorf("(0 / x)^%v is %v, with the gradient %v", exponent, g.Value(result), gradientOf(g, result))
		}
	}
}
