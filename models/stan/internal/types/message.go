package types

import (
	"regexp"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func typeList(types []value.Type) string {
	const most = 30
	var names []string
	for _, t := range types[:min(len(types), most)] {
		names = append(names, t.String())
	}
	if len(types) > most {
		names = append(names, "...")
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// signatures lists a name's first signatures, one on a line, and explains the shorthands in them.
func (c *checker) signatures(name string) string {
	const most = 12
	var list []string
	for _, f := range c.functions[name] {
		list = append(list, f.signature())
	}
	for _, f := range builtin.Lookup(name) {
		for signature := range strings.SplitSeq(f.Signatures, ";") {
			list = append(list, name+withReturns(strings.TrimSpace(signature)))
		}
	}
	if len(list) > most {
		list = append(list[:most], "and others")
	}
	text := "\n  " + strings.Join(list, "\n  ")
	explanations := ""
	for _, shorthand := range shorthands {
		if regexp.MustCompile(`[( ]` + shorthand[0] + `[,)]`).MatchString(text) {
			explanations += "\n" + shorthand[0] + " stands for " + shorthand[1] + "."
		}
	}
	return text + explanations
}

var shorthands = [][2]string{
	{"reals", "a real, a vector, a row_vector or an array[] real"},
	{"ints", "an int or an array[] int"},
	{"vectors", "a vector, a row_vector or an array of either"},
	{"T", "any type"},
}

// withReturns turns the registry's "(real) int" into "(real) returns int".
func withReturns(signature string) string {
	return strings.Replace(signature, ") ", ") returns ", 1)
}

// otherDistributions has what R and BUGS call some distributions.
var otherDistributions = map[string]string{
	"dnorm": "normal, which takes a standard deviation", "gaussian": "normal", "dbern": "bernoulli", "dbin": "binomial", "dbinom": "binomial",
	"dpois": "poisson", "dunif": "uniform", "dexp": "exponential", "dt": "student_t", "t": "student_t", "dcat": "categorical",
	"laplace": "double_exponential", "half_normal": "normal, with a lower bound of 0", "half_cauchy": "cauchy, with a lower bound of 0",
}

// otherFunctions has what R, BUGS and Python call some functions.
var otherFunctions = map[string]string{
	"length": "num_elements", "len": "size", "nrow": "rows", "ncol": "cols", "ifelse": "the form a ? b : c", "c": "{a, b} or [a, b]'",
	"rep": "rep_vector or rep_array", "t": "the transposing quote, as in x'", "solve": "inverse, or A \\ b", "chol": "cholesky_decompose",
	"plogis": "inv_logit", "ilogit": "inv_logit", "expit": "inv_logit", "sigmoid": "inv_logit", "qlogis": "logit", "pnorm": "Phi", "qnorm": "inv_Phi",
	"cumsum": "cumulative_sum", "inprod": "dot_product", "dot": "dot_product", "diag": "diag_matrix or diagonal", "det": "determinant", "ln": "log",
	"dnorm": "normal_lpdf", "rnorm": "normal_rng", "runif": "uniform_rng", "rbinom": "binomial_rng", "rpois": "poisson_rng",
}

// suggest is syntax.Suggest, but first looks for what another language means by the name.
func suggest(name string, others map[string]string, candidates []string) string {
	if meant, ok := others[name]; ok {
		return "; did you mean " + meant + "?"
	}
	return syntax.Suggest(name, candidates)
}
