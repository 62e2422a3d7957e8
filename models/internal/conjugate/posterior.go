package conjugate

import (
	"math"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// Sums are the sufficient statistics of some rows (x, residual) of the centred design. x is 1 if there is an
// intercept, followed by the lags. The residuals are taken from coefficients near the fit, called the origin,
// so that a small noise is not lost to rounding.
type Sums struct {
	// Count is the number of rows.
	Count float64
	// Products holds the sum of row[i]·row[j] at i·(Columns+1) + j. Only i ≤ j is read.
	Products []float64
}

// NewSums returns zeroed sums for one chain's use.
func (d *Design) NewSums() Sums {
	return Sums{Products: pad.Slice[float64]((d.Columns() + 1) * (d.Columns() + 1))}
}

// Posterior is sigma2 ~ IG(Shape, Scale), with normal coefficients given sigma2.
type Posterior struct {
	_            pad.Line
	Shape, Scale float64
	// Residual is the sum of squares that the rows add: Scale is the prior's plus half of it.
	Residual float64

	rows    float64
	root    factor // of the precision
	scratch []float64
	design  *Design
	prior   *Prior
	_       pad.Line
}

// combine adds the prior's rows to a factor of data, which it keeps.
func (p *Prior) combine(data factor, rows int) *Posterior {
	q := &Posterior{root: data, scratch: pad.Slice[float64](data.size), design: p.design, prior: p}
	for i := len(p.Mean) - 1; i >= 0; i-- {
		p.fillRow(q.scratch, i)
		q.root.absorb(q.scratch)
	}
	q.finish(float64(rows))
	return q
}

func (q *Posterior) finish(rows float64) {
	q.rows, q.Residual = rows, q.root.residual()
	q.Shape, q.Scale = q.prior.Shape+float64(rows/2), q.prior.Scale+float64(q.Residual/2)
}

// Update makes q the posterior of the coefficients less origin, given just these sums, which may be
// of no rows. It does not allocate.
func (q *Posterior) Update(sums Sums, origin []float64) {
	p, k := q.prior, len(origin)
	cells, data := q.root.cells[:len(p.products)], sums.Products[:len(p.products)]
	for i, product := range p.products {
		cells[i] = product + data[i]
	}
	for i := range k {
		distance := p.distance(origin, i)
		pull := float64(distance * p.precisions[i])
		cells[i*(k+1)+k] += pull
		cells[k*(k+1)+k] += float64(pull * distance)
		if i == 0 && p.shift() != 0 {
			for j := 1; j < k; j++ {
				cells[j*(k+1)+k] -= float64(pull * p.shift())
			}
		}
	}
	q.root.decompose(p.precisions)
	if p.stiff {
		p.fillRow(q.scratch, 0)
		q.scratch[k] = q.scratch[0] * p.distance(origin, 0)
		q.root.absorb(q.scratch)
	}
	q.finish(sums.Count)
}

// DrawCoefficients fills beta with a draw given sigma2, on the centred series, less the origin
// of the last update.
func (q *Posterior) DrawCoefficients(s *random.Stream, sigma2 float64, beta []float64) {
	s.Normals(beta)
	sigma, k := math.Sqrt(sigma2), len(beta)
	for i, z := range beta {
		beta[i] = q.root.row(i)[k] + float64(sigma*z)
	}
	q.root.solve(beta)
}

// LogVolume returns the log of the product of the coefficients' conditional sds, given sigma2 = 1.
func (q *Posterior) LogVolume() (sum float64) {
	for i := range q.root.size - 1 {
		sum -= elementary.Log(q.root.pivot(i))
	}
	return sum
}

// Moments returns, in the units of y, the coefficients' mean and an upper triangular M, by rows, such
// that their covariance given sigma2 is sigma2 · MMᵀ.
func (q *Posterior) Moments() (mean, root []float64) {
	mean = q.root.coefficients()
	q.design.Uncenter(mean)
	k := len(mean)
	root = make([]float64, k*k)
	for j := range k {
		column := make([]float64, j+1)
		column[j] = 1
		q.root.solve(column)
		for i, value := range column {
			root[i*k+j] = value
			if i > 0 {
				root[j] -= float64(q.design.Shift * value)
			}
		}
	}
	return mean, root
}
