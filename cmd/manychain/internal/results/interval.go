package results

import (
	"context"
	"math"
	"slices"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/argsort"
	"github.com/manychain/manychain/internal/numeric/quantile"
)

// AddIntervals gives each variable of the source's summary its central interval. A level of 0 adds nothing.
func (s Source) AddIntervals(ctx context.Context, summary *diag.Summary, level float64) error {
	if level == 0 {
		return nil
	}
	draws, err := diag.Relabel(ctx, s.Draws)
	if err != nil {
		return err
	}
	columns := make(map[string]int, len(draws.Names))
	for column, name := range draws.Names {
		columns[name] = column
	}
	summary.IntervalLevel = level
	return parallel.Try(parallel.Workers(0), len(summary.Variables), func(_, i int) error {
		variable := &summary.Variables[i]
		pooled := make([]float64, 0, draws.Chains()*draws.Len())
		for chain := range draws.Chains() {
			pooled = append(pooled, draws.Chain(columns[variable.Name], chain)...)
		}
		pooled = slices.DeleteFunc(pooled, math.IsNaN) // as the summary's own quantiles do
		sorted := make([]float64, len(pooled))
		argsort.Values(sorted, pooled, 1)
		variable.Interval = &[2]float64{quantile.Sorted(sorted, (1-level)/2), quantile.Sorted(sorted, (1+level)/2)}
		return ctx.Err()
	})
}
