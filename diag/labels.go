package diag

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/wording"
)

// noteLabels gives the summary its labels, and the notes on them.
func (a *analysis) noteLabels() {
	alignment := a.alignment
	if alignment == nil {
		return
	}
	names, odd := alignment.layout.names, alignment.oddChains()
	a.summary.Labels = &Labels{Variables: names, BetweenChains: odd != nil, WithinChains: alignment.switching != nil,
		Identified: alignment.identified()}
	if a.draws.Labels == nil {
		a.noteProvedLabels()
	}
	var moved []string
	for i, column := range a.columns {
		if alignment.labels(column) {
			moved = append(moved, a.summary.Variables[i].Name)
		}
	}
	if odd != nil {
		a.add(CodeLabelsBetween, moved, odd, fmt.Sprintf(
			"%s the components differently from the rest. That is harmless: the estimates of %s are made after aligning them.",
			capital(chainsThat(odd, "numbers", "number")), wording.List(names)))
	}
	if alignment.switching != nil {
		a.add(CodeLabelsWithin, moved, alignment.switching, fmt.Sprintf(
			"Components swap labels in the course of %s. The estimates of %s are made after aligning each draw; do the same before using the draws.",
			chainList(alignment.switching), wording.List(names)))
	}
	if !a.summary.Labels.Identified {
		a.add(CodeLabelsUnidentified, moved, nil, alignment.explainUnidentified())
	}
}

// stuckAsDrawn returns the chains in which a column never moves. Aligning can hide that, since it may assign
// the column's one value to different components in different draws.
func (a *analysis) stuckAsDrawn(w *workspace, column int) []int {
	if a.alignment.switching == nil {
		return nil
	}
	if low, high := w.load(asDrawn(a.draws, column)); !(low < high) {
		return nil
	}
	return slices.DeleteFunc(w.stuckChains(), func(chain int) bool { return a.alignment.keepsPlace(column, chain-1) })
}

// keepsPlace reports whether a column stands for one aligned component all through a chain.
func (a *Alignment) keepsPlace(column, chain int) bool {
	drawn := uint8(a.places[column].component)
	place := slices.Index(a.Order(chain, 0), drawn)
	for draw := range a.draws.Len() {
		if a.Order(chain, draw)[place] != drawn {
			return false
		}
	}
	return true
}

// oddChains returns the chains, from 1, whose commonest order is not that of the most chains.
func (a *Alignment) oddChains() (odd []int) {
	var usual []uint8
	uses := map[string]int{}
	for _, order := range a.commonest {
		uses[string(order)]++
		if uses[string(order)] > uses[string(usual)] {
			usual = order
		}
	}
	for chain, order := range a.commonest {
		if !bytes.Equal(order, usual) {
			odd = append(odd, chain+1)
		}
	}
	return odd
}

func (a *Alignment) explainUnidentified() string {
	spell := func(components []int, one, several string) string {
		names := make([]string, len(components))
		for i, k := range components {
			names[i] = a.layout.components[k]
		}
		return wording.Agree(len(names), "component ", "components ") + wording.List(names) + " " + wording.Agree(len(names), one, several)
	}
	var seen []string
	if a.empty != nil {
		seen = append(seen, spell(a.empty, "is", "are")+" nearly empty")
	}
	if a.overlapping != nil {
		seen = append(seen, spell(a.overlapping, "overlaps", "overlap"))
	}
	return capital(strings.Join(seen, ", and ")) +
		", so the estimates for single components mean little. Quantities that ignore the labels, such as predictions, are unaffected. Try fewer components."
}
