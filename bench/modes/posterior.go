package main

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// component is one of a mixture's. Under a shared variance all have the same.
type component struct {
	weight, variance float64
	beta             []float64
}

// point is one value of a mixture's parameters.
type point []component

// posterior is a data set's posterior, written plainly and apart from the models' own code.
type posterior struct {
	dataset
	prior map[string][]float64
	// rows holds the regressors of each response.
	rows      [][]float64
	responses []float64
}

func newPosterior(d dataset, prior map[string][]float64) *posterior {
	p := &posterior{dataset: d, prior: prior, responses: d.y[d.order:]}
	for t := d.order; t < len(d.y); t++ {
		row := []float64{1}
		for lag := 1; lag <= d.order; lag++ {
			row = append(row, d.y[t-lag])
		}
		p.rows = append(p.rows, row)
	}
	return p
}

func (p *posterior) value(name string) float64 { return p.prior[name][0] }

// logLikelihood also fills in each row's chances of following each component, if there is room for them.
func (p *posterior) logLikelihood(at point, chances [][]float64) (sum float64) {
	peaks, terms := make([]float64, len(at)), make([]float64, len(at))
	for k, c := range at {
		peaks[k] = math.Log(c.weight) - math.Log(c.variance)/2
	}
	product := 1.0
	for i, row := range p.rows {
		top, total := math.Inf(-1), 0.0
		for k := range at {
			e := p.responses[i]
			for j, coefficient := range at[k].beta {
				e -= coefficient * row[j]
			}
			terms[k] = peaks[k] - e*e/(2*at[k].variance)
			if terms[k] > top {
				top = terms[k]
			}
		}
		for k, term := range terms {
			terms[k] = relative(term - top)
			total += terms[k]
		}
		if chances != nil {
			floats.ScaleTo(chances[i], 1/total, terms)
		}
		sum, product = sum+top, product*total
		if product > 1e200 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return sum + math.Log(product)
}

// relative is the exponential of a number that is at most 0, and often exactly that or far below.
func relative(x float64) float64 {
	switch {
	case x == 0:
		return 1
	case x < -30:
		return 0
	}
	return math.Exp(x)
}

// logPrior is the log prior density of the coefficients, the log variances and the log odds of the weights.
func (p *posterior) logPrior(at point) (sum float64) {
	for k, c := range at {
		sum += p.value("w.alpha") * math.Log(c.weight)
		if k == 0 || p.variance == "separate" {
			sum -= p.value("sigma2.shape")*math.Log(c.variance) + p.value("sigma2.scale")/c.variance
		}
		for j, scale := range p.prior["coef.var"] {
			sum += logNormal(c.beta[j]-p.prior["coef.mean"][j], scale*c.variance)
		}
	}
	if p.order == 0 {
		sum += p.logPriorOfMeans(at)
	}
	return sum
}

func logNormal(gap, variance float64) float64 { return -(math.Log(variance) + gap*gap/variance) / 2 }

// logPriorOfMeans integrates out mu0 in closed form, and log tau2 on a grid.
func (p *posterior) logPriorOfMeans(at point) float64 {
	means, count := make([]float64, len(at)), float64(len(at))
	for k, c := range at {
		means[k] = c.beta[0]
	}
	mean, variance := stat.PopMeanVariance(means, nil)
	shape, scale := p.value("tau2.shape")+(count-1)/2, p.value("tau2.scale")+count*variance/2
	var terms [16]float64
	for i := range terms {
		logTau2 := math.Log(scale/shape) + 0.45*float64(i-5)
		tau2 := math.Exp(logTau2)
		terms[i] = -shape*logTau2 - scale/tau2 + logNormal(mean-p.value("mu0.mean"), p.value("mu0.var")+tau2/count)
	}
	return floats.LogSumExp(terms[:])
}

func (p *posterior) logDensity(at point) float64 { return p.logLikelihood(at, nil) + p.logPrior(at) }

// own counts a component's coordinates, but for its weight.
func (p *posterior) own() int {
	if p.variance == "separate" {
		return p.order + 2
	}
	return p.order + 1
}

// logs returns the point with the logarithms of its weights and variances.
func (at point) logs() point {
	logs := make(point, len(at))
	for k, c := range at {
		logs[k] = component{math.Log(c.weight), math.Log(c.variance), c.beta}
	}
	return logs
}

// coordinates appends each component's own coordinates in this order, a shared log variance, and the log
// odds of each later weight against the first. The point must hold logarithms.
func (p *posterior) coordinates(x []float64, at point, order []int) []float64 {
	for place, k := range order {
		x = append(x, at[k].beta...)
		if p.variance == "separate" || place == len(order)-1 {
			x = append(x, at[k].variance)
		}
	}
	for _, k := range order[1:] {
		x = append(x, at[k].weight-at[order[0]].weight)
	}
	return x
}

// pointAt undoes coordinates.
func (p *posterior) pointAt(x []float64) point {
	at, odds, total := make(point, p.components), x[len(x)-p.components:], 0.0
	for k := range at {
		at[k] = component{1, math.Exp(odds[0]), x[k*p.own():][:p.order+1]}
		if p.variance == "separate" {
			at[k].variance = math.Exp(x[(k+1)*p.own()-1])
		}
		if k > 0 {
			at[k].weight = math.Exp(odds[k])
		}
		total += at[k].weight
	}
	for k := range at {
		at[k].weight /= total
	}
	return at
}
