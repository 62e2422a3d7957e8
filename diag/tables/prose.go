package tables

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/table"
	"github.com/manychain/manychain/internal/wording"
)

func (v *view) heading() table.Paragraph {
	text := wording.Count(v.Chains, "chain") + " of " + wording.Count(v.Draws, "draw")
	if v.Superchains > 0 {
		text += fmt.Sprintf(", in %d superchains", v.Superchains)
	}
	if v.Seed != nil {
		text += fmt.Sprintf(", seed %d", *v.Seed)
	}
	if len(v.rows) < len(v.Variables) {
		failing := slices.DeleteFunc(newView(v.Summary).rows, func(r row) bool { return r.failures == nil })
		text += fmt.Sprintf(". The worst %d of %d variables, of which %d %s; --all lists every one.",
			len(v.rows), len(v.Variables), len(failing), wording.Agree(len(failing), "fails", "fail"))
	}
	return table.Paragraph{Text: text}
}

// footnotes explain the table, and give the figures that belong to no variable.
func (v *view) footnotes(format string) (notes []table.Paragraph) {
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
		notes = append(notes, table.Sayf("A few extreme draws rule the mean and sd of %s, which may not exist: go by the quantiles.", wording.List(heavy)))
	}
	if v.MPSRF != nil {
		notes = append(notes, table.Sayf("Multivariate PSRF: %s", ratio(*v.MPSRF)))
	}
	if hmc := v.HMC; hmc != nil {
		text := fmt.Sprintf("Hamiltonian sampler: %s, %s at the tree depth limit",
			wording.Count(hmc.Divergences, "divergence"), wording.Count(hmc.MaxTreeDepthHits, "transition"))
		if defined := slices.DeleteFunc(slices.Clone(hmc.EBFMI), math.IsNaN); len(defined) > 0 {
			text += fmt.Sprintf(", lowest E-BFMI %.2f", slices.Min(defined))
		}
		notes = append(notes, table.Paragraph{Text: text + "."})
	}
	return notes
}

func (v *view) verdict() []table.Paragraph {
	checks := fmt.Sprintf("R-hat is at most %g, and ESS at least %.0f, throughout.", diag.MaxRhat, v.MinESS)
	if v.Superchains > 0 {
		checks = fmt.Sprintf("Nested R-hat is at most %g throughout.", diag.MaxRhat)
	}
	paragraphs := []table.Paragraph{map[diag.Verdict]table.Paragraph{
		diag.Converged:           {Text: "Verdict: converged. " + checks, Tone: table.Good},
		diag.ConvergedUpToLabels: {Text: "Verdict: converged up to labels. " + checks, Tone: table.Good},
		diag.NotConverged:        {Text: "Verdict: not converged. Do not rely on these figures yet.", Tone: table.Bad},
		diag.Undetermined:        {Text: "Verdict: undetermined. These draws cannot show whether they have converged.", Tone: table.Caution},
	}[v.Verdict]}
	for _, reason := range v.Reasons {
		label := string(reason.Code)
		if !reason.Code.Fails() {
			label += " (note)"
		}
		paragraphs = append(paragraphs, table.Paragraph{Text: label + ": " + reason.Message, Bullet: true})
	}
	return paragraphs
}
