// Package conjugate is the regression of a series on its own lags under the normal-inverse-gamma
// prior, which the models ar and mixar share.
//
// Coefficients are ordered intercept (if any), phi[1] … phi[p]. Those of a model with an intercept
// refer to the series less [Design.Shift] until [Design.Uncenter] maps them back.
package conjugate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/finite"
)

// Design is the regression of y[t] on y[t-1] … y[t-Order], reduced to a small triangular factor.
type Design struct {
	Order     int
	Intercept bool
	// Rows counts the responses, which are the last of the series.
	Rows int
	// Shift is subtracted from the series. It is the mean, or 0 if there is no intercept to make up for it.
	Shift float64

	y              []float64
	mean, variance float64
	largest        float64 // in absolute value
	data           factor
	// resolution is the size below which a pivot of the factor data may be mere rounding error.
	resolution float64
}

// NewDesign reads y, which it keeps but never changes. It refuses a series that is too short,
// constant or not finite, and lags that are collinear.
func NewDesign(ctx context.Context, y []float64, order int, intercept bool) (*Design, error) {
	d := &Design{Order: order, Intercept: intercept, Rows: len(y) - order, y: y}
	if err := d.checkSize(); err != nil {
		return nil, err
	}
	if err := d.measure(); err != nil {
		return nil, err
	}
	if intercept {
		d.Shift = d.mean
	}
	tolerance, err := d.factorize(ctx)
	if err != nil {
		return nil, err
	}
	d.resolution = max(0x1p-52*d.largest, 1e-13*d.size(), tolerance) * math.Sqrt(float64(d.Rows))
	if lag := d.weakLag(d.resolution); lag > 0 {
		return nil, fmt.Errorf("the design of order %d is collinear: lag %d follows exactly from the terms before it, as on a straight line or a repeating pattern; lower the order, or check the column", d.Order, lag)
	}
	return d, nil
}

// HighestOrder returns the highest order at which n values leave more rows than coefficients.
func HighestOrder(n int, intercept bool) int {
	if intercept {
		n--
	}
	return (n - 1) / 2
}

// Columns counts the coefficients.
func (d *Design) Columns() int { return d.firstLag() + d.Order }

func (d *Design) firstLag() int {
	if d.Intercept {
		return 1
	}
	return 0
}

// Uncenter maps coefficients to the units of y, in place. Only the intercept changes.
func (d *Design) Uncenter(beta []float64) {
	if d.Intercept {
		beta[0] = shifted(beta, d.Shift)
	}
}

// Center undoes [Design.Uncenter].
func (d *Design) Center(beta []float64) {
	if d.Intercept {
		beta[0] = shifted(beta, -d.Shift)
	}
}

// shifted returns the intercept of a series that has had shift added.
func shifted(beta []float64, shift float64) float64 {
	gap := 1.0
	for _, phi := range beta[1:] {
		gap -= phi
	}
	return beta[0] + float64(shift*gap)
}

// Lower returns the design of a lower order on the same responses.
func (d *Design) Lower(order int) *Design {
	lower := *d
	lower.Order = order
	lower.data = d.data.leading(lower.Columns())
	return &lower
}

// Extend adds the rows at the start of the series that a higher order could not use, after [Design.Lower].
func (d *Design) Extend() {
	d.absorbRows(d.Order, len(d.y)-d.Rows)
	d.Rows = len(d.y) - d.Order
}

// ResidualSquares is the sum of squared residuals of the best fit.
func (d *Design) ResidualSquares() float64 { return d.data.residual() }

// ResidualVariance is the unbiased estimate of the noise variance.
func (d *Design) ResidualVariance() float64 {
	return d.ResidualSquares() / float64(d.Rows-d.Columns())
}

// Flat returns the posterior under the flat prior, whose centre and scales are the estimates and
// standard errors of least squares.
func (d *Design) Flat() *Posterior {
	return &Posterior{Shape: float64(d.Rows-d.Columns()) / 2, Scale: d.ResidualSquares() / 2, root: d.data, design: d}
}

// FitsExactly reports whether least squares leaves only rounding error.
func (d *Design) FitsExactly() bool { return d.data.pivot(d.Columns()) <= d.resolution }

// CheckNoise refuses an exact fit, unless the prior of sigma2 has a scale beside which the fit's rounding
// error is negligible.
func (d *Design) CheckNoise(priorScale float64) error {
	if d.FitsExactly() && priorScale < 1e4*d.resolution*d.resolution {
		return fmt.Errorf("order %d fits the series exactly, which leaves no noise to model: it is constant, or collinear with its lags; lower the order, or check the column", d.Order)
	}
	return nil
}

// CheckSums refuses lags that are too nearly collinear for [Sums], which are accurate to only half as many
// digits as the design.
func (d *Design) CheckSums() error {
	if lag := d.weakLag(1e-6 * d.size() * math.Sqrt(float64(d.Rows))); lag > 0 {
		return fmt.Errorf("the design of order %d is nearly collinear: lag %d follows from the terms before it to within a millionth of the series' size; lower the order, difference the series, or keep the intercept", d.Order, lag)
	}
	return nil
}

// weakLag returns the first lag that the earlier regressors predict with a residual no larger than least, or 0
// if there is none.
func (d *Design) weakLag(least float64) int {
	for lag := 1; lag <= d.Order; lag++ {
		if d.data.pivot(d.firstLag()+lag-1) <= least {
			return lag
		}
	}
	return 0
}

// size is the root mean square of the series less Shift.
func (d *Design) size() float64 { return math.Hypot(math.Sqrt(d.variance), d.mean-d.Shift) }

func (d *Design) checkSize() error {
	switch n := len(d.y); {
	case d.Order < 0 || d.Order > limits.Order:
		return fmt.Errorf("order %d is outside the limit of 0 to %d; choose an order within it", d.Order, limits.Order)
	case n > limits.Observations:
		return fmt.Errorf("%d observations are over the limit of %d; use a part of the series", n, limits.Observations)
	case n < 2:
		return fmt.Errorf("an autoregression needs at least 2 values, and the series has %d", n)
	case d.Rows <= d.Columns():
		return fmt.Errorf("order %d needs %d values at least, and the series has %d; lower the order to %d or less",
			d.Order, d.Order+d.Columns()+1, n, HighestOrder(n, d.Intercept))
	}
	return nil
}

func (d *Design) measure() error {
	var sum, squares, spread float64
	for t, value := range d.y {
		if !finite.Is(value) {
			return fmt.Errorf("value %d is missing or infinite, and an autoregression needs them all; fill it in, or fit ar1noise", t+1)
		}
		sum += value - d.y[0]
		spread = max(spread, math.Abs(value-d.y[0]))
	}
	d.largest = math.Abs(d.y[0]) + spread
	if spread == 0 {
		return errors.New("the series is constant, so there is nothing to model; check the column, and how it is prepared")
	}
	if spread < 1e-120 || d.largest > 1e120 {
		return fmt.Errorf("the series varies by %.1g, and its variance cannot be computed on that scale; standardize it", spread)
	}
	d.mean = d.y[0] + sum/float64(len(d.y))
	for _, value := range d.y {
		squares += float64((value - d.mean) * (value - d.mean))
	}
	d.variance = squares / float64(len(d.y)-1)
	return nil
}
