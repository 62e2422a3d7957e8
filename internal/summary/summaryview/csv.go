package summaryview

import (
	"fmt"
	"slices"

	"github.com/manychain/manychain/internal/text/table"
)

// CSV returns a table of every statistic, for a format that does not round.
func (v *View) CSV() table.Table {
	columns := []column{name, mean, sd, median, mad, q025,
		unrounded("q5", func(r row) float64 { return r.Q05 }),
		unrounded("q95", func(r row) float64 { return r.Q95 }),
		q975, mcseMean,
		unrounded("mcse_sd", func(r row) float64 { return r.MCSESD }),
		unrounded(rhat.name, func(r row) float64 { return r.Rhat }),
		rhatRaw,
		unrounded(essBulk.name, func(r row) float64 { return r.ESSBulk }),
		unrounded(essTail.name, func(r row) float64 { return r.ESSTail }),
	}
	lower, upper := v.interval()
	if !slices.ContainsFunc(columns, func(c column) bool { return c.name == lower.name }) {
		columns = append(columns, lower, upper)
	}
	if v.hasExact() {
		columns = append(columns, exactMean, exactSD)
	}
	if v.summary.Superchains > 0 {
		columns = append(columns, unrounded(nested.name, func(r row) float64 { return orNaN(r.RhatNested) }))
	}
	if v.summary.MPSRF != nil {
		columns = append(columns, psrf, psrfUpper, hpdLower, hpdUpper)
		for chain := range v.summary.Chains {
			columns = append(columns, unrounded(fmt.Sprint("geweke_", chain+1), func(r row) float64 { return r.Geweke[chain] }))
		}
	}
	return tabulate(columns, v.rows)
}

func unrounded(name string, statistic func(row) float64) column {
	return column{name, func(r row) table.Cell { return table.Digits(statistic(r), 17) }}
}
