package ar

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/internal/conjugate"
)

var errExtremePrior = errors.New("the prior is too extreme to compute with; give values nearer the scale of the series")

// Distribution is a prior or posterior: sigma2 is inverse gamma, and the coefficients are jointly Student t.
// Its methods number the variables from 0 in the order of [Model], so sigma2 is last. They return NaN for a
// number that is out of range.
type Distribution struct {
	shape, scale float64
	mean         []float64
	root         []float64 // upper triangular M, by rows: the covariance given sigma2 is sigma2 · MMᵀ
}

func newDistribution(q *conjugate.Posterior) *Distribution {
	mean, root := q.Moments()
	return &Distribution{q.Shape, q.Scale, mean, root}
}

func posteriorUnder(p *conjugate.Prior) (*Distribution, error) {
	d := newDistribution(p.Posterior())
	if !finite.Is(d.shape+d.scale+floats.Sum(d.mean)+floats.Sum(d.root)) || d.shape > 1e15 {
		return nil, errExtremePrior
	}
	return d, nil
}

// Density returns the marginal density of one variable at x.
func (d *Distribution) Density(variable int, x float64) float64 {
	switch {
	case d.isCoefficient(variable):
		return d.coefficient(variable).Prob(x)
	case variable != len(d.mean):
		return math.NaN()
	case x <= 0:
		return 0
	}
	return d.variance().Prob(x)
}

// Quantile returns the value that one variable lies under with a probability between 0 and 1.
func (d *Distribution) Quantile(variable int, probability float64) float64 {
	switch {
	case !(probability > 0 && probability < 1):
		return math.NaN()
	case d.isCoefficient(variable):
		return d.coefficient(variable).Quantile(probability)
	case variable != len(d.mean):
		return math.NaN()
	}
	return d.variance().Quantile(probability)
}

// JointDensity returns the density of two different variables i and j at x and y.
func (d *Distribution) JointDensity(i, j int, x, y float64) float64 {
	if i > j {
		i, j, x, y = j, i, y, x
	}
	if i == j || !d.isCoefficient(i) || j > len(d.mean) {
		return math.NaN()
	}
	if j == len(d.mean) {
		if y <= 0 {
			return 0
		}
		given := distuv.Normal{Mu: d.mean[i], Sigma: math.Sqrt(y) * floats.Norm(d.row(i), 2)}
		return given.Prob(x) * d.variance().Prob(y)
	}
	// Regress i on j: the determinant of their scales would cancel for an intercept far from zero.
	unit, length := math.Sqrt(d.scale/d.shape), floats.Norm(d.row(j), 2)
	slope := floats.Dot(d.row(i), d.row(j)) / length / length
	rest := floats.AddScaledTo(make([]float64, len(d.mean)), d.row(i), -slope, d.row(j))
	scaleX, scaleY := unit*floats.Norm(rest, 2), unit*length
	u, v := (x-d.mean[i]-slope*(y-d.mean[j]))/scaleX, (y-d.mean[j])/scaleY
	return math.Exp(-(d.shape+1)*math.Log1p((u*u+v*v)/(2*d.shape))) / (2 * math.Pi * scaleX * scaleY)
}

func (d *Distribution) isCoefficient(i int) bool { return i >= 0 && i < len(d.mean) }

func (d *Distribution) row(i int) []float64 { return d.root[i*len(d.mean) : (i+1)*len(d.mean)] }

func (d *Distribution) coefficient(i int) distuv.StudentsT {
	return distuv.StudentsT{Mu: d.mean[i], Sigma: math.Sqrt(d.scale/d.shape) * floats.Norm(d.row(i), 2), Nu: 2 * d.shape}
}

func (d *Distribution) variance() distuv.InverseGamma {
	return distuv.InverseGamma{Alpha: d.shape, Beta: d.scale}
}

// moments returns a variable's mean and sd, or NaN where they do not exist.
func (d *Distribution) moments(variable int) (mean, sd float64) {
	above := func(shape, value float64) float64 {
		if d.shape > shape {
			return value
		}
		return math.NaN()
	}
	noise := above(1, d.scale/(d.shape-1))
	if d.isCoefficient(variable) {
		return above(0.5, d.mean[variable]), math.Sqrt(noise) * floats.Norm(d.row(variable), 2)
	}
	return noise, above(2, noise/math.Sqrt(d.shape-2))
}
