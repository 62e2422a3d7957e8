package stan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/stan/internal/posterior"
)

// Density evaluates a model at points of the caller's choice, with the code that sampling uses.
// A point is a list of Stan's unconstrained coordinates, in Stan's order. A Density serves one
// goroutine at a time.
type Density struct {
	target *posterior.Target
	stream *random.Stream
}

// Density returns the model's log density, with or without the Jacobian of the constraints.
func (m *Model) Density(ctx context.Context, jacobian bool) (*Density, error) {
	target, err := m.posterior.NewTarget(ctx, jacobian)
	if err != nil {
		return nil, err
	}
	return &Density{target, random.New(0, 0)}, nil
}

// Dimension counts a point's coordinates.
func (d *Density) Dimension() int { return d.target.Dimension() }

func (d *Density) checkLength(point []float64) error {
	if len(point) != d.Dimension() {
		return fmt.Errorf("there are %d coordinates, but the program has %d", len(point), d.Dimension())
	}
	return nil
}

// Gradient returns the log density at a point, and fills its gradient. The log density is not finite
// at a rejected point. An error is a fault that would end a run, such as a wrong index.
func (d *Density) Gradient(gradient, point []float64) (float64, error) {
	if len(point) != d.Dimension() || len(gradient) != len(point) {
		return math.NaN(), cmp.Or(d.checkLength(point), d.checkLength(gradient))
	}
	return d.target.Gradient(gradient, point), d.target.Err()
}

// Rejection says why the log density is not finite at a point.
func (d *Density) Rejection(point []float64) string {
	if err := d.checkLength(point); err != nil {
		return err.Error()
	}
	return cmp.Or(d.target.Rejection(point), "the log density is not finite")
}

// Values returns the draw at a point, in the order of the model's schema but without the sampler's columns.
func (d *Density) Values(point []float64) ([]float64, error) {
	if err := d.checkLength(point); err != nil {
		return nil, err
	}
	values := slices.Repeat([]float64{math.NaN()}, len(d.target.Names))
	d.target.Generate(values, point, d.stream)
	return values, d.target.Err()
}

// Point returns the point at which the parameters have the given values.
func (d *Density) Point(values Data) ([]float64, error) {
	set, err := values.read()
	if err != nil {
		return nil, err
	}
	return d.target.Unconstrain(set)
}
