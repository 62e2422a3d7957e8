package builtin

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineMarkovModels)

func defineMarkovModels() {
	defineJoint("hmm_marginal", "(matrix, matrix, vector) real", func(c *Call) ir.Scalar {
		chain := filterChain(c)
		return c.Add(linalg.SumOfLogs(c.Graph, chain.totals), c.Sum(chain.shifts...))
	})
	defineWhole("hmm_hidden_state_prob", "(matrix, matrix, vector) matrix", func(c *Call) value.Value { return filterChain(c).smoothed(c.Graph).Value() })
	defineWhole("hmm_latent_rng", "(matrix, matrix, vector) array[] int", func(c *Call) value.Value { return c.returnList(filterChain(c).drawPath(c.Graph)) })
	defineJoint("gaussian_dlm_obs_lpdf", forTypes("matrix|vector", "(matrix, matrix, matrix, @, matrix, vector, matrix) real"), kalmanDensity)
}

// hiddenChain is a hidden Markov model after its forward pass. Each observation's likelihoods are
// divided by the exponential of its shift, so that they do not underflow.
type hiddenChain struct {
	likelihoods, transitions, filtered linalg.Matrix
	shifts, totals                     []ir.Scalar
}

func filterChain(c *Call) hiddenChain {
	const name = "the transition matrix"
	logs, initial := c.matrixAt(0), c.simplexAt(2, "the vector of initial probabilities")
	chain := hiddenChain{likelihoods: linalg.New(c.Graph, logs.Rows, logs.Columns), transitions: c.squareAt(1, name), shifts: c.Make(logs.Columns)}
	c.matchSizes("the number of rows of log densities", logs.Rows, "the number of initial probabilities", len(initial))
	c.matchSizes("the number of rows of log densities", logs.Rows, "the size of "+name, chain.transitions.Rows)
	linalg.CheckEntries(c.Graph, chain.transitions, ir.NonNegative, linalg.Named(name))
	linalg.CheckRowSums(c.Graph, chain.transitions, 1, linalg.Named(name))
	for t := range logs.Columns {
		var likelihoods []ir.Scalar
		likelihoods, chain.shifts[t] = linalg.ShiftedExp(c.Graph, logs.Column(t))
		copy(chain.likelihoods.Column(t), likelihoods)
	}
	chain.filtered, chain.totals = linalg.Filter(c.Graph, chain.likelihoods, chain.transitions, initial)
	return chain
}

// smoothed returns the states' probabilities given all the observations.
func (h hiddenChain) smoothed(g *ir.Graph) linalg.Matrix {
	result := linalg.New(g, h.filtered.Rows, h.filtered.Columns)
	later := linalg.Each(g, result.Rows, func(int) ir.Scalar { return ir.One })
	for t, total := range slices.Backward(h.totals) {
		copy(result.Column(t), linalg.Zip(g, h.filtered.Column(t), later, g.MulNonzero))
		evidence := linalg.Scaled(g, linalg.Zip(g, h.likelihoods.Column(t), later, g.Mul), g.Inv(total))
		// A state that cannot be reached takes no part, however well it would explain what follows.
		evidence = linalg.Zip(g, h.filtered.Column(t), evidence, func(p, s ir.Scalar) ir.Scalar { return g.Select(p, s, ir.Zero) })
		later = linalg.Product(g, h.transitions, linalg.AsColumn(evidence)).Scalars
	}
	return result
}

// drawPath draws the states from last to first.
func (h hiddenChain) drawPath(g *ir.Graph) []ir.Scalar {
	path := g.Make(h.filtered.Columns)
	for t := len(path) - 1; t >= 0; t-- {
		weights := h.filtered.Column(t)
		if t+1 < len(path) {
			weights = linalg.Zip(g, weights, chosenOption(g, path[t+1], h.transitions.Columns, h.transitions.Column), g.Mul)
		}
		path[t] = drawCategory(g, weights)
	}
	return path
}

// noiseCovariance returns an argument that is a covariance matrix, or its diagonal. It may be singular.
func noiseCovariance(c *Call, i, size int, name string) linalg.Matrix {
	if c.Args[i].Base == value.Vector {
		c.matchSizes("the length of "+name, len(c.Args[i].Scalars), "the size that it needs", size)
		return linalg.DiagonalMatrix(c.Graph, c.boundedAt(i, ir.NonNegativeFinite, name))
	}
	m := c.squareAt(i, name)
	c.matchSizes("the size of "+name, m.Rows, "the size that it needs", size)
	// A semidefinite matrix becomes definite with the least addition to its diagonal.
	addition := c.Shift(1e-100, c.Scale(1e-10, c.Sum(m.Diagonal(c.Graph)...)))
	linalg.Cholesky(c.Graph, linalg.Add(c.Graph, m, linalg.DiagonalMatrix(c.Graph, copiesOf(c, addition, size))), linalg.Named(name))
	return m
}

// kalmanDensity is the density of a dynamic linear model's observations, by the Kalman filter.
func kalmanDensity(c *Call) ir.Scalar {
	g, y, design, evolution := c.Graph, c.matrixAt(0), c.matrixAt(1), c.squareAt(2, "the transition matrix")
	states, mean := evolution.Rows, c.matrixAt(5)
	c.matchSizes("the number of rows of the design matrix", design.Rows, "the size of the transition matrix", states)
	c.matchSizes("the number of columns of the design matrix", design.Columns, "the number of rows of observations", y.Rows)
	c.matchSizes("the length of the initial mean", mean.Rows, "the size of the transition matrix", states)
	linalg.CheckEntries(g, y, ir.Finite, linalg.Named("the observations"))
	observationNoise, systemNoise := noiseCovariance(c, 3, y.Rows, "the observation covariance"), noiseCovariance(c, 4, states, "the system covariance")
	covariance := noiseCovariance(c, 6, states, "the initial covariance")
	designT, evolutionT := design.T(g), evolution.T(g)
	return c.Sum(linalg.Each(g, y.Columns, func(t int) ir.Scalar {
		mean = linalg.Product(g, evolution, mean)
		covariance = linalg.Add(g, linalg.SymmetricProduct(g, linalg.Product(g, evolution, covariance), evolutionT), systemNoise)
		cross := linalg.Product(g, designT, covariance)
		forecast := linalg.Add(g, linalg.SymmetricProduct(g, cross, design), observationNoise)
		s := scatter{factor: linalg.Cholesky(g, forecast, linalg.Named("the covariance of a forecast"))}
		surprise, gain := s.whiten(g, linalg.Sub(g, linalg.AsColumn(y.Column(t)), linalg.Product(g, designT, mean))), s.whiten(g, cross).T(g)
		mean = linalg.Add(g, mean, linalg.Product(g, gain, surprise))
		covariance = linalg.Sub(g, covariance, linalg.TimesTranspose(g, gain))
		return s.normalDensity(g, linalg.SumOfSquares(g, surprise.Scalars), 1)
	})...)
}
