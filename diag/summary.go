// Package diag says whether MCMC draws can be trusted. [Summarize] gives each variable's statistics, as
// Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021) define them, and a verdict with its reasons.
// It knows no model and prints nothing. A statistic that is undefined is NaN, and null in JSON.
package diag

import (
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/text/nulljson"
)

// The thresholds of the verdict.
const (
	MaxRhat  = 1.01 // the largest R-hat that passes
	MinESS   = 400  // the least bulk or tail effective sample size that passes
	minDraws = 10   // in a chain, for R-hat and ESS to mean anything
	minEBFMI = findings.LeastEBFMI
)

// Summary is the diagnosis of a set of draws.
type Summary struct {
	Verdict Verdict `json:"verdict"`
	// Reasons lists what fails, then the notes.
	Reasons []Reason `json:"reasons"`
	Chains  int      `json:"chains"`
	// Draws counts one chain.
	Draws int `json:"draws"`
	// Seed is for the caller to set; nil if it is unknown.
	Seed    *uint64 `json:"seed"`
	Seconds Seconds `json:"seconds"`
	// MinESS is the effective sample size that the verdict asked for.
	MinESS float64 `json:"min_ess"`
	// IntervalLevel is the probability within each [Variable.Interval]; 0 if they have none.
	IntervalLevel float64 `json:"interval_level,omitempty"`
	// Superchains is [Options.Superchains].
	Superchains int `json:"superchains,omitempty"`
	// Labels is nil for draws without exchangeable components.
	Labels *Labels `json:"labels"`
	// Modes lists the modes, the heaviest first, if the run's model searched and found several.
	Modes []Mode `json:"modes,omitempty"`
	// HMC is nil for draws without Hamiltonian columns.
	HMC *HMC `json:"hmc,omitempty"`
	// MPSRF is Brooks and Gelman's (1998) multivariate scale reduction; nil without [Options.Classic].
	MPSRF *float64 `json:"mpsrf,omitempty"`
	// Variables describes the draws after relabelling, in their order.
	Variables []Variable `json:"variables"`
}

// MarshalJSON writes undefined statistics as null.
func (s Summary) MarshalJSON() ([]byte, error) { return nulljson.Marshal(s) }

// Variable returns the variable of that name, or nil.
func (s *Summary) Variable(name string) *Variable {
	for i := range s.Variables {
		if s.Variables[i].Name == name {
			return &s.Variables[i]
		}
	}
	return nil
}

// Seconds holds wall-clock times. Sampling is for the caller to set.
type Seconds struct {
	Sampling    float64 `json:"sampling"`
	Diagnostics float64 `json:"diagnostics"`
}

// Variable holds one variable's statistics.
type Variable struct {
	Name   string  `json:"name"`
	Mean   float64 `json:"mean"`
	SD     float64 `json:"sd"`
	Median float64 `json:"median"`
	// MAD is the median absolute deviation, scaled to equal the sd of a normal.
	MAD float64 `json:"mad"`
	// The 2.5%, 5%, 95% and 97.5% quantiles.
	Q025 float64 `json:"q2.5"`
	Q05  float64 `json:"q5"`
	Q95  float64 `json:"q95"`
	Q975 float64 `json:"q97.5"`
	// Interval is a central interval of another level, for the caller to set with [Summary.IntervalLevel].
	Interval *[2]float64 `json:"interval,omitempty"`
	// The Monte Carlo standard errors of Mean and SD.
	MCSEMean float64 `json:"mcse_mean"`
	MCSESD   float64 `json:"mcse_sd"`
	// Rhat is the rank-normalised split R-hat. It is +Inf where chains differ and none moves.
	Rhat float64 `json:"rhat"`
	// RhatRaw is Rhat before relabelling.
	RhatRaw float64 `json:"rhat_raw"`
	ESSBulk float64 `json:"ess_bulk"`
	ESSTail float64 `json:"ess_tail"`
	// RhatNested is nil without [Options.Superchains].
	RhatNested *float64 `json:"rhat_nested,omitempty"`
	// Classic is nil without [Options.Classic].
	*Classic
	// Generated marks a generated quantity, on which the verdict does not rest.
	Generated bool `json:"generated,omitempty"`
	// ExactMean and ExactSD are for the caller to set, where the posterior has a closed form.
	ExactMean *float64 `json:"exact_mean,omitempty"`
	ExactSD   *float64 `json:"exact_sd,omitempty"`
}

