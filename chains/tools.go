package chains

import (
	"cmp"
	"slices"
	"strings"
)

// tool says what one sampler calls the columns that are no variables. Headings are in lower case.
// Many of them could be a model's own names, so they count only in a table that bears one of the
// tool's marks.
type tool struct {
	name string
	// A table is the tool's if it has all the headings of one of the marks,
	marks [][]string
	// or if its first column has the heading counter and counts up.
	counter string

	chain, draw string
	// warmup is true in the rows of the warm-up, and weight says how often a row counts.
	warmup, weight string
	sampler        []string
	// keepsBurnIn says that the tool writes its burn-in like any other draw.
	keepsBurnIn bool
}

var tools = []tool{
	{name: "BEAST", counter: "state", draw: "state", keepsBurnIn: true},
	{name: "BEAST 2", counter: "sample", draw: "sample", keepsBurnIn: true},
	{name: "MrBayes", counter: "gen", draw: "gen", keepsBurnIn: true},
	{name: "RevBayes", marks: [][]string{{"iteration", "replicate_id"}, {"iteration", "posterior", "likelihood", "prior"}},
		chain: "replicate_id", keepsBurnIn: true},
	{name: "Cobaya or GetDist", marks: [][]string{{"weight", "minuslogpost"}, {"weight", "minusloglike"}, {"weight", "-loglike"}, {"weight", "like"}},
		weight: "weight", keepsBurnIn: true},
	{name: "emcee", marks: [][]string{{"walker"}}, chain: "walker", draw: "step", keepsBurnIn: true},
	{name: "PyStan", marks: [][]string{{"warmup", "lp__"}, {"warmup", "divergent__"}, {"warmup", "chain", "draw"}, {"warmup", "chain", "iteration"}}, warmup: "warmup"},
	{name: "PyStan 3", counter: "draws", draw: "draws"},
	{name: "Turing", marks: [][]string{{"numerical_error"}, {"hamiltonian_energy"}, {"nom_step_size"}}, warmup: "is_adapt",
		sampler: []string{"lp", "logprior", "loglikelihood", "logjoint", "n_steps", "is_accept", "acceptance_rate", "log_density", "hamiltonian_energy",
			"hamiltonian_energy_error", "max_hamiltonian_energy_error", "tree_depth", "numerical_error", "step_size", "nom_step_size"}},
	{name: "NumPyro or PyMC", marks: [][]string{{"diverging"}, {"potential_energy", "num_steps"}, {"potential_energy", "accept_prob"}}, warmup: "tune",
		sampler: []string{"diverging", "energy", "potential_energy", "num_steps", "accept_prob", "mean_accept_prob", "adapt_state.step_size",
			"lp", "acceptance_rate", "step_size", "step_size_bar", "step_size_nom", "tree_depth", "n_steps", "reached_max_treedepth", "divergences",
			"energy_error", "max_energy_error", "index_in_trajectory", "largest_eigval", "smallest_eigval",
			"perf_counter_diff", "perf_counter_start", "process_time_diff", "mean_tree_accept", "tree_size", "model_logp"}},
	{name: "Stan", marks: [][]string{{"divergent"}}, sampler: []string{"divergent", "energy", "treedepth", "n_leapfrog", "stepsize", "accept_stat"}},
	{name: "BlackJAX", marks: [][]string{{"is_divergent"}},
		sampler: []string{"is_divergent", "is_turning", "is_accepted", "energy", "logdensity", "acceptance_rate", "num_integration_steps", "num_trajectory_expansions"}},
}

// Index columns that any table may have, the most trusted first. Those with a dot are the R package
// posterior's, those with underscores CmdStanPy's, "iter" is coda's, and the plurals are RStan's.
var (
	chainHeadings = []string{".chain", "chain__", "chain", "chains"}
	drawHeadings  = []string{".iteration", "iter__", ".draw", "draw__", "iteration", "draw", "iter", "iterations"}
)

// logWeightHeading is posterior's for the logarithms of importance weights.
const logWeightHeading = ".log_weight"

// The names that weights have until they are applied.
const (
	weightColumn    = "weight__"
	logWeightColumn = "log_weight__"
)

// isReserved reports whether a heading is one that no model would give a variable.
func isReserved(heading string) bool {
	return strings.HasPrefix(heading, ".") || strings.HasSuffix(heading, "__")
}

// samplerColumn names a sampler's record, as Stan does where the diagnostics look for it.
func samplerColumn(statistic string) string {
	switch statistic {
	case "diverging", "numerical_error", "is_divergent":
		return "divergent__"
	case "tree_depth", "depth", "num_trajectory_expansions":
		return "treedepth__"
	case "hamiltonian_energy":
		return "energy__"
	case "lp":
		return "log_posterior__" // since lp__ is a variable
	}
	return statistic + "__"
}

// isSamplers reports whether a column is one of the tool's records. Only the divergences, which must
// never go uncounted, are known in capitals too: a model may well have an Energy of its own.
func (t tool) isSamplers(heading string) bool {
	key := strings.ToLower(heading)
	return slices.Contains(t.sampler, key) && (key == heading || samplerColumn(key) == "divergent__")
}

// recognise returns the tool whose table has these headings, or the zero tool. counter is the
// heading of the first column if that counts up.
func recognise(headings map[string]int, counter string) tool {
	lacks := func(heading string) bool {
		_, ok := headings[heading]
		return !ok
	}
	var found tool
	for _, t := range tools {
		if counter != "" && t.counter == counter || slices.ContainsFunc(t.marks, func(mark []string) bool { return !slices.ContainsFunc(mark, lacks) }) {
			found = found.with(t)
		}
	}
	return found
}

// with joins the columns of two tools, for a table that was put together from both. A counter alone
// is a weak mark, so the tool with a counter then loses its name and its burn-in.
func (t tool) with(other tool) tool {
	if t.name != "" && t.counter == "" {
		t, other = other, t
	}
	other.chain, other.draw = cmp.Or(other.chain, t.chain), cmp.Or(other.draw, t.draw)
	other.warmup, other.weight = cmp.Or(other.warmup, t.warmup), cmp.Or(other.weight, t.weight)
	other.sampler = slices.Concat(other.sampler, t.sampler)
	return other
}
