package diag

import (
	"fmt"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/text/wording"
)

// alignIfLabelled returns the alignment of the draws, or nil if they need none.
func alignIfLabelled(t team, d *chains.Draws) (*Alignment, error) {
	if d.Labels != nil {
		return align(t, d)
	}
	return alignIfSwitching(t, d), t.err()
}

// alignIfSwitching aligns the draws under a symmetry that was proved on the density, if the modes
// or the draws show label switching. The symmetry alone is not enough: it holds for independent, identically distributed
// parameters too, whose aligned draws would be order statistics.
func alignIfSwitching(t team, d *chains.Draws) *Alignment {
	if findings.Of(d).Run == nil || findings.Of(d).Run.Symmetry == nil || d.Len() < minDraws {
		return nil
	}
	labelled := *d
	labelled.Labels = &chains.Labels{Weight: findings.Of(d).Run.Symmetry.Weight}
	for _, f := range findFamilies(d.Names) { // some may not have been recorded
		if slices.Contains(findings.Of(d).Run.Symmetry.Families, f.name) {
			labelled.Labels.Families = append(labelled.Labels.Families, f.name)
		}
	}
	l, err := newLayout(&labelled)
	if err != nil {
		return nil
	}
	if findings.Of(d).Run.Symmetry.Mirrored {
		a, _ := align(t, &labelled) // its only other fault is the context's
		return a
	}
	w := newWorkspace(team{t.ctx, 1}, d.Chains(), d.Len(), newNormalScores(t, d.Chains()*(d.Len()&^1)))
	raw := l.worstRhat(w, func(column int) source { return asDrawn(d, column) })
	if raw <= MaxRhat {
		return nil
	}
	a, err := align(t, &labelled)
	if err != nil || a.switching == nil && a.oddChains() == nil {
		return nil
	}
	// Short chains fail by chance, and reordering then helps by chance too.
	const clearFailure, longEnough = 1.1, 500
	if a.identified() || raw > clearFailure && d.Len() >= longEnough && muchBetter(raw, l.worstRhat(w, a.source)) {
		return a
	}
	return nil
}

// worstRhat returns the largest R-hat among the columns that move.
func (l *layout) worstRhat(w *workspace, read func(column int) source) float64 {
	worst := 1.0
	for _, f := range l.features {
		for _, column := range f.columns {
			worst = largerDefined(worst, w.rhat(read(column)))
		}
	}
	return worst
}

func (a *Alignment) identified() bool { return a.overlapping == nil && a.empty == nil }

func (a *analysis) noteProvedLabels() {
	labels := a.alignment.draws.Labels
	change := "the components of " + wording.List(labels.Families) + " change places"
	if labels.Weight != "" {
		change += fmt.Sprintf(" and %s becomes 1 − %[1]s", labels.Weight)
	}
	a.add(CodeLabelsProved, nil, nil, "The model's density is the same when "+change+". The labels are therefore arbitrary, and the draws were aligned.")
}
