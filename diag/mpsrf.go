package diag

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vecstat"
)

// mpsrfVariables is the most variables for which the multivariate PSRF, cubic in them, is computed.
const mpsrfVariables = 2000

// mpsrf returns Brooks and Gelman's (1998) multivariate PSRF over the finite variables that vary.
func (a *analysis) mpsrf() float64 {
	var used []int
	for i, v := range a.summary.Variables {
		if v.SD > 0 && finite.Is(v.SD) {
			used = append(used, i)
		}
	}
	m, n := a.draws.Chains(), a.draws.Len()
	if m < 2 || len(used) == 0 || len(used) > min(mpsrfVariables, m*(n-1)) {
		return math.NaN()
	}
	means, within := a.standardMoments(used)
	// Weights that sum to one make the covariance singular. The chains' means obey the same
	// constraint, so a slight ridge removes that direction and leaves the others as they are.
	for i := range used {
		within.SetSym(i, i, within.At(i, i)+1e-10)
	}
	var factor mat.Cholesky
	if !factor.Factorize(within) {
		return math.NaN()
	}
	blas64.Trsm(blas.Left, blas.Trans, 1, factor.RawU().(mat.RawTriangular).RawTriangular(), means.RawMatrix())
	var svd mat.SVD
	if !svd.Factorize(means, mat.SVDNone) {
		return math.NaN()
	}
	largest := math.Pow(svd.Values(nil)[0], 2) / float64(m-1)
	return math.Sqrt(float64(n-1)/float64(n) + (1+1/float64(m))*largest)
}

// standardMoments returns the chains' means, a row a variable, and the chains' mean covariance,
// with each variable centred and in units of its sd.
func (a *analysis) standardMoments(used []int) (means *mat.Dense, within *mat.SymDense) {
	const block = 512
	m, n := a.draws.Chains(), a.draws.Len()
	means, within = mat.NewDense(len(used), m, nil), mat.NewSymDense(len(used), nil)
	rows := mat.NewDense(len(used), min(block, n), nil)
	standard := func(row, chain, from int) []float64 {
		v, x := &a.summary.Variables[used[row]], rows.RawRowView(row)[:min(block, n-from)]
		a.sources[used[row]](x, chain, from)
		for i := range x {
			x[i] = (x[i] - v.Mean) / v.SD
		}
		return x
	}
	for chain := 0; chain < m && a.team.err() == nil; chain++ {
		for row := range used {
			for from := 0; from < n; from += block {
				means.RawRowView(row)[chain] += floats.Sum(standard(row, chain, from)) / float64(n)
			}
		}
		for from := 0; from < n; from += block {
			for row := range used {
				floats.AddConst(-means.At(row, chain), standard(row, chain, from))
			}
			within.SymRankK(within, 1/float64(m*(n-1)), rows.Slice(0, len(used), 0, min(block, n-from)))
		}
	}
	for row := range used {
		vecstat.Centre(means.RawRowView(row))
	}
	return means, within
}
