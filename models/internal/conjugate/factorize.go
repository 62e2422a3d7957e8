package conjugate

import (
	"context"
	"math"

	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/vec"
)

const (
	// rotationBudget is the largest rows × columns² for which the rows are added one by one, by Givens
	// rotations. That takes a few hundredths of a second.
	rotationBudget = 5e7
	// blockRows keeps a block of the series in the cache while every lag is taken over it.
	blockRows = 1 << 14
)

// factorize fills d.data. A large design is reduced through sums of products, which is less accurate;
// tolerance is then the size below which a residual is lost in rounding.
func (d *Design) factorize(ctx context.Context) (tolerance float64, err error) {
	size := d.Columns() + 1
	d.data = newFactor(size)
	if float64(d.Rows)*float64((size+4)*(size+4)) > rotationBudget {
		return d.absorbProducts(ctx)
	}
	d.absorbRows(d.Order, len(d.y))
	return 0, nil
}

// absorbRows adds the rows of the responses y[from:to].
func (d *Design) absorbRows(from, to int) {
	row := make([]float64, d.data.size)
	for t := from; t < to; t++ {
		d.absorbRow(row, 1, func(lag int) float64 { return d.y[t-lag] - d.Shift })
	}
}

// absorbRow adds one row, of which lag 0 is the response.
func (d *Design) absorbRow(row []float64, constant float64, at func(lag int) float64) {
	row[0] = constant
	for lag := 1; lag <= d.Order; lag++ {
		row[d.firstLag()+lag-1] = at(lag)
	}
	row[d.Columns()] = at(0)
	d.data.absorb(row)
}

// absorbProducts factorises the design through sums of products, in time proportional to rows × order.
// Products of the lags themselves would lose the noise of a trending series to rounding. So it uses the latest
// level and the differences, which span the same space. It then adds the few rows of their factor in place of
// the data's rows.
func (d *Design) absorbProducts(ctx context.Context) (tolerance float64, err error) {
	steps := stepped{d.y, d.Order, d.mean, (d.y[len(d.y)-1] - d.y[0]) / float64(len(d.y)-1)}
	products, err := steps.products(ctx)
	if err != nil {
		return 0, err
	}
	if d.Order > 0 {
		tolerance = 1e-6 * math.Sqrt(products.pivot(firstStep)/float64(d.Rows))
	}
	products.decompose(make([]float64, products.size))
	row, lagged := make([]float64, d.data.size), make([]float64, d.Order+1)
	for i := range products.size {
		source := products.row(i)
		constant := source[0]
		lagged[0] = source[1] + float64(constant*(d.mean-d.Shift))
		for lag, step := range source[firstStep:] {
			lagged[lag+1] = lagged[lag] - (step + float64(constant*steps.drift))
		}
		d.absorbRow(row, constant, func(lag int) float64 { return lagged[lag] })
	}
	return tolerance, nil
}

// stepped is the design whose row t is 1, level(t), step(t) … step(t-order+1), for t from order.
type stepped struct {
	y           []float64
	order       int
	mean, drift float64
}

const firstStep = 2

func (s stepped) level(t int) float64 { return s.y[t] - s.mean }
func (s stepped) step(t int) float64  { return s.y[t] - s.y[t-1] - s.drift }

// products returns the upper triangle of the sums of products. Only its first three rows need the
// data: each later sum is the one before it on its diagonal, moved by one time step.
func (s stepped) products(ctx context.Context) (factor, error) {
	f, n := newFactor(firstStep+s.order), len(s.y)
	blocks := make([][]float64, (n-s.order+blockRows-1)/blockRows)
	err := parallel.Try(parallel.Workers(0), len(blocks), func(_, b int) error {
		if ctx.Err() == nil {
			from := s.order + b*blockRows
			blocks[b] = s.firstRows(from, min(from+blockRows, n))
		}
		return ctx.Err()
	})
	if err != nil {
		return f, err
	}
	for _, block := range blocks {
		for i, sum := range block {
			f.cells[i] += sum
		}
	}
	for i := 1; i < s.order; i++ {
		f.row(0)[firstStep+i] = f.row(0)[firstStep+i-1] + s.step(s.order-i) - s.step(n-i)
		for j := i; j < s.order; j++ {
			gained, lost := float64(s.step(s.order-i)*s.step(s.order-j)), float64(s.step(n-i)*s.step(n-j))
			f.row(firstStep + i)[firstStep+j] = f.row(firstStep + i - 1)[firstStep+j-1] + gained - lost
		}
	}
	return f, nil
}

// firstRows returns the first three rows of the products over times from to to-1, less the sums of
// the lagged steps, which follow from the first.
func (s stepped) firstRows(from, to int) []float64 {
	size, rows := firstStep+s.order, to-from
	sums := make([]float64, min(3, size)*size)
	levels := make([]float64, rows)
	for i := range levels {
		levels[i] = s.level(from + i)
		sums[1] += levels[i]
	}
	sums[0], sums[size+1] = float64(rows), vec.Dot(levels, levels)
	if s.order == 0 {
		return sums
	}
	steps := make([]float64, rows+s.order-1)
	for i := range steps {
		steps[i] = s.step(from - s.order + 1 + i)
	}
	current := steps[s.order-1:]
	for _, step := range current {
		sums[firstStep] += step
	}
	for lag := range s.order {
		sums[size+firstStep+lag], sums[2*size+firstStep+lag] = dotBoth(levels, current, steps[s.order-1-lag:])
	}
	return sums
}

// dotBoth returns a·x and b·x, in four sums that need not wait for each other.
func dotBoth(a, b, x []float64) (ax, bx float64) {
	b, x = b[:len(a)], x[:len(a)]
	var oddA, oddB float64
	for i := 1; i < len(a); i += 2 {
		ax, oddA = ax+float64(a[i-1]*x[i-1]), oddA+float64(a[i]*x[i])
		bx, oddB = bx+float64(b[i-1]*x[i-1]), oddB+float64(b[i]*x[i])
	}
	if last := len(a) - 1; last%2 == 0 {
		ax, bx = ax+float64(a[last]*x[last]), bx+float64(b[last]*x[last])
	}
	return ax + oddA, bx + oddB
}
