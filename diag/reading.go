package diag

import (
	"fmt"
	"slices"

	"github.com/manychain/manychain/internal/findings"
)

// checkReading fails draws whose files held trouble that the kept draws do not show.
func (a *analysis) checkReading() {
	reading := findings.Of(a.draws).Reading
	if reading.Padded {
		who := "The draws end"
		if reading.PaddedChains != nil {
			who = capital(chainsThat(reading.PaddedChains, "ends", "end"))
		}
		a.add(CodeNonFinite, nil, reading.PaddedChains, who+" in rows that are NaN in every variable. Either the sampler broke down, "+
			"or it was interrupted and the rows are padding. If you know that they are padding, add --allow-padding.")
	}
	if reading.Period > 0 {
		a.add(CodeInterleaved, []string{reading.PeriodicVariable}, nil, fmt.Sprintf(
			"Draws of %s that are %d rows apart are more alike than nearer ones, as when the walkers of an ensemble take turns in one table. "+
				"Read as one chain, they look far better mixed than they are. Give the number of walkers, as in --walkers %[2]d, "+
				"or --walkers 1 if the rows really are one chain.", reading.PeriodicVariable, reading.Period))
	}
}

// countDivergences counts those in the draws and those in rows that were cut off, and lists their chains from 1.
func (a *analysis) countDivergences(column int) (draws int, chains []int) {
	draws, chains = a.atLeast(column, 1)
	for chain, cut := range findings.Of(a.draws).Reading.CutDivergences {
		if cut > 0 {
			draws, chains = draws+cut, append(chains, chain+1)
		}
	}
	slices.Sort(chains)
	return draws, slices.Compact(chains)
}
