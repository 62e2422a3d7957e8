package predict

import (
	"context"
	"fmt"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/text/family"
)

// usualLogLik is the name that Stan's users give to the observations' log likelihoods.
const usualLogLik = "log_lik"

// scoreLogLik scores draws that hold each observation's log likelihood in a variable.
func scoreLogLik(ctx context.Context, d *chains.Draws, variable string, workers int) (scoredFit, error) {
	columns, draws := family.Elements(d.Names, variable), d.Chains()*d.Len()
	switch {
	case len(columns) == 1 || len(columns) == 0 && d.Index(variable) >= 0:
		return scoredFit{}, fmt.Errorf("%s is a single number in each draw, and leave-one-out needs a term for each observation; make it a vector", variable)
	case len(columns) == 0:
		return scoredFit{}, fmt.Errorf("the draws have no %[1]s[1], %[1]s[2]…; have the model save each observation's log likelihood under that name (in Stan, as a generated quantity)", variable)
	}
	if err := checkEnoughDraws(draws); err != nil {
		return scoredFit{}, err
	}
	parts := slices.Collect(slices.Chunk(columns, blockLength(draws)))
	blocks, faults := make([]scoredFit, len(parts)), make([]error, len(parts))
	err := inParallel(ctx, workers, len(parts), func(block int) {
		scorer, logDensity := newScorer(draws), make([]float64, draws)
		blocks[block] = newScoredFit(draws)
		for _, column := range parts[block] {
			faults[block] = gatherFinite(logDensity, d, column)
			if faults[block] != nil {
				return
			}
			blocks[block].addPoint(scorer, logDensity, len(columns) > longSeries, func() string { return d.Names[column] })
		}
	})
	for _, fault := range append([]error{err}, faults...) {
		if fault != nil {
			return scoredFit{}, fault
		}
	}
	return totalOf(blocks, draws), nil
}

// gatherFinite fills dst with a column's draws, chain after chain.
func gatherFinite(dst []float64, d *chains.Draws, column int) error {
	for chain := range d.Chains() {
		values := d.Chain(column, chain)
		bad := slices.IndexFunc(values, func(x float64) bool { return !finite.Is(x) })
		if bad >= 0 {
			return fmt.Errorf("%s is %g at draw %d of chain %d; leave-one-out needs a finite log likelihood at every draw, so check how the model computes it",
				d.Names[column], values[bad], bad+1, chain+1)
		}
		copy(dst[chain*d.Len():], values)
	}
	return nil
}
