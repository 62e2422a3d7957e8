package conjugate

import (
	"math"
	"slices"

	"github.com/manychain/manychain/models/internal/prior"
)

// Prior is sigma2 ~ IG(Shape, Scale), and independent coefficients N(Mean, sigma2 · Variance).
type Prior struct {
	Shape, Scale   float64
	Mean, Variance []float64
	// Centered says that the intercept meant is that of the centred series.
	Centered bool

	design *Design
	// What Posterior.Update adds to the sums: the products of the prior's regressors, and each
	// coefficient's precision, which is also its pivot's floor. A stiff row is left out of both,
	// and rotated in afterwards.
	products, precisions []float64
	stiff                bool
}

// ReadPrior reads coef.mean, coef.var, sigma2.shape and sigma2.scale; the caller checks r.Err.
// The defaults are scaled by noise, an estimate of sigma2, and sigma2.scale is noiseShare of it.
func (d *Design) ReadPrior(r *prior.Reader, noise, noiseShare float64) *Prior {
	p := &Prior{Centered: !r.Given("coef.mean") && !r.Given("coef.var"), design: d}
	variances := slices.Repeat([]float64{100 / noise}, d.Columns())
	if d.Intercept {
		// The intercept of the uncentred series needs a prior wide enough to reach the series' mean.
		variances[0] *= d.variance + float64(p.shift()*p.shift())
	}
	p.Mean = r.Reals("coef.mean", make([]float64, d.Columns()))
	p.Variance = r.Positives("coef.var", variances)
	p.Shape = r.Positive("sigma2.shape", 1)
	p.Scale = r.Positive("sigma2.scale", noiseShare*noise)
	p.tabulate()
	return p
}

// Scaled returns the prior with Variance, Shape and Scale multiplied by these factors.
func (p *Prior) Scaled(variance, shape, scale float64) *Prior {
	scaled := *p
	scaled.Shape, scaled.Scale, scaled.Variance = shape*p.Shape, scale*p.Scale, slices.Clone(p.Variance)
	for i := range scaled.Variance {
		scaled.Variance[i] *= variance
	}
	scaled.tabulate()
	return &scaled
}

// shift is the amount by which the series is centred, or 0 if the prior already refers to the centred series.
func (p *Prior) shift() float64 {
	if p.Centered {
		return 0
	}
	return p.design.Shift
}

// fillRow writes the prior on coefficient i into a zeroed row, as one more observation.
func (p *Prior) fillRow(row []float64, i int) {
	weight, k := 1/math.Sqrt(p.Variance[i]), len(p.Mean)
	row[i], row[k] = weight, weight*p.Mean[i]
	if i == 0 && p.design.Intercept {
		for j := 1; j < k; j++ {
			row[j] = -weight * p.shift()
		}
		row[k] = weight * (p.Mean[0] - p.shift())
	}
}

func (p *Prior) tabulate() {
	size := len(p.Mean) + 1
	p.products, p.precisions = make([]float64, size*size), make([]float64, size)
	// For a series far from zero, the intercept's row is so large that adding the slopes' rows to it would
	// lose them.
	p.stiff = p.design.Intercept && p.shift()*p.shift()/p.Variance[0] > 1e4/slices.Max(p.Variance[min(1, size-2):])
	row := make([]float64, size)
	for i := range p.Mean {
		if i == 0 && p.stiff {
			continue
		}
		clear(row)
		p.fillRow(row, i)
		p.precisions[i] = 1 / p.Variance[i]
		for a, x := range row {
			for b := a; b < size-1 && x != 0; b++ {
				p.products[a*size+b] += float64(x * row[b])
			}
		}
	}
}

// Penalty returns Σ (beta − Mean)² / Variance for coefficients on the centred series. Their log prior
// given sigma2 is −(k log sigma2 + Penalty/sigma2)/2, up to a constant.
func (p *Prior) Penalty(beta []float64) float64 {
	sum := 0.0
	for i, variance := range p.Variance {
		distance := p.distance(beta, i)
		sum += float64(distance*distance) / variance
	}
	return sum
}

// distance returns Mean[i] less coefficient i. The intercept is first converted to the series that the prior
// refers to.
func (p *Prior) distance(beta []float64, i int) float64 {
	if i > 0 || !p.design.Intercept {
		return p.Mean[i] - beta[i]
	}
	return p.Mean[0] - shifted(beta, p.shift())
}

// NewPosterior returns the posterior given no data, ready for [Posterior.Update].
func (p *Prior) NewPosterior() *Posterior {
	return p.combine(newFactor(len(p.Mean)+1), 0)
}

// Posterior returns the posterior given all the design's rows.
func (p *Prior) Posterior() *Posterior {
	return p.combine(p.design.data.leading(len(p.Mean)), p.design.Rows)
}

// LogEvidence returns the log marginal likelihood of the rows that led to a posterior.
func (p *Prior) LogEvidence(q *Posterior) float64 {
	before, _ := math.Lgamma(p.Shape)
	after, _ := math.Lgamma(q.Shape)
	sum := after - before + p.Shape*math.Log(p.Scale) - q.Shape*math.Log(q.Scale) - q.rows/2*math.Log(2*math.Pi)
	for i, variance := range p.Variance {
		sum -= math.Log(variance)/2 + math.Log(q.root.pivot(i))
	}
	return sum
}
