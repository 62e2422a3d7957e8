package summaryview

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/table"
)

// column is headed by its figure's name in JSON.
type column struct {
	name string
	cell func(row) table.Cell
}

// Table returns the main table.
func (v *View) Table() table.Table { return tabulate(v.columns(), v.rows) }

// ClassicTable returns the table of the classic figures, which the summary must have.
func (v *View) ClassicTable() table.Table { return tabulate(classicColumns, v.rows) }

// CSV returns a table of every figure.
func (v *View) CSV() table.Table { return tabulate(v.csvColumns(), v.rows) }

func tabulate(columns []column, rows []row) table.Table {
	header := make([]string, len(columns))
	for i, c := range columns {
		header[i] = c.name
	}
	return table.Of(header, rows, func(r row) []table.Cell {
		cells := make([]table.Cell, len(columns))
		for i, c := range columns {
			cells[i] = c.cell(r)
		}
		return cells
	})
}

var (
	name      = column{"variable", func(r row) table.Cell { return table.Text(r.Name).MarkIf(r.broken()) }}
	mean      = column{"mean", func(r row) table.Cell { return r.moment(r.Mean) }}
	sd        = column{"sd", func(r row) table.Cell { return r.moment(r.SD) }}
	exactMean = column{"exact_mean", func(r row) table.Cell { return r.moment(orNaN(r.ExactMean)) }}
	exactSD   = column{"exact_sd", func(r row) table.Cell { return r.moment(orNaN(r.ExactSD)) }}
	median    = column{"median", func(r row) table.Cell { return r.quantile(r.Median) }}
	mad       = column{"mad", func(r row) table.Cell { return table.Within(r.MAD, r.quantileError()) }}
	q025      = column{"q2.5", func(r row) table.Cell { return r.quantile(r.Q025) }}
	q05       = column{"q5", func(r row) table.Cell { return r.quantile(r.Q05) }}
	q95       = column{"q95", func(r row) table.Cell { return r.quantile(r.Q95) }}
	q975      = column{"q97.5", func(r row) table.Cell { return r.quantile(r.Q975) }}
	mcseMean  = column{"mcse_mean", func(r row) table.Cell { return r.moment(r.MCSEMean) }}
	mcseSD    = column{"mcse_sd", func(r row) table.Cell { return r.moment(r.MCSESD) }}
	essBulk   = column{"ess_bulk", func(r row) table.Cell { return table.Fixed(r.ESSBulk, 0).MarkIf(r.fails(diag.CodeESSBulk)) }}
	essTail   = column{"ess_tail", func(r row) table.Cell { return table.Fixed(r.ESSTail, 0).MarkIf(r.fails(diag.CodeESSTail)) }}
	rhat      = column{"rhat", func(r row) table.Cell { return ratio(r.Rhat).MarkIf(r.RhatNested == nil && r.fails(diag.CodeRhat)) }}
	rhatRaw   = column{"rhat_raw", func(r row) table.Cell { return ratio(r.RhatRaw) }}
	nested    = column{"rhat_nested", func(r row) table.Cell { return ratio(orNaN(r.RhatNested)).MarkIf(r.fails(diag.CodeRhat)) }}
	psrf      = column{"psrf", func(r row) table.Cell { return ratio(r.PSRF) }}
	psrfUpper = column{"psrf_upper", func(r row) table.Cell { return ratio(r.PSRFUpper) }}
	hpdLower  = column{"hpd95_lower", func(r row) table.Cell { return r.quantile(r.HPD95[0]) }}
	hpdUpper  = column{"hpd95_upper", func(r row) table.Cell { return r.quantile(r.HPD95[1]) }}

	classicColumns = []column{name, psrf, psrfUpper, hpdLower, hpdUpper,
		{"geweke_worst", func(r row) table.Cell { z, _ := r.worstGeweke(); return table.Fixed(z, 2) }},
		{"in_chain", func(r row) table.Cell { _, chain := r.worstGeweke(); return table.Fixed(chain, 0) }}}
)

func (v *View) columns() []column {
	columns := []column{name, mean, sd, q025, median, q975, mcseMean}
	switch {
	case v.hasExact():
		columns = []column{name, mean, exactMean, sd, exactSD, q025, q975}
	case slices.ContainsFunc(v.rows, row.heavyTailed):
		columns = []column{name, median, mad, q025, q975, mean, sd}
	}
	if v.summary.Superchains > 0 {
		return append(columns, nested)
	}
	columns = append(columns, essBulk, essTail, rhat)
	if v.summary.Labels != nil {
		columns = append(columns, rhatRaw)
	}
	return columns
}

func (v *View) csvColumns() []column {
	columns := []column{name, mean, sd, median, mad, q025, q05, q95, q975, mcseMean, mcseSD, rhat, rhatRaw, essBulk, essTail}
	if v.hasExact() {
		columns = append(columns, exactMean, exactSD)
	}
	if v.summary.Superchains > 0 {
		columns = append(columns, nested)
	}
	if v.summary.MPSRF != nil {
		columns = append(columns, psrf, psrfUpper, hpdLower, hpdUpper)
		for chain := range v.summary.Chains {
			columns = append(columns, column{fmt.Sprint("geweke_", chain+1), func(r row) table.Cell { return table.Fixed(r.Geweke[chain], 2) }})
		}
	}
	return columns
}

func (v *View) hasExact() bool {
	return slices.ContainsFunc(v.rows, func(r row) bool { return r.ExactMean != nil || r.ExactSD != nil })
}

func orNaN(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

func ratio(x float64) table.Cell {
	if x >= 10 {
		return table.Digits(x, 3)
	}
	return table.Fixed(x, 3)
}

// roundingError is an error to round at. However poor the draws, their spread keeps two digits.
func roundingError(monteCarlo, spread float64) float64 {
	if monteCarlo < spread/10 {
		return monteCarlo
	}
	return spread / 10
}

func (r row) moment(x float64) table.Cell { return table.Within(x, roundingError(r.MCSEMean, r.SD)) }

// quantileError is that of the mean, so that a row has one number of decimals, unless the tails
// make that far too coarse.
func (r row) quantileError() float64 {
	if r.heavyTailed() || math.IsNaN(r.SD) {
		return roundingError(r.MAD/math.Sqrt(r.ESSBulk), r.MAD)
	}
	return roundingError(r.MCSEMean, r.SD)
}

func (r row) quantile(x float64) table.Cell {
	if r.heavyTailed() { // far out in such a tail, a quantile is known only roughly
		return table.Within(x, max(r.quantileError(), math.Abs(x-r.Median)/30))
	}
	return table.Within(x, r.quantileError())
}

// worstGeweke returns the z of largest size and its chain, from 1; or NaNs.
func (r row) worstGeweke() (z, chain float64) {
	z, chain = math.NaN(), math.NaN()
	for c, other := range r.Geweke {
		if !math.IsNaN(other) && !(math.Abs(other) <= math.Abs(z)) {
			z, chain = other, float64(c+1)
		}
	}
	return z, chain
}
