package summaryview

import (
	"math"
	"slices"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
)

// column is headed by its statistic's name in JSON.
type column struct {
	name string
	cell func(row) table.Cell
}

// Table returns the main table.
func (v *View) Table() table.Table { return tabulate(v.columns(), v.rows) }

// NarrowTable returns the main table without as many of its lesser columns as lets it fit a
// terminal in one piece. If nothing does, they all stay.
func (v *View) NarrowTable(width int) table.Table {
	columns := v.columns()
	if whole := tabulate(columns, v.rows); whole.Fits(width) {
		return whole
	}
	for _, lesser := range []string{mcseMean.name, mad.name, median.name} {
		// A median that leads the table is not a lesser column.
		if at := slices.IndexFunc(columns, func(c column) bool { return c.name == lesser }); at > 1 {
			columns = slices.Delete(columns, at, at+1)
		}
		if narrow := tabulate(columns, v.rows); narrow.Fits(width) {
			return narrow
		}
	}
	return v.Table()
}

// ClassicTable returns the table of the classic statistics, which the summary must have.
func (v *View) ClassicTable() table.Table { return tabulate(classicColumns, v.rows) }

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
	q975      = column{"q97.5", func(r row) table.Cell { return r.quantile(r.Q975) }}
	mcseMean  = column{"mcse_mean", func(r row) table.Cell { return r.moment(r.MCSEMean) }}
	essBulk   = column{"ess_bulk", func(r row) table.Cell { return table.Fixed(math.Floor(r.ESSBulk), 0).MarkIf(r.fails(diag.CodeESSBulk)) }}
	essTail   = column{"ess_tail", func(r row) table.Cell { return table.Fixed(math.Floor(r.ESSTail), 0).MarkIf(r.fails(diag.CodeESSTail)) }}
	rhat      = column{"rhat", func(r row) table.Cell { return r.deciding(r.Rhat) }}
	rhatRaw   = column{"rhat_raw", func(r row) table.Cell { return ratio(r.RhatRaw) }}
	nested    = column{"rhat_nested", func(r row) table.Cell { return r.deciding(orNaN(r.RhatNested)) }}
	psrf      = column{"psrf", func(r row) table.Cell { return ratio(r.PSRF) }}
	psrfUpper = column{"psrf_upper", func(r row) table.Cell { return ratio(r.PSRFUpper) }}
	hpdLower  = column{"hpd95_lower", func(r row) table.Cell { return r.quantile(r.HPD95[0]) }}
	hpdUpper  = column{"hpd95_upper", func(r row) table.Cell { return r.quantile(r.HPD95[1]) }}

	classicColumns = []column{name, psrf, psrfUpper, hpdLower, hpdUpper,
		{"geweke_worst", func(r row) table.Cell { z, _ := r.worstGeweke(); return table.Fixed(z, 2) }},
		{"in_chain", func(r row) table.Cell { _, chain := r.worstGeweke(); return table.Fixed(chain, 0) }}}
)

func (v *View) columns() []column {
	lower, upper := v.interval()
	columns := []column{name, mean, sd, lower, median, upper, mcseMean}
	switch {
	case v.hasExact():
		columns = []column{name, mean, exactMean, sd, exactSD, lower, upper, mcseMean}
	case slices.ContainsFunc(v.rows, row.heavyTailed):
		columns = []column{name, median, mad, lower, upper, mean, sd}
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

// interval returns the ends of the central interval that was asked for, or else of that of 95%.
func (v *View) interval() (lower, upper column) {
	if v.summary.IntervalLevel == 0 {
		return q025, q975
	}
	end := func(i int) column {
		return column{wording.IntervalEnds(v.summary.IntervalLevel)[i], func(r row) table.Cell {
			if r.Interval == nil {
				return r.quantile(math.NaN())
			}
			return r.quantile(r.Interval[i])
		}}
	}
	return end(0), end(1)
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

// deciding marks an R-hat that fails, and keeps it from being rounded down to the threshold.
func (r row) deciding(rhat float64) table.Cell {
	if r.fails(diag.CodeRhat) {
		return ratio(max(rhat, diag.MaxRhat+0.001)).MarkIf(true)
	}
	return ratio(rhat)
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
