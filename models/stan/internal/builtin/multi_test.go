package builtin

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

func jointDensity(t *testing.T, text string) float64 {
	t.Helper()
	name, args := constantCall(t, text)
	return addCall(ir.NewSymbolic(), name, args...).Scalars[0].Float()
}

func TestMultivariateDensitiesMatchReferences(t *testing.T) {
	const sigma, factor, precision = " m[[4,2],[2,2]]", " m[[2,0],[1,1]]", " m[[0.5,-0.5],[-0.5,1]]"
	covariance, mu := mat.NewSymDense(2, []float64{4, 2, 2, 2}), []float64{1, -1}
	normal, _ := distmv.NewNormal(mu, covariance, nil)
	student, _ := distmv.NewStudentsT(mu, covariance, 3.5, nil)
	wishart, _ := distmat.NewWishart(covariance, 3.5, nil)
	inverted, _ := distmat.NewWishart(mat.NewSymDense(2, []float64{0.5, -0.5, -0.5, 1}), 3.5, nil)
	at := func(x, y float64) float64 { return normal.LogProb([]float64{x, y}) }
	ofWishart := wishart.LogProbSym(mat.NewSymDense(2, []float64{9, 3, 3, 2}))
	ofInverse := inverted.LogProbSym(mat.NewSymDense(2, []float64{2.0 / 9, -1.0 / 3, -1.0 / 3, 1})) - 3*math.Log(9)
	logistic, phi := distuv.Logistic{S: 1}.CDF, distuv.UnitNormal.CDF
	for text, want := range map[string]float64{
		"multi_normal_lpdf v[0,3] r[1,-1]" + sigma:                                      at(0, 3),
		"multi_normal_lpdf v[[0,3],[1,1],[2,5],[4,0]] v[1,-1]" + sigma:                  at(0, 3) + at(1, 1) + at(2, 5) + at(4, 0),
		"multi_normal_lpdf v[[1e9,3],[1e9,3],[1e9,3],[1e9,3]] v[1000000001,-1]" + sigma: 4 * at(0, 3),
		"multi_normal_cholesky_lpdf v[1,-1] v[[0,3],[1,1]]" + factor:                    at(0, 3) + at(1, 1),
		"multi_normal_prec_lpdf v[0,3] v[1,-1]" + precision:                             at(0, 3),
		"multi_gp_lpdf m[[-1,4],[0,1]]" + sigma + " v[1,4]":                             at(0, 3) + at(1, 1) + math.Log(4),
		"multi_gp_cholesky_lpdf m[[-1,4]]" + factor + " v[1]":                           at(0, 3),
		"multi_student_t_lpdf v[[0,3],[1,1]] 3.5 v[1,-1]" + sigma:                       student.LogProb([]float64{0, 3}) + student.LogProb([]float64{1, 1}),
		"multi_student_t_cholesky_lpdf v[0,3] 1e15 v[1,-1]" + factor:                    at(0, 3),
		"wishart_lpdf m[[9,3],[3,2]] 3.5" + sigma:                                       ofWishart,
		"wishart_cholesky_lpdf m[[3,0],[1,1]] 3.5" + factor:                             ofWishart + math.Log(4*9),
		"inv_wishart_lpdf m[[9,3],[3,2]] 3.5" + sigma:                                   ofInverse,
		"inv_wishart_cholesky_lpdf m[[3,0],[1,1]] 3.5" + factor:                         ofInverse + math.Log(4*9),
		"lkj_corr_lpdf corr_matrix:3:3 1":                                               -math.Log(math.Pi * math.Pi / 2), // the volume of the elliptope
		"lkj_corr_lpdf m[[1,0.6],[0.6,1]] 2.5":                                          distuv.Beta{Alpha: 2.5, Beta: 2.5}.LogProb(0.8) - math.Ln2,
		"lkj_corr_cholesky_lpdf m[[1,0,0],[0.6,0.8,0],[0,0,1]] 1":                       math.Log(0.8) - math.Log(math.Pi*math.Pi/2),
		"dirichlet_lpdf v[0.2,0.3,0.5] v[1,2,0.5]":                                      distmv.NewDirichlet([]float64{1, 2, 0.5}, nil).LogProb([]float64{0.2, 0.3, 0.5}),
		"dirichlet_lpdf v[[0,1],[1,0]] v[1,1]":                                          0,
		"categorical_lpmf i[1,3,3] v[0.2,0,0.8]":                                        math.Log(0.2 * 0.8 * 0.8),
		"categorical_logit_lpmf 2 v[900,901,900]":                                       1 - math.Log(2+math.E),
		"multinomial_lpmf i[2,0,1] v[0.2,0,0.8]":                                        math.Log(3 * 0.2 * 0.2 * 0.8),
		"multinomial_logit_lpmf i[2,1] v[1,1]":                                          math.Log(3.0 / 8),
		"dirichlet_multinomial_lpmf i[2,0,1] v[1,1,1]":                                  math.Log(0.1),
		"ordered_logistic_lpmf i[1,2,3] 0.5 v[-1,2]":                                    math.Log(logistic(-1.5) * (logistic(1.5) - logistic(-1.5)) * logistic(-1.5)),
		"ordered_logistic_lpmf 2 800.0 v[0,1]":                                          -799 + math.Log(1-1/math.E),
		"ordered_probit_lpmf i[1,2] v[0.5,0] v[[-1,2],[1,3]]":                           math.Log(phi(-1.5) * (phi(3) - phi(1))),
		"ordered_probit_lpmf 2 -60.0 v[0,100]":                                          -1805.0135606805668,
		"hmm_marginal m[[0,-900],[-1,-901]] m[[0.9,0.1],[0.4,0.6]] v[0.5,0.5]":          -900 + math.Log(0.5*(0.9+0.1/math.E)+0.5/math.E*(0.4+0.6/math.E)),
		"gaussian_dlm_obs_lpdf m[[0,3]] m[[1]] m[[1]] v[0] m[[2]] v[1] m[[1]]":          distuv.Normal{Mu: 1, Sigma: math.Sqrt(3)}.LogProb(0) + distuv.Normal{Sigma: math.Sqrt2}.LogProb(3),
	} {
		if got := jointDensity(t, text); !(math.Abs(got-want) < 1e-10*(1+math.Abs(want))) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestCompositeDensitiesMatchTheirPlainForms(t *testing.T) {
	const x = " m[[1,2],[0,-1]]"
	for glm, plain := range map[string]string{
		"normal_id_glm_lpdf v[1,2]" + x + " 0.5 v[1,2] v[2,3]":                       "normal_lpdf v[1,2] v[5.5,-1.5] v[2,3]",
		"normal_id_glm_lpdf v[1,2] r[1,2] 1 v[1,2] 2":                                "normal_lpdf v[1,2] 6 2",
		"bernoulli_logit_glm_lpmf 1" + x + " v[0,1] v[1,2]":                          "bernoulli_logit_lpmf i[1,1] v[5,-1]",
		"binomial_logit_glm_lpmf i[1,2] i[3,4] r[1,2] v[0,1] v[1,2]":                 "binomial_logit_lpmf i[1,2] i[3,4] v[5,6]",
		"poisson_log_glm_lpmf i[1,2]" + x + " 0 v[1,2]":                              "poisson_log_lpmf i[1,2] v[5,-2]",
		"neg_binomial_2_log_glm_lpmf i[1,2]" + x + " 0 v[1,2] 3":                     "neg_binomial_2_log_lpmf i[1,2] v[5,-2] 3",
		"ordered_logistic_glm_lpmf i[1,2]" + x + " v[1,2] v[0,1]":                    "ordered_logistic_lpmf i[1,2] v[5,-2] v[0,1]",
		"categorical_logit_glm_lpmf i[2,2]" + x + " v[0,1] m[[0,1],[0,2]]":           "bernoulli_logit_lpmf i[1,1] v[6,-1]",
		"categorical_logit_glm_lpmf i[2,1,2] r[1,2] v[0,1] m[[0,1],[0,2]]":           "bernoulli_logit_lpmf i[1,0,1] 6",
		"gaussian_dlm_obs_lpdf m[[0],[3]] m[[1,2]] m[[2]] v[1,3] m[[1]] v[1] m[[1]]": "multi_normal_lpdf v[0,3] v[2,4] m[[6,10],[10,23]]",
	} {
		if got, want := jointDensity(t, glm), jointDensity(t, plain); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("%s: got %v, want %v", glm, got, want)
		}
	}
}

func TestMultivariateDomains(t *testing.T) {
	checkExamples(t, `
		multi_normal_lpdf v[0,0] v[0,0] m[[1,2],[2,1]] ! the covariance matrix is not positive definite
		multi_normal_lpdf v[0,0] v[0] m[[1]] ! the length of the variate is 2, but that of the location is 1
		multi_normal_lpdf v[[0],[0]] v[[0]] m[[1]] ! the size of the array of variates is 2
		multi_normal_lpdf v[0] v["Inf"] m[[1]] ! element [1] of the location is +Inf
		multi_normal_cholesky_lpdf v[0,0] v[0,0] m[[1,1],[0,1]] ! element [1,2] of the Cholesky factor is 1
		multi_student_t_lpdf v[0] 0 v[0] m[[1]] ! the degrees of freedom is 0
		wishart_lpdf m[[1,0],[0,1]] 1 m[[1,0],[0,1]] ! greater than 1 for a matrix of size 2
		lkj_corr_lpdf m[[2]] 1 ! element [1,1] of the variate is 2, but must be 1
		dirichlet_lpdf v[0.5,0.6] v[1,1] ! the sum of the variate is 1.1
		categorical_lpmf 3 v[0.5,0.5] ! the outcome is 3, but must be from 1 to 2
		multinomial_lpmf i[1,-1] v[0.5,0.5] ! element [2] of the counts is -1
		ordered_logistic_lpmf 1 0.0 v[1,0] ! element [2] of the cut points is 0, but must be greater
		ordered_probit_lpmf i[1,1] v[0] v[0] ! the number of observations is 2, but the number of locations is 1
		poisson_log_glm_lpmf i[1,2] m[[1]] 0 v[1] ! the number of rows of the design matrix is 1
		hmm_marginal m[[0],[0]] m[[1,0],[1,1]] v[1,0] ! the sum of row 2 of the transition matrix is 2
		hmm_marginal m[[0,"-Inf",0]] m[[1]] v[1] = -Inf
		hmm_hidden_state_prob m[[0,0],[0,"-Inf"]] m[[0.9,0.1],[0.3,0.7]] v[0.5,0.5] = m[[0.75,1],[0.25,0]]`)
}

func TestMultivariateSlopes(t *testing.T) {
	checkSlopes(t, `
		multi_normal_lpdf vector:2:3 row_vector:3 cov_matrix:3:3
		multi_normal_cholesky_lpdf vector:6 vector:2:6 cholesky_factor_corr:6:6
		multi_normal_prec_lpdf vector:3 vector:3 cov_matrix:3:3
		multi_student_t_lpdf vector:2:3 real+: vector:3 cov_matrix:3:3
		multi_gp_lpdf matrix:2:3 cov_matrix:3:3 vector+:2
		wishart_lpdf cov_matrix:3:3 real++: cov_matrix:3:3
		inv_wishart_cholesky_lpdf cholesky_factor_cov:3:3 real++: cholesky_factor_cov:3:3
		lkj_corr_lpdf corr_matrix:4:4 real+:
		lkj_corr_cholesky_lpdf cholesky_factor_corr:4:4 real+:
		dirichlet_lpdf simplex:2:3 vector+:3
		dirichlet_multinomial_lpmf i[2,0,5] vector+:3
		multinomial_lpmf i[2,0,5] simplex:3
		categorical_logit_glm_lpmf i[3,1] matrix:2:2 vector:3 matrix:2:3
		ordered_logistic_lpmf i[1,2,4] vector:3 ordered:3
		ordered_probit_lpmf i[1,2,3,4] vector:4 ordered:3
		hmm_marginal matrix:3:5 row_stochastic_matrix:3:3 simplex:3
		hmm_hidden_state_prob matrix:2:4 row_stochastic_matrix:2:2 simplex:2
		gaussian_dlm_obs_lpdf matrix:2:3 matrix:3:2 matrix:3:3 cov_matrix:2:2 cov_matrix:3:3 vector:3 cov_matrix:3:3`)
}

func TestMultivariateDrawsHaveTheirMoments(t *testing.T) {
	const draws = 4000
	// Under LKJ(2) of size 4, each correlation has a density in proportion to (1 − r²)².
	lkjVariance := quad.Fixed(func(r float64) float64 { return r * r * (1 - r*r) * (1 - r*r) * 15 / 16 }, -1, 1, 10, nil, 0)
	for _, c := range []struct {
		call           string
		weights        []float64 // of the result's scalars
		mean, variance float64
	}{
		{"categorical_rng v[0.2,0,0.8]", []float64{1}, 2.6, 0.64},
		{"categorical_logit_rng v[900,900]", []float64{1}, 1.5, 0.25},
		{"multinomial_rng v[0.2,0.3,0,0.5] 50", []float64{1, 1, 9}, 25, 12.5},
		{"multinomial_logit_rng v[0,0,0] 9", []float64{0, 1}, 3, 2},
		{"dirichlet_rng v[0.001,0.003]", []float64{1}, 0.25, 0.1875 / 1.004},
		{"dirichlet_multinomial_rng v[2,2] 10", []float64{1}, 5, 7},
		{"ordered_logistic_rng 1 v[1,60]", []float64{1}, 1.5, 0.25},
		{"ordered_probit_rng 1 v[0,2]", []float64{1}, 2, 2 * distuv.UnitNormal.CDF(-1)},
		{"bernoulli_logit_glm_rng m[[1],[2]] v[-1,-2] v[1]", []float64{1, 1}, 1, 0.5},
		{"multi_normal_rng v[1,2] m[[2,1],[1,3]]", []float64{1, 1}, 3, 7},
		{"multi_normal_prec_rng v[1,2] m[[0.6,-0.2],[-0.2,0.4]]", []float64{1, 2}, 5, 18},
		{"multi_normal_cholesky_rng r[[1,2],[3,4]] m[[1,0],[1,2]]", []float64{1, 1, 1, 1}, 10, 16},
		{"multi_student_t_rng 12 v[1,2] m[[2,1],[1,3]]", []float64{1, 1}, 3, 7 * 1.2},
		{"wishart_rng 8 m[[2,1],[1,3]]", []float64{0, 1}, 8, 56},
		{"wishart_rng 8 m[[2,1],[1,3]]", []float64{0, 0, 0, 1}, 24, 144},
		{"inv_wishart_rng 15 m[[2,1],[1,3]]", []float64{1}, 2.0 / 12, 8.0 / 1440},
		{"inv_wishart_rng 15 m[[2,1],[1,3]]", []float64{0, 0, 0, 1}, 3.0 / 12, 18.0 / 1440},
		{"lkj_corr_rng 4 2", []float64{0, 1}, 0, lkjVariance},
		{"lkj_corr_rng 4 2", []float64{14: 1}, 0, lkjVariance},
		{"hmm_latent_rng m[[0,0],[0,\"-Inf\"]] m[[0.9,0.1],[0.3,0.7]] v[0.5,0.5]", []float64{1, 1}, 2.25, 0.1875},
	} {
		name, args := constantCall(t, c.call)
		f, result := Resolve(name, typesOfArgs(args))
		if fault := ir.Catch(func() { addCall(ir.NewSymbolic(), name, args...) }); fault != nil {
			t.Errorf("%s cannot be compiled: %v", c.call, fault)
		}
		g, x, squares := ir.NewPlain(), make([]float64, draws), make([]float64, draws)
		g.Stream = random.New(1, 0)
		for i := range x {
			drawn := f.Eval(&Call{Graph: g, Args: args, Result: result})
			x[i] = floats.Dot(c.weights, ir.Floats(drawn.Scalars[:len(c.weights)]))
			squares[i] = (x[i] - c.mean) * (x[i] - c.mean)
		}
		checkDrawnMean(t, c.call+": the mean", x, c.mean)
		checkDrawnMean(t, c.call+": the variance", squares, c.variance)
	}
}

func checkDrawnMean(t *testing.T, what string, x []float64, want float64) {
	t.Helper()
	if mean, sd := stat.MeanStdDev(x, nil); !(math.Abs(mean-want) <= 4.5*sd/math.Sqrt(float64(len(x)))) {
		t.Errorf("%s is %v, want %v", what, mean, want)
	}
}
