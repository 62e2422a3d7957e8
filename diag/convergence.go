package diag

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/manychain/manychain/internal/text/wording"
)

// exceeding returns the indices and names of the judged variables whose statistic is above a limit, the highest first.
func (a *analysis) exceeding(limit float64, statistic func(*Variable) float64) (indices []int, names []string) {
	variables := a.summary.Variables
	for i := range variables {
		if statistic(&variables[i]) > limit && !variables[i].Generated {
			indices = append(indices, i)
		}
	}
	slices.SortStableFunc(indices, func(i, j int) int { return cmp.Compare(statistic(&variables[j]), statistic(&variables[i])) })
	for _, i := range indices {
		names = append(names, variables[i].Name)
	}
	return indices, names
}

// forVariables names the variables that fail, and gives the value of the worst.
func forVariables(names []string, worst string) string {
	if len(names) == 1 {
		return fmt.Sprintf("for %s (%s)", names[0], worst)
	}
	return fmt.Sprintf("for %s (worst %s)", wording.List(names), worst)
}

func (a *analysis) checkRhat() {
	failing, names := a.exceeding(MaxRhat, (*Variable).decidingRhat)
	if failing == nil {
		return
	}
	seen := fmt.Sprintf("R-hat is above %g %s", MaxRhat, forVariables(names, spellRhat(a.summary.Variables[failing[0]].decidingRhat())))
	if a.summary.Superchains > 0 {
		a.add(CodeRhat, names, nil, "Nested "+seen+": the superchains disagree. Lengthen the warm-up, or put more chains in each superchain.")
		return
	}
	chains, explanation := a.explainRhat(failing)
	a.add(CodeRhat, names, chains, seen+". "+explanation)
}

// explainRhat returns the chains that stand out in the failing variables, and what to make of it.
func (a *analysis) explainRhat(failing []int) (chains []int, explanation string) {
	variables := a.summary.Variables
	if expected, plausible := a.failuresByChance(failing); plausible {
		return nil, fmt.Sprintf("Among %d variables chance alone would put about %.0f just over the line, so this need not mean trouble. Longer chains will tell.",
			len(variables), max(1, expected))
	}
	if at := slices.IndexFunc(failing, func(i int) bool { return variables[i].Name == "lp__" }); at >= 0 && a.findings[failing[at]].nonFinite == nil {
		if low := findLowChains(a.sources[failing[at]], a.summary.Chains, a.summary.Draws); low.chains != nil {
			return low.chains, low.explain()
		}
	}
	chains, seen := a.standingOut(failing)
	switch {
	case slices.ContainsFunc(a.summary.Reasons, func(r Reason) bool { return r.Code == CodeLabelsSuspected }):
		return chains, seen + "Label switching may be the cause: see the note."
	case chains != nil:
		return chains, seen + "Run for longer, with a longer warm-up; if that stays so, look for a second mode or a region where the sampler sticks."
	case a.summary.Chains == 1:
		return nil, "The chain's two halves disagree. Run it for longer, with a longer warm-up."
	case variables[failing[0]].Rhat < 1.05:
		return nil, "The chains nearly agree. Run them for longer."
	}
	return nil, "The chains disagree with each other, or drift. Run them for longer, with a longer warm-up; if that does not help, look for several modes or reparameterise."
}

// standingOut returns the chains that stand apart in the worst variables, and a sentence about each of the
// first few groups of such chains.
func (a *analysis) standingOut(failing []int) (chains []int, seen string) {
	variables, sentences := a.summary.Variables, 0
	// A chain that stands out only in a variable that barely fails does not explain a far worse one.
	clearly := min(1.05, (1+variables[failing[0]].Rhat)/2)
	for _, i := range failing {
		if sentences == 3 || variables[i].Rhat < clearly {
			break
		}
		odd, before := a.findings[i].odd, len(chains)
		chains = slices.Compact(slices.Sorted(slices.Values(append(chains, odd.chains...))))
		if len(chains) > before {
			seen, sentences = seen+odd.explain(variables[i].Name)+" ", sentences+1
		}
	}
	return chains, seen
}

