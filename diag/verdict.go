package diag

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/wording"
)

// judge gives the summary its reasons, causes before symptoms and failures before notes, and its verdict.
func (a *analysis) judge() {
	s := a.summary
	a.excuseAlwaysNaN()
	a.checkReading()
	a.checkNonFinite()
	a.checkStuck()
	a.checkDuplicates()
	a.checkHamiltonian()
	enough := a.checkSize()
	if enough {
		a.checkModes()
	}
	switch {
	case enough && s.Superchains > 0:
		a.checkRhat()
	case enough:
		a.suspectLabels()
		a.checkRhat()
		a.checkESS()
	}
	a.noteLabels()
	a.noteGenerated()
	a.noteFindings()
	varies := a.checkConstants()
	if len(a.draws.Truncated) > 0 {
		a.add(CodeTruncated, nil, nil, strings.Join(a.draws.Truncated, " "))
	}

	failures := slices.DeleteFunc(slices.Clone(s.Reasons), func(r Reason) bool { return !r.Code.Fails() })
	notes := slices.DeleteFunc(s.Reasons, func(r Reason) bool { return r.Code.Fails() })
	s.Reasons = slices.Concat(failures, notes)
	switch {
	case !enough || !varies:
		s.Verdict = Undetermined
	case len(failures) > 0:
		s.Verdict = NotConverged
	case s.Chains == 1:
		s.Verdict = Undetermined
	case s.Labels != nil && (s.Labels.BetweenChains || s.Labels.WithinChains):
		s.Verdict = ConvergedUpToLabels
	default:
		s.Verdict = Converged
	}
}

// add records a reason.
func (a *analysis) add(code Code, variables []string, chains []int, message string) {
	// Empty rather than nil, so that a Reason encoded by itself has lists and no nulls.
	a.summary.Reasons = append(a.summary.Reasons, Reason{code, append([]string{}, variables...), append([]int{}, chains...), message})
}

// chainsWith returns the judged variables in which pick finds some chains, and all those chains.
func (a *analysis) chainsWith(pick func(*finding) []int) (variables []string, chains []int) {
	for i := range a.findings {
		if found := pick(&a.findings[i]); found != nil && !a.summary.Variables[i].Generated {
			variables, chains = append(variables, a.summary.Variables[i].Name), append(chains, found...)
		}
	}
	slices.Sort(chains)
	return variables, slices.Compact(chains)
}

func (a *analysis) checkNonFinite() {
	if variables, chains := a.chainsWith(func(f *finding) []int { return f.nonFinite }); variables != nil {
		a.add(CodeNonFinite, variables, chains, fmt.Sprintf(
			"%s NaN or infinite draws of %s. Look in the model for an overflow, a division by zero or the log of a negative number. The quantiles shown leave out NaNs.",
			capital(chainsThat(chains, "has", "have")), wording.List(variables)))
	}
}

func (a *analysis) checkStuck() {
	if variables, chains := a.chainsWith(func(f *finding) []int { return f.stuck }); variables != nil {
		a.add(CodeStuck, variables, chains, fmt.Sprintf(
			"%s in %s. Try other starting values, a smaller step size or a longer warm-up.",
			capital(chainsThat(chains, "never moves", "never move")), wording.List(variables)))
	}
}

// manyChains is about the fewest with which nested R-hat can pass on a few draws each.
const manyChains = 64

// checkSize reports whether there are draws enough to judge.
func (a *analysis) checkSize() bool {
	s := a.summary
	if s.Chains == 1 {
		a.add(CodeSingleChain, nil, nil, "One chain cannot show that it has missed a mode. Run at least 4, from dispersed starts.")
	}
	least := minDraws
	switch {
	case s.Superchains == s.Chains:
		least = 2
	case s.Superchains > 0:
		least = 1
	}
	if s.Draws < least {
		advice := "Run the chains for longer."
		if s.Superchains == 0 && s.Chains >= manyChains {
			advice = "Run the chains for longer or, if groups of them shared a start, judge them with --superchains."
		}
		a.add(CodeTooFewDraws, nil, nil, fmt.Sprintf(
			"With %s a chain nothing can be judged: it takes at least %d. %s", wording.Count(s.Draws, "draw"), least, advice))
	}
	return s.Draws >= least
}

// checkConstants reports whether anything varies enough to be judged.
func (a *analysis) checkConstants() (varies bool) {
	var constant []string
	for i, v := range a.summary.Variables {
		if a.findings[i].constant {
			constant = append(constant, v.Name)
		}
		varies = varies || !math.IsNaN(v.decidingRhat()) || a.findings[i].nonFinite != nil
	}
	switch {
	case len(constant) == len(a.findings) || !varies && a.summary.Draws >= minDraws:
		a.add(CodeConstant, constant, nil, "Nothing varies, so there is nothing to judge. Check that these are draws, and that the sampler moves.")
	case constant != nil:
		a.add(CodeConstant, constant, nil, fmt.Sprintf("Every draw of %s is the same, so %s.",
			wording.List(constant), wording.Agree(len(constant), "it neither passes nor fails", "they neither pass nor fail")))
	}
	return varies
}

// decidingRhat returns the R-hat on which the verdict rests.
func (v *Variable) decidingRhat() float64 {
	if v.RhatNested != nil {
		return *v.RhatNested
	}
	return v.Rhat
}
