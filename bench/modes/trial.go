package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
)

const (
	mostDraws = 20000
	// leastEffective is the effective size of a weighted sample that can judge a run.
	leastEffective = 400
	// mostLost is the share of the mass, or of the draws, that the comparison may leave out.
	mostLost = 0.1
	// A share of the draws is wrong if it is this many standard errors from the mass, and leastGap as well.
	allowedErrors, leastGap = 4.5, 0.01
)

// outcome is what became of one data set.
type outcome struct {
	dataset dataset
	seed    uint64
	passed  bool
	draws   int
	// weighed says that the importance sampling was efficient enough to judge the draws.
	weighed   bool
	heavyTops int
	// fault describes the share of the draws that is furthest from its mass, if that is wrong.
	fault   string
	reasons []diag.Code
}

// try simulates the data set with this index, runs its model as a user would, and judges the draws.
func try(ctx context.Context, f family, seed uint64, index int) (outcome, error) {
	rand := random.New(seed, index)
	d, err := f.simulate(rand)
	if err != nil {
		return outcome{}, err
	}
	model, err := d.build()
	if err != nil {
		return outcome{}, err
	}
	runSeed := rand.Uint64() >> 32
	result, err := engine.Run(ctx, model, engine.Options{Seed: runSeed, MaxDraws: mostDraws, Workers: 1})
	if err != nil {
		return outcome{}, err
	}
	o := newPosterior(d, model.ResolvedPriors()).judge(rand, d.points(result.Draws))
	o.dataset, o.seed = d, runSeed
	o.passed, o.draws = result.Summary.Verdict.Passes(), result.Draws.Len()
	for _, reason := range result.Summary.Reasons {
		o.reasons = append(o.reasons, reason.Code)
	}
	return o, nil
}

// judge holds the chains against a weighted sample. A fault counts only if a second sample, from more
// starts, finds one too, since importance sampling now and then errs by more than it knows.
func (p *posterior) judge(rand *random.Stream, draws [][]point) (o outcome) {
	for _, starts := range []int{50, 150} {
		weighted, heavyTops := p.weigh(rand, p.starts(rand, starts), hints(rand, draws))
		if weighted.points == nil {
			return outcome{}
		}
		weighted, covered, lost := weighted.covered(draws)
		o = outcome{heavyTops: heavyTops, weighed: lost < mostLost && weighted.effective() >= leastEffective}
		if o.weighed {
			o.fault = worstFault(weighted, covered)
		}
		if o.fault == "" {
			break
		}
	}
	return o
}

// hints picks some draws, in case the chains have been where the starts do not lead.
func hints(rand *random.Stream, draws [][]point) []point {
	points := make([]point, 1000)
	for i := range points {
		chain := draws[i%len(draws)]
		points[i] = chain[rand.IntN(len(chain))].arranged()
	}
	return points
}

// points reads each chain's draws.
func (d dataset) points(draws *chains.Draws) [][]point {
	points := make([][]point, draws.Chains())
	for chain := range points {
		column := func(name string, indices ...any) []float64 {
			return draws.Chain(draws.Index(fmt.Sprintf(name, indices...)), chain)
		}
		points[chain] = make([]point, draws.Len())
		for k := 1; k <= d.components; k++ {
			var variances []float64
			var betas [][]float64
			if d.variance == "shared" {
				variances = column("sigma2")
			} else {
				variances = column("sigma2[%d]", k)
			}
			if d.order == 0 {
				betas = append(betas, column("mu[%d]", k))
			} else {
				betas = append(betas, column("intercept[%d]", k))
			}
			for lag := 1; lag <= d.order; lag++ {
				betas = append(betas, column("phi[%d,%d]", k, lag))
			}
			for i, weight := range column("w[%d]", k) {
				c := component{weight: weight, variance: variances[i]}
				for _, beta := range betas {
					c.beta = append(c.beta, beta[i])
				}
				points[chain][i] = append(points[chain][i], c)
			}
		}
	}
	return points
}

// quantity is a function of a point that does not depend on the labels.
type quantity struct {
	name string
	of   func(point) float64
}

// quantities returns the order statistics, over the components, of the weights, the variances and each coefficient.
func quantities(like point) (all []quantity) {
	add := func(name string, value func(component) float64) {
		values := make([]float64, len(like))
		for rank := range like {
			all = append(all, quantity{fmt.Sprintf("%s number %d from the least", name, rank+1), func(at point) float64 {
				for k, c := range at {
					values[k] = value(c)
				}
				slices.Sort(values)
				return values[rank]
			}})
		}
	}
	add("weight", func(c component) float64 { return c.weight })
	add("variance", func(c component) float64 { return c.variance })
	for j := range like[0].beta {
		add(fmt.Sprintf("coefficient %d,", j), func(c component) float64 { return c.beta[j] })
	}
	return all
}

// worstFault compares, at several quantiles of each quantity, the mass below with the share of the draws below.
func worstFault(weighted sample, draws [][]point) (fault string) {
	worst := 1.0
	for _, q := range quantities(draws[0][0]) {
		values, order := measure(q.of, weighted.points), make([]int, len(weighted.points))
		floats.Argsort(values, order)
		traces := make([][]float64, len(draws))
		for chain, points := range draws {
			traces[chain] = measure(q.of, points)
		}
		// The sums of the squared weights below and above a quantile give the error of its mass.
		below, mass, squares := 0, 0.0, 0.0
		for _, level := range []float64{0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.98} {
			for ; mass < level; below++ {
				weight := weighted.weights[order[below]]
				mass, squares = mass+weight, squares+weight*weight
			}
			variance := (1-mass)*(1-mass)*squares + mass*mass*(1/weighted.effective()-squares)
			share, effective := shareBelow(traces, values[below-1])
			excess := math.Abs(share-mass) / max(allowedErrors*math.Sqrt(variance+mass*(1-mass)/effective), leastGap)
			if excess > worst {
				worst, fault = excess, fmt.Sprintf("%s is below %.4g with probability %.3f, and in %.3f of the draws", q.name, values[below-1], mass, share)
			}
		}
	}
	return fault
}

func measure(of func(point) float64, points []point) []float64 {
	values := make([]float64, len(points))
	for i, at := range points {
		values[i] = of(at)
	}
	return values
}

// shareBelow returns the share of the draws up to a bound, and its effective number of draws. That is taken
// as at least 400, so that slow chains do not excuse a wrong share.
func shareBelow(traces [][]float64, bound float64) (share, effective float64) {
	indicators, total := make([][]float64, len(traces)), 0.0
	for chain, trace := range traces {
		indicators[chain] = make([]float64, len(trace))
		for i, value := range trace {
			if value <= bound {
				indicators[chain][i] = 1
				share++
			}
		}
		total += float64(len(trace))
	}
	share, effective = share/total, diag.ESS(indicators)
	if math.IsNaN(effective) {
		return share, total
	}
	return share, max(effective, leastEffective)
}
