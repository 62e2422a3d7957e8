package posterior

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/manychain/manychain/engine/random"
)

// writer makes random programs whose course depends on the parameters in every way that it can.
type writer struct {
	rand       *random.Stream
	counters   []string // of the loops around the statement at hand
	inFunction bool
	names      int
}

func (w *writer) pick(choices ...string) string { return choices[w.rand.IntN(len(choices))] }

// fill replaces each marker in a template by a random piece of its kind.
func (w *writer) fill(template string, depth int) string {
	var text strings.Builder
	for _, letter := range template {
		switch letter {
		case '®':
			text.WriteString(w.real(depth - 1))
		case '©':
			text.WriteString(w.fill(w.pick("® > ®", "® < 0.3", "® > 0.1 && ® < 0.9", "® > 0.2 || ¡ == 2", "!(® > 0.4)", "¡ > 1"), depth))
		case '¡':
			text.WriteString(w.pick(append([]string{"1", "2", "3", "k"}, w.counters...)...))
		case '¶':
			text.WriteString(w.statement(depth - 1))
		case '×':
			text.WriteString(w.fill(w.pick("x", "v", "v[{¡, ¡, ¡}]", "x .* v", "inv_logit(v)", "M[¡]'", "M[, ¡]", "M * x", "(a > b ? x : v)"), depth))
		default:
			text.WriteRune(letter)
		}
	}
	return text.String()
}

func (w *writer) real(depth int) string {
	if depth <= 0 {
		return w.fill(w.pick("a", "b", "h", "x[¡]", "v[¡]", "M[¡, ¡]", "0.73", "¡"), 0)
	}
	choices := []string{"(® + ®)", "(® - ®)", "(® * ®)", "(® / (1 + square(®)))", "log1p_exp(®)", "tanh(®)", "(© ? ® : ®)",
		"(a > 0 ? sqrt(a) : log(-a))", "log_sum_exp(®, ®)", "dot_product(×, ×)", "normal_lpdf(® | ®, 2)", "®"}
	if !w.inFunction {
		choices = append(choices, "f(®, ®, ×)")
	}
	return w.fill(w.pick(choices...), depth)
}

func (w *writer) statement(depth int) string {
	choices := []string{"h = tanh(®);", "h += sin(®);", "v[¡] = tanh(®);", "M[¡, ¡] = sin(®);", "v = tanh(×);", "v[{¡, ¡}] = v[2:3];",
		"M[¡] = tanh(×)';", "k = © ? ¡ : 3;"}
	if w.inFunction {
		choices = append(choices, "if (©) return ®;")
	} else {
		choices = append(choices, "target += ®;", "® ~ normal(®, 1.5);", "× ~ student_t(4, ®, 2);", "if (a > 1.1 && (©)) reject(\"no\");", "if (b > 0) 1 ~ exponential(b);")
	}
	if len(w.counters) > 0 {
		choices = append(choices, "if (©) break;", "if (©) continue;")
	}
	if depth <= 0 || w.rand.IntN(4) == 0 {
		return w.fill(w.pick(choices...), 3)
	}
	if w.rand.IntN(3) > 0 {
		return w.fill(w.pick("if (©) { ¶ ¶ }", "if (©) { ¶ } else { ¶ ¶ }", "{ ¶ ¶ }"), depth)
	}
	w.names++
	counter := fmt.Sprint("i", w.names)
	w.counters = append(w.counters, counter)
	defer func() { w.counters = w.counters[:len(w.counters)-1] }()
	return w.fill(strings.ReplaceAll("for (@ in 1:3) { real t@ = ®; ¶ t@ *= h; ¶ h += sin(t@); }", "@", counter), depth)
}

func randomProgram(seed int) string {
	const locals = "real h = 0.5; int k = 1; vector[3] v = x / 2; matrix[3, 3] M = x * x' / 3;\n"
	w := writer{rand: random.New(uint64(seed), 0), inFunction: true}
	function := w.fill("real f(real a, real b, vector x) {\n"+locals+"¶\n¶\nreturn ®; }", 3)
	w.inFunction = false
	return "functions { " + function + " }\nparameters { real a, b; vector[3] x; }\n" +
		w.fill("model { "+locals+"¶\n¶\n¶\ntarget += h + k * sum(v) + sum(M * x); }", 3)
}

func TestRandomProgramsAreCompiledRightly(t *testing.T) {
	for seed := range 300 {
		if source := randomProgram(seed); !compareWithPlain(t, source, nil).isCompiled() {
			t.Fatalf("this program is not compiled:\n%s", source)
		}
	}
}

func TestRandomProgramsHaveTheSlopesOfTheirDensities(t *testing.T) {
	const step = 1e-6
	for seed := range 60 {
		target, point := mustBind(t, randomProgram(seed), nil, Options{}), normals(seed, 5)
		results := target.evaluate(point)
		if math.IsNaN(results[5]) {
			continue
		}
		slopes := make([]float64, 5)
		for i, x := range point {
			point[i] = x + step
			slopes[i] = target.evaluate(point)[5]
			point[i] = x - step
			slopes[i] = (slopes[i] - target.evaluate(point)[5]) / (2 * step)
			point[i] = x
		}
		if !allClose(results[:5], slopes, 1e-5) {
			t.Errorf("the gradient is %v, and the slopes are %v\n%s", results[:5], slopes, randomProgram(seed))
		}
	}
}