func (low lowChains) explain() string {
	n := len(low.chains)
	seen := fmt.Sprintf("%s %s below the others in lp__", capital(chainsThat(low.chains, "sits", "sit")), roughly(low.gap))
	if low.climbing {
		return seen + " and " + wording.Agree(n, "is", "are") + " still climbing. Lengthen the warm-up."
	}
	return seen + ": " + wording.Agree(n, "it", "they") + " found a lesser mode. Try a longer warm-up, other starts, or priors that rule that mode out."
}

func (odd oddChains) explain(name string) string {
	how := [2][3]string{{"below", "above", "apart from"}, {"less than", "more than", "differently from"}}
	subject, relations := chainsThat(odd.chains, "sits", "sit"), how[0]
	if odd.inSpread {
		subject, relations = chainsThat(odd.chains, "varies", "vary"), how[1]
	}
	relation := relations[2]
	switch odd.above {
	case 0:
		relation = relations[0]
	case len(odd.chains):
		relation = relations[1]
	}
	return fmt.Sprintf("%s %s the others in %s.", capital(subject), relation, name)
}

// failuresByChance returns how many R-hats would fail if all chains had converged, and whether the
// failures seen are like that: few of many, and all slight. The variance of k halves' means is then
// chi-squared on k−1 degrees of freedom, about k/ESS of the variable's own.
func (a *analysis) failuresByChance(failing []int) (expected float64, plausible bool) {
	variables := a.summary.Variables
	if len(variables) < 100 || len(failing) > len(variables)/10 {
		return 0, false
	}
	halves, length := float64(2*a.summary.Chains), float64(a.summary.Draws/2)
	chance := func(rhat, ess float64) float64 { // of the bulk or the folded R-hat being this high
		return min(1, 2*mathext.GammaIncRegComp((halves-1)/2, (halves-1)/2*(rhat*rhat-1+1/length)*ess/halves))
	}
	worst := variables[failing[0]].Rhat
	if worst > 1.05 {
		return 0, false
	}
	asBadAsWorst := 0.0
	for _, v := range variables {
		if v.Rhat <= MaxRhat && v.ESSBulk > 0 { // a failing variable's own low ESS would excuse it
			expected += chance(MaxRhat, v.ESSBulk)
			asBadAsWorst += chance(worst, v.ESSBulk)
		}
	}
	return expected, asBadAsWorst > 0.002 && float64(len(failing)) <= 1.5*expected+3*math.Sqrt(expected)+1
}

func (a *analysis) checkESS() {
	a.checkOneESS(CodeESSBulk, "Bulk", "means and medians", func(v *Variable) float64 { return v.ESSBulk })
	a.checkOneESS(CodeESSTail, "Tail", "intervals", func(v *Variable) float64 { return v.ESSTail })
}

func (a *analysis) checkOneESS(code Code, kind, affected string, ess func(*Variable) float64) {
	target := a.summary.MinESS
	failing, names := a.exceeding(-target, func(v *Variable) float64 { return -ess(v) })
	if failing == nil {
		return
	}
	worst := &a.summary.Variables[failing[0]]
	var message strings.Builder
	fmt.Fprintf(&message, "%s ESS is under ", kind)
	if target > MinESS {
		message.WriteString("the target of ")
	}
	fmt.Fprintf(&message, "%.0f %s", target, forVariables(names, fmt.Sprintf("%.0f", math.Floor(ess(worst)))))
	if ess(worst) < MinESS {
		fmt.Fprintf(&message, ", so %s are imprecise", affected)
	}
	if worst.Rhat > 1.1 {
		message.WriteString(". ESS stays low for as long as the chains disagree.")
	} else {
		fmt.Fprintf(&message, ". Try about %s draws a chain.", roundedUp(1.2*float64(a.summary.Draws)*target/ess(worst)))
	}
	a.add(code, names, nil, message.String())
}

// roundedUp spells a count with two leading digits.
func roundedUp(x float64) string {
	step := math.Pow(10, max(0, math.Floor(math.Log10(x))-1))
	return fmt.Sprintf("%.0f", math.Ceil(x/step)*step)
}
