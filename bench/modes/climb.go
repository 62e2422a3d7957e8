package main

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine/random"
)

// mostPermuted is the most components whose every order is tried. More are kept in the order of their means.
const mostPermuted = 4

// arranged returns the point with its heaviest components first, or in the order of their means if they are many.
func (at point) arranged() point {
	return slices.SortedFunc(slices.Values(at), func(a, b component) int {
		if len(at) > mostPermuted {
			return byMean(a, b)
		}
		return cmp.Compare(b.weight, a.weight)
	})
}

func byMean(a, b component) int { return cmp.Compare(a.beta[0], b.beta[0]) }

// top is a local maximum of the posterior's density, or near one.
type top struct {
	point
	logDensity float64
}

// starts returns points that know the truth: each gives some of the true components a fitted one to
// themselves, with any variance. It adds as many that are wholly random, and some that join clusters.
func (p *posterior) starts(s *random.Stream, count int) (points []point) {
	spread := stat.Variance(p.y, nil)
	for i := range 2 * count {
		at := make(point, p.components)
		for k := range at {
			at[k] = component{1 / float64(len(at)), spread * math.Exp(-10*s.Uniform()), slices.Clone(p.truth[s.IntN(len(p.truth))])}
			if i%2 == 1 {
				row := s.IntN(len(p.rows))
				at[k].beta[0] = p.responses[row]
				for j, slope := range at[k].beta[1:] {
					at[k].beta[0] -= slope * p.rows[row][j+1]
				}
			}
		}
		if s.IntN(2) == 0 {
			at[0].variance = spread
		}
		points = append(points, at)
	}
	if p.order > 0 || len(p.truth) <= p.components {
		return points
	}
	for range count * p.components / 4 {
		points = append(points, p.joinClusters(s))
	}
	return points
}

// joinClusters gives each component a random run of neighbouring clusters.
func (p *posterior) joinClusters(s *random.Stream) point {
	sizes := slices.Repeat([]int{1}, p.components)
	for range len(p.truth) - p.components {
		sizes[s.IntN(len(sizes))]++
	}
	at, means := make(point, p.components), slices.Concat(p.truth...)
	for k, size := range sizes {
		mean, variance := stat.PopMeanVariance(means[:size], nil)
		at[k], means = component{float64(size) / float64(len(p.truth)), 1 + variance, []float64{mean}}, means[size:]
	}
	return at
}

// tops returns the distinct maxima that the starts lead to and that could hold any mass, the highest first.
func (p *posterior) tops(starts []point) (tops []top) {
	const depth, most = 16, 20
	for _, start := range starts {
		found := p.climb(start)
		isSame := func(other top) bool {
			a, b := found.arranged()[0], other.arranged()[0]
			return math.Abs(other.logDensity-found.logDensity) < 0.1 && math.Abs(a.beta[0]-b.beta[0]) < 0.2*math.Sqrt(a.variance)
		}
		if !math.IsNaN(found.logDensity) && !slices.ContainsFunc(tops, isSame) {
			tops = append(tops, found)
		}
	}
	slices.SortFunc(tops, func(a, b top) int { return cmp.Compare(b.logDensity, a.logDensity) })
	highest := tops[0].logDensity
	return slices.DeleteFunc(tops[:min(most, len(tops))], func(t top) bool { return t.logDensity < highest-depth })
}

// climb runs the EM algorithm. It treats the hierarchical prior of the means as a fixed and wide one.
func (p *posterior) climb(at point) top {
	const mostSteps, closeEnough = 60, 3e-3
	chances := make([][]float64, len(p.rows))
	for i := range chances {
		chances[i] = make([]float64, len(at))
	}
	for step, before := 0, math.Inf(-1); step < mostSteps; step++ {
		level := p.logLikelihood(at, chances)
		if !(math.Abs(level-before) > closeEnough) {
			break
		}
		at, before = p.maximize(chances), level
	}
	return top{at, p.logDensity(at)}
}

func (p *posterior) maximize(chances [][]float64) point {
	at, alpha := make(point, p.components), p.value("w.alpha")
	shape, scale := p.value("sigma2.shape"), p.value("sigma2.scale")
	pooled := 0.0
	for k := range at {
		beta, count, squares := p.regress(chances, k)
		at[k] = component{(alpha + count) / (alpha*float64(len(at)) + float64(len(chances))), (scale + squares/2) / (shape + count/2), beta}
		pooled += squares
	}
	if p.variance == "shared" {
		for k := range at {
			at[k].variance = (scale + pooled/2) / (shape + float64(len(chances))/2)
		}
	}
	return at
}

// regress fits component k by weighted least squares, with a slight pull towards 0 in case it is empty.
func (p *posterior) regress(chances [][]float64, k int) (beta []float64, count, squares float64) {
	columns := p.order + 1
	products, moments := make([]float64, columns*columns), make([]float64, columns)
	for i, row := range p.rows {
		chance := chances[i][k]
		count, squares = count+chance, squares+chance*p.responses[i]*p.responses[i]
		for a, x := range row {
			moments[a] += chance * x * p.responses[i]
			for b, other := range row {
				products[a*columns+b] += chance * x * other
			}
		}
	}
	for a := range columns {
		products[a*columns+a] += 1e-9
	}
	var factor mat.Cholesky
	beta = make([]float64, columns)
	solution, right := mat.NewVecDense(columns, beta), mat.NewVecDense(columns, moments)
	if !factor.Factorize(mat.NewSymDense(columns, products)) || factor.SolveVecTo(solution, right) != nil {
		return beta, count, math.NaN()
	}
	return beta, count, max(0, squares-mat.Dot(solution, right))
}

// laplace returns a t distribution with the curvature of a top, or nil. It takes each eigenvalue's size,
// since the top is that of a slightly different density.
func (p *posterior) laplace(t top, identity []int) *student {
	centre := p.coordinates(nil, t.arranged().logs(), identity)
	d := len(centre)
	hessian := mat.NewSymDense(d, nil)
	fd.Hessian(hessian, func(x []float64) float64 { return p.logDensity(p.pointAt(x)) }, centre, &fd.Settings{Formula: fd.Central, Step: 1e-4})
	var eigen mat.EigenSym
	if !eigen.Factorize(hessian, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	scale := mat.NewSymDense(d, nil)
	for i, value := range eigen.Values(nil) {
		scale.SymRankOne(scale, 1/max(math.Abs(value), 0.05), vectors.ColView(i))
	}
	return newStudent(centre, scale)
}
