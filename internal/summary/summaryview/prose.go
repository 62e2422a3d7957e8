package summaryview

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
)

// Heading says what was summarised, and how much of it is shown.
func (v *View) Heading() table.Paragraph {
	text := wording.Count(v.summary.Chains, "chain") + " of " + wording.Count(v.summary.Draws, "draw")
	if v.summary.Superchains > 0 {
		text += fmt.Sprintf(", in %d superchains", v.summary.Superchains)
	}
	if v.summary.Seed != nil {
		text += fmt.Sprintf(", seed %d", *v.summary.Seed)
	}
	switch {
	case len(v.rows) == len(v.summary.Variables):
	case v.failing == 0:
		text += fmt.Sprintf(". Showing %d of %d variables, from the scalars and the shortest vectors; --all lists every one.",
			len(v.rows), len(v.summary.Variables))
	default:
		text += fmt.Sprintf(". The worst %d of %d variables; %d %s. --all lists every one.",
			len(v.rows), len(v.summary.Variables), v.failing, wording.Agree(v.failing, "fails", "fail"))
	}
	return table.Paragraph{Text: text}
}

// Footnotes explains the table in a format, and gives the diagnostics that belong to no variable.
func (v *View) Footnotes(format string) (notes []table.Paragraph) {
	if slices.ContainsFunc(v.rows, func(r row) bool { return r.failures != nil }) {
		mark := "Bold"
		if format == table.Terminal {
			mark = table.Mark
		}
		notes = append(notes, table.Sayf("%s marks what fails a check.", mark))
	}
	var heavy []string
	for _, r := range v.rows {
		if r.heavyTailed() {
			heavy = append(heavy, r.Name)
		}
	}
	if heavy != nil {
		notes = append(notes, table.Sayf("A few extreme draws dominate the mean and sd of %s, which may not exist: go by the quantiles.", wording.List(heavy)))
	}
	if v.summary.MPSRF != nil {
		notes = append(notes, table.Sayf("Multivariate PSRF: %s", ratio(*v.summary.MPSRF)))
	}
	if hmc := v.summary.HMC; hmc != nil {
		text := fmt.Sprintf("Hamiltonian sampler: %s, %s at the tree depth limit",
			wording.Count(hmc.Divergences, "divergence"), wording.Count(hmc.MaxTreeDepthHits, "transition"))
		if defined := slices.DeleteFunc(slices.Clone(hmc.EBFMI), math.IsNaN); len(defined) > 0 {
			text += fmt.Sprintf(", lowest E-BFMI %.2f", slices.Min(defined))
		}
		notes = append(notes, table.Paragraph{Text: text + "."})
	}
	return notes
}

// Verdict returns the verdict in words, and a sentence on what it means.
func (v *View) Verdict() (title, meaning string, tone table.Tone) {
	s := v.summary
	title = strings.ReplaceAll(string(s.Verdict), "-", " ")
	switch {
	case s.Verdict == diag.NotConverged && v.onlyShortOfTarget():
		return title, "The usual checks pass, but ESS has not reached its target.", table.Bad
	case s.Verdict == diag.NotConverged:
		return title, "Do not rely on these estimates yet.", table.Bad
	case !s.Verdict.Passes():
		return title, "These draws cannot show whether they have converged.", table.Caution
	}
	scope := "throughout"
	if slices.ContainsFunc(s.Variables, func(x diag.Variable) bool { return x.Generated }) {
		scope = "for every parameter"
	}
	if s.Superchains > 0 {
		return title, fmt.Sprintf("Nested R-hat is at most %g %s.", diag.MaxRhat, scope), table.Good
	}
	return title, fmt.Sprintf("R-hat is at most %g, and ESS at least %.0f, %s.", diag.MaxRhat, s.MinESS, scope), table.Good
}

func (v *View) onlyShortOfTarget() bool {
	otherFailure := func(r diag.Reason) bool {
		return r.Code.Fails() && r.Code != diag.CodeESSBulk && r.Code != diag.CodeESSTail
	}
	tooFew := func(x diag.Variable) bool {
		return !x.Generated && (x.ESSBulk < diag.MinESS || x.ESSTail < diag.MinESS)
	}
	return !slices.ContainsFunc(v.summary.Reasons, otherFailure) && !slices.ContainsFunc(v.summary.Variables, tooFew)
}