// MarshalJSON writes undefined statistics as null.
func (v Variable) MarshalJSON() ([]byte, error) { return nulljson.Marshal(v) }

// Classic holds the older statistics that R's coda gives, from whole chains.
type Classic struct {
	// PSRF is Gelman and Rubin's (1992) potential scale reduction, and PSRFUpper its 97.5% bound.
	PSRF      float64 `json:"psrf"`
	PSRFUpper float64 `json:"psrf_upper"`
	// Geweke has a z for each chain, which compares its first tenth with its last half.
	Geweke []float64 `json:"geweke"`
	// HPD95 is the shortest interval that holds 95% of the draws.
	HPD95 [2]float64 `json:"hpd95"`
}

// Labels says how exchangeable components behaved.
type Labels struct {
	// Variables names the families that were relabelled, and the weight if there is one.
	Variables []string `json:"variables"`
	// BetweenChains is true if the chains' commonest orders of the components differ.
	BetweenChains bool `json:"between_chains"`
	// WithinChains is true if some chain uses more than one order.
	WithinChains bool `json:"within_chains"`
	// Identified is false if components overlap or lie empty, so that their own statistics mean little.
	Identified bool `json:"identified"`
}

// HMC holds the diagnostics of Hamiltonian Monte Carlo.
type HMC struct {
	Divergences      int `json:"divergences"`
	MaxTreeDepthHits int `json:"max_treedepth_hits"`
	// EBFMI is each chain's energy Bayesian fraction of missing information (Betancourt, 2016).
	EBFMI []float64 `json:"ebfmi"`
}

// Verdict is the answer to "can these draws be trusted?".
type Verdict string

// The verdicts.
const (
	Converged           Verdict = "converged"
	ConvergedUpToLabels Verdict = "converged-up-to-labels" // once the components are aligned
	NotConverged        Verdict = "not-converged"
	Undetermined        Verdict = "undetermined" // too few draws or chains to tell, or nothing varies
)

// Passes reports whether the draws may be used.
func (v Verdict) Passes() bool { return v == Converged || v == ConvergedUpToLabels }

// Reason is one finding behind a verdict.
type Reason struct {
	Code Code `json:"code"`
	// Variables names those concerned, the worst first.
	Variables []string `json:"variables"`
	// Chains names the odd ones out, counting from 1, where some stand out.
	Chains []int `json:"chains"`
	// Message says in plain words what was seen and what to try.
	Message string `json:"message"`
}

// Code names a kind of reason.
type Code string

// The codes that fail a verdict.
const (
	CodeRhat            Code = "rhat"
	CodeESSBulk         Code = "ess-bulk"
	CodeESSTail         Code = "ess-tail"
	CodeStuck           Code = "stuck"
	CodeNonFinite       Code = "non-finite"
	CodeDuplicateChains Code = "duplicate-chains"
	CodeDivergences     Code = "divergences"
	CodeLowEBFMI        Code = "low-ebfmi"
	CodeMissedMode      Code = "missed-mode"
	CodeImproper        Code = "improper"
	CodeInterleaved     Code = "interleaved"
)

// The codes of notes.
const (
	CodeConstant            Code = "constant"
	CodeTooFewDraws         Code = "too-few-draws"
	CodeSingleChain         Code = "single-chain"
	CodeTruncated           Code = "truncated"
	CodeMaxTreeDepth        Code = "max-treedepth"
	CodeLabelsBetween       Code = "labels-between"
	CodeLabelsWithin        Code = "labels-within"
	CodeLabelsUnidentified  Code = "labels-unidentified"
	CodeLabelsSuspected     Code = "labels-suspected"
	CodeLabelsProved        Code = "labels-proved"
	CodeGeneratedQuantities Code = "generated-quantities"
	CodeAlwaysNaN           Code = "always-nan"
	CodeRejections          Code = "rejections"
	CodeRestarted           Code = "restarted"
	CodeRoughMass           Code = "rough-mass"
	CodeSmallerSteps        Code = "smaller-steps"
)

// Fails reports whether a reason with this code keeps a verdict from passing.
func (c Code) Fails() bool {
	switch c {
	case CodeRhat, CodeESSBulk, CodeESSTail, CodeStuck, CodeNonFinite, CodeDuplicateChains, CodeDivergences, CodeLowEBFMI, CodeMissedMode, CodeImproper, CodeInterleaved:
		return true
	}
	return false
}
