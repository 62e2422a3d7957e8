package mixcore

import (
	"math"

	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/vec"
)

// scatter puts the walker at a point that fits the data roughly, with weights that leave no component without data.
func (w *walker) scatter() {
	for k := range w.current.logWeights {
		w.current.logWeights[k] = w.rand.LogGamma(4)
	}
	w.current.normalize()
	w.model.Scatter(w.current)
	w.evaluate()
}

// scatterWildly is scatter, followed by the replacement of any number of the components.
func (w *walker) scatterWildly() {
	w.scatter()
	components := w.posterior.Components
	if w.rand.IntN(2) == 0 {
		w.replace(w.rand.IntN(components))
		return
	}
	for k := range components {
		if w.rand.IntN(4) > 0 {
			w.fitRows(w.current, k)
			w.current.SetVariance(w.current.Group(k), w.wildVariance())
		}
	}
	w.evaluate()
}

// replace gives component k a random weight and a wild variance, and fits it to a few random rows. Of
// several such fits it keeps the likeliest, which costs far less than to run a chain from each.
func (w *walker) replace(k int) {
	p := w.current
	p.logWeights[k] = elementary.Log(1/float64(w.posterior.Components)) - 2*w.rand.Uniform()
	p.normalize()
	if w.posterior.Separate {
		p.SetVariance(k, w.wildVariance())
	}
	tries := 1 + w.rand.IntN(4+12*min(w.posterior.Order, 4))
	if w.rand.IntN(3) == 0 {
		tries = 1
	}
	copy(w.next.values, p.values)
	best := math.Inf(-1)
	for range tries {
		w.fitRows(w.next, k)
		logLikelihood := w.likelihoodAt(w.next)
		if logLikelihood > best {
			best = logLikelihood
			copy(p.Component(k), w.next.Component(k))
		}
	}
	w.evaluate()
}

// wildVariance draws a variance up to e⁸ times smaller than that of all the data, or than that of some
// component. A start with a variance near either would never find a narrow component within a wide one.
func (w *walker) wildVariance() float64 {
	top := w.posterior.Spread
	if w.rand.IntN(3) == 0 {
		top = min(top, w.current.Variances[w.rand.IntN(len(w.current.Variances))])
	}
	return max(top*elementary.Exp(-8*w.rand.Uniform()), 1e-100*w.posterior.Spread)
}

// rowFit is the scratch space of fitRows.
type rowFit struct{ row, products, moments []float64 }

func newRowFit(columns int) rowFit {
	return rowFit{pad.Slice[float64](columns), pad.Slice[float64](columns * columns), pad.Slice[float64](columns)}
}

// fitRows sets component k's coefficients by least squares on about as many random rows as there are
// coefficients. So few have a fair chance of all following one regime.
func (w *walker) fitRows(p *Point, k int) {
	l, f, y := w.posterior.Layout, &w.rowFit, w.posterior.Series.Values()
	columns, rows := l.Columns(), l.Columns()
	if l.Order > 0 {
		rows += w.rand.IntN(2)
	}
	clear(f.products)
	clear(f.moments)
	// A regime may last for a while, so some fits take neighbouring rows.
	neighbours, at := w.rand.IntN(4) == 0, w.pickRow(p, k)
	for range rows {
		t := l.Order + at
		l.fillRow(f.row, y, t)
		for i, x := range f.row {
			f.moments[i] += x * y[t]
			for j, other := range f.row[:i+1] {
				f.products[i*columns+j] += x * other
			}
		}
		at = (at + 1) % w.posterior.rows()
		if !neighbours {
			at = w.pickRow(p, k)
		}
	}
	if solve(f.products, f.moments) {
		copy(p.Component(k), f.moments)
	}
}

// pickRow returns a random row. Half the time it is the one of a few that the components other than k
// fit worst, so that a small and distant cluster has its chance.
func (w *walker) pickRow(p *Point, k int) (row int) {
	l, y := w.posterior.Layout, w.posterior.Series.Values()
	if w.rand.IntN(2) == 0 {
		return w.rand.IntN(w.posterior.rows())
	}
	tries, worst := 2, math.Inf(-1)
	if l.Order == 0 {
		tries <<= w.rand.IntN(5)
	}
	for range tries {
		tried, misfit := w.rand.IntN(w.posterior.rows()), math.Inf(1)
		l.fillRow(w.rowFit.row, y, l.Order+tried)
		for other := range l.Components {
			if other != k {
				e := y[l.Order+tried] - vec.Dot(w.rowFit.row, p.Component(other))
				misfit = min(misfit, e*e/p.Variances[p.Group(other)])
			}
		}
		if misfit > worst {
			row, worst = tried, misfit
		}
	}
	return row
}

// fillRow writes the regressors of y[t].
func (l Layout) fillRow(row, y []float64, t int) {
	if l.Intercept {
		row[0], row = 1, row[1:]
	}
	for j := range row {
		row[j] = y[t-1-j]
	}
}

// solve overwrites b with the solution of the normal equations whose lower triangle is given, which it
// overwrites too. It returns false if they are singular.
func solve(products, b []float64) bool {
	d := len(b)
	for i := range d {
		// A row that was picked twice must not make the fit fail.
		products[i*d+i] *= 1 + 1e-12
	}
	if !vec.Cholesky(products, d) {
		return false
	}
	for i := range d {
		b[i] = (b[i] - vec.Dot(products[i*d:][:i], b)) / products[i*d+i]
	}
	for i := d - 1; i >= 0; i-- {
		b[i] /= products[i*d+i]
		for j := range i {
			b[j] -= products[i*d+j] * b[i]
		}
	}
	return true
}
