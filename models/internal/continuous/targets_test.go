package continuous_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/models/internal/continuous"
)

// logDensity adds its gradient to one that is zero on entry.
type logDensity func(gradient, x []float64) float64

// plain is a target whose draws are its coordinates.
type plain struct {
	dimension int
	density   logDensity
	calls     *atomic.Int64
}

func (p plain) Dimension() int { return p.dimension }

func (p plain) Gradient(gradient, x []float64) float64 {
	p.calls.Add(1)
	clear(gradient)
	return p.density(gradient, x)
}

func (plain) Expand(draw, x []float64) { copy(draw, x) }

func (plain) Locate(x, draw []float64) bool { return copy(x, draw) == len(x) }

func (plain) Err() error { return nil }

// define names the coordinates x1, x2…, unless names are given.
func define(dimension int, density logDensity, names ...string) (continuous.Definition, *atomic.Int64) {
	for len(names) < dimension {
		names = append(names, fmt.Sprint("x", len(names)+1))
	}
	calls := new(atomic.Int64)
	return continuous.Definition{Dimension: dimension, Names: names, NewTarget: func(context.Context) (continuous.Target, error) {
		return plain{dimension, density, calls}, nil
	}}, calls
}

func build(t *testing.T, definition continuous.Definition) *continuous.Model {
	t.Helper()
	model, err := continuous.New(definition)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func run(t *testing.T, definition continuous.Definition, options engine.Options) *engine.Result {
	t.Helper()
	result, err := engine.Run(t.Context(), build(t, definition), options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func reason(summary *diag.Summary, code diag.Code) *diag.Reason {
	if at := slices.IndexFunc(summary.Reasons, func(r diag.Reason) bool { return r.Code == code }); at >= 0 {
		return &summary.Reasons[at]
	}
	return nil
}

// bump is a normal mode with a mass. Its centre and sd hold for the first few coordinates, and the
// others are standard normal.
type bump struct {
	mass, centre, sd float64
}

func bumps(first int, modes ...bump) logDensity {
	return func(gradient, x []float64) float64 {
		var storage [8]float64
		terms := storage[:len(modes)]
		top := math.Inf(-1)
		for k, m := range modes {
			terms[k] = math.Log(m.mass) - float64(first)*math.Log(m.sd)
			for _, value := range x[:first] {
				terms[k] -= (value - m.centre) * (value - m.centre) / (2 * m.sd * m.sd)
			}
			top = max(top, terms[k])
		}
		total := 0.0
		for k := range terms {
			terms[k] = math.Exp(terms[k] - top)
			total += terms[k]
		}
		for k, m := range modes {
			for i, value := range x[:first] {
				gradient[i] -= terms[k] / total * (value - m.centre) / (m.sd * m.sd)
			}
		}
		floats.Sub(gradient[first:], x[first:])
		return top + math.Log(total) - floats.Dot(x[first:], x[first:])/2
	}
}

// funnel has a log scale with this sd, and then normals on that scale. Each is observed as 0 with the
// given precision, which for 0 leaves Neal's funnel.
func funnel(sd, precision float64) logDensity {
	return func(gradient, x []float64) float64 {
		total, inverse := -x[0]*x[0]/(2*sd*sd), math.Exp(-2*x[0])
		gradient[0] = -x[0] / (sd * sd)
		for i := 1; i < len(x); i++ {
			total -= x[0] + x[i]*x[i]*(inverse+precision)/2
			gradient[0] += x[i]*x[i]*inverse - 1
			gradient[i] = -x[i] * (inverse + precision)
		}
		return total
	}
}

// clusters is the posterior of the means of equally heavy unit normals, with a wide prior that pull
// shifts for the first of them.
func clusters(y []float64, pull float64) logDensity {
	return func(gradient, mu []float64) float64 {
		var storage [8]float64
		terms, total := storage[:len(mu)], pull*mu[0]-floats.Dot(mu, mu)/200
		floats.ScaleTo(gradient, -0.01, mu)
		gradient[0] += pull
		for _, value := range y {
			for k := range terms {
				terms[k] = -(value - mu[k]) * (value - mu[k]) / 2
			}
			sum := floats.LogSumExp(terms)
			total += sum
			for k := range terms {
				gradient[k] += math.Exp(terms[k]-sum) * (value - mu[k])
			}
		}
		return total
	}
}
