package diag

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/text/wording"
)

// familyTest returns a test of whether a variable belongs to one of the families.
func familyTest(families []string) func(name string) bool {
	listed := make(map[string]bool, len(families))
	for _, family := range families {
		listed[family] = true
	}
	return func(name string) bool {
		family, _, _ := strings.Cut(name, "[")
		return listed[family]
	}
}

// markGenerated flags the variables on which the verdict does not rest.
func (a *analysis) markGenerated() {
	if findings.Of(a.draws).Run == nil {
		return
	}
	isGenerated := familyTest(findings.Of(a.draws).Run.Generated)
	for i := range a.summary.Variables {
		v := &a.summary.Variables[i]
		v.Generated = isGenerated(v.Name)
	}
}

// excuseAlwaysNaN turns the failure of a transformed parameter that was never set, or is the log of a fixed 0, into a note.
func (a *analysis) excuseAlwaysNaN() {
	if findings.Of(a.draws).Run == nil {
		return
	}
	isTransformed := familyTest(findings.Of(a.draws).Run.Transformed)
	var names []string
	for i, v := range a.summary.Variables {
		if a.findings[i].unset && isTransformed(v.Name) {
			names, a.findings[i].nonFinite = append(names, v.Name), nil
		}
	}
	if names != nil {
		a.add(CodeAlwaysNaN, names, nil, fmt.Sprintf(
			"Every draw of %s is NaN or the same infinity, as when a transformed parameter is never assigned. The verdict leaves %s out.",
			wording.List(names), wording.Agree(len(names), "it", "them")))
	}
}

// noteGenerated notes the trouble in generated quantities that would fail any other variable.
func (a *analysis) noteGenerated() {
	var nonFinite, poor []string
	for i, v := range a.summary.Variables {
		switch {
		case !v.Generated:
		case a.findings[i].nonFinite != nil:
			nonFinite = append(nonFinite, v.Name)
		case a.findings[i].stuck != nil || v.decidingRhat() > MaxRhat || v.RhatNested == nil && (v.ESSBulk < MinESS || v.ESSTail < MinESS):
			poor = append(poor, v.Name)
		}
	}
	var seen []string
	if nonFinite != nil {
		seen = append(seen, "some draws of "+wording.List(nonFinite)+" are NaN or infinite")
	}
	if poor != nil {
		seen = append(seen, "R-hat or ESS falls short for "+wording.List(poor))
		if a.alignment != nil && !a.alignment.unchanged {
			seen[len(seen)-1] += ", which may depend on the labels"
		}
	}
	if seen != nil {
		a.add(CodeGeneratedQuantities, slices.Concat(nonFinite, poor), nil, capital(strings.Join(seen, ", and "))+
			". The verdict does not rest on generated quantities, so check these before you use them.")
	}
}

// noteFindings passes on what the model and its samplers had to say.
func (a *analysis) noteFindings() {
	found := findings.Of(a.draws).Run
	if found == nil {
		return
	}
	var all findings.Chain
	var restarted []int
	for c, chain := range found.Chains {
		all = all.With(chain)
		if chain.Restarted {
			restarted = append(restarted, c+1)
		}
	}
	if restarted != nil {
		a.add(CodeRestarted, nil, restarted, fmt.Sprintf("%s stuck in a region with under %s of the mass, and started again during the warm-up.",
			capital(chainsThat(restarted, "was", "were")), wording.Percent(findings.Negligible)))
	}
	a.noteRetries(found.Retries)
	a.noteRejections(all.Rejections)
	for _, note := range found.Notes {
		a.add(Code(note.Code), nil, nil, note.Message)
	}
}

func (a *analysis) noteRetries(retries []findings.Retry) {
	if len(retries) == 0 {
		return
	}
	first, last := retries[0], retries[len(retries)-1]
	a.add(CodeSmallerSteps, nil, nil, fmt.Sprintf(
		"At first %d of %d transitions diverged, so the chains warmed up again with smaller steps, and the earlier draws were dropped. To start that way, use --target-acceptance %g.",
		first.Divergences, first.Transitions, last.Acceptance))
}

func (a *analysis) noteRejections(rejections []findings.Rejection) {
	if len(rejections) == 0 {
		return
	}
	var total int64
	for _, rejection := range rejections {
		total += rejection.Count
	}
	commonest := slices.MaxFunc(rejections, func(x, y findings.Rejection) int {
		return cmp.Or(cmp.Compare(x.Count, y.Count), strings.Compare(y.Place, x.Place))
	})
	where := "at"
	if commonest.Count < total {
		where = "most often at"
	}
	a.add(CodeRejections, nil, nil, fmt.Sprintf(
		"The model rejected %s after the warm-up, %s %s: %s. If there are many, check that the declared constraints match what the model allows.",
		wording.Count(int(min(total, math.MaxInt)), "point"), where, commonest.Place, strings.TrimRight(commonest.Message, ". ")))
}
