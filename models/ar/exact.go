package ar

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// The probabilities that bound a central 95% interval.
const lowerTail, upperTail = 0.025, 0.975

// Exact is a posterior in closed form. A number that does not exist is NaN.
type Exact struct {
	// N counts the observations that are modelled: all but the first Order.
	N int `json:"n"`
	// LogMarginalLikelihood is their log density, with the parameters integrated out.
	LogMarginalLikelihood float64 `json:"log_marginal_likelihood"`
	// Variables are in the order of [Model].
	Variables []Variable `json:"variables"`
}

// Variable is one parameter's exact posterior, beside least squares.
type Variable struct {
	Name   string  `json:"name"`
	Mean   float64 `json:"mean"`
	SD     float64 `json:"sd"`
	Median float64 `json:"median"`
	// Q025 and Q975 bound the central 95% interval.
	Q025 float64 `json:"q2.5"`
	Q975 float64 `json:"q97.5"`
	// Interval is a central interval of another level, for the caller to set from [Distribution.Quantile].
	Interval *[2]float64 `json:"interval,omitempty"`
	// OLS is the least-squares estimate; for sigma2, the unbiased residual variance.
	OLS float64 `json:"ols"`
	// OLSSE is a coefficient's standard error, T is OLS over it, and PValue is the probability
	// in both tails beyond T.
	OLSSE  float64 `json:"ols_se"`
	T      float64 `json:"t"`
	PValue float64 `json:"p_value"`
}

// Exact summarises the posterior without sampling.
func (m *Model) Exact() *Exact {
	return &Exact{
		N:                     m.design.Rows,
		LogMarginalLikelihood: m.prior.LogEvidence(m.prior.Posterior()),
		Variables:             m.summarize(m.posterior),
	}
}

func (m *Model) summarize(posterior *Distribution) []Variable {
	flat := newDistribution(m.design.Flat())
	var variables []Variable
	for i, name := range m.names() {
		v := Variable{
			Name: name, Median: posterior.Quantile(i, 0.5), Q025: posterior.Quantile(i, lowerTail), Q975: posterior.Quantile(i, upperTail),
			OLS: m.design.ResidualVariance(), OLSSE: math.NaN(), T: math.NaN(), PValue: math.NaN(),
		}
		v.Mean, v.SD = posterior.moments(i)
		if flat.isCoefficient(i) {
			estimate := flat.coefficient(i)
			v.OLS, v.OLSSE = estimate.Mu, estimate.Sigma
			if !m.design.FitsExactly() {
				v.T = v.OLS / v.OLSSE
				v.PValue = 2 * distuv.StudentsT{Sigma: 1, Nu: estimate.Nu}.Survival(math.Abs(v.T))
			}
		}
		variables = append(variables, v)
	}
	return variables
}
