// Package predict answers questions of a fitted built-in model: what comes next ([Forecast]), what
// it expected of each observation ([Fitted]), and which of several predicts best ([Compare]).
// Compare also takes the draws of any other model that records its log likelihoods.
//
// Nothing here holds a matrix of observations by draws. For a long series the draws are thinned, and
// a note in the result says so. Results do not depend on the number of workers.
package predict

import (
	"context"
	"errors"
	"fmt"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/series"
)

// Fit is a built-in model's posterior, with the series that it was fitted to.
type Fit struct {
	// Name stands for the fit in a comparison.
	Name string
	// Model is "ar", "mixture", "mixar" or "ar1noise". For [Compare], it and Series may be left empty
	// if the draws hold each observation's log likelihood.
	Model string
	// Draws are as the model recorded them.
	Draws *chains.Draws
	// Series holds the fitted values. Those of a mixture may include the missing ones it was not given.
	Series *series.Prepared
	// Times labels the raw series with years or ISO dates, say. Without it, points count from 1.
	Times []string
	// Prior is the one in the model's Config. Only ar1noise needs it, for the state before the series.
	Prior models.Prior
}

// traits are what prediction needs to know of a built-in model.
type traits struct {
	// components is set for a mixture, unordered if its values are exchangeable, and hiddenState if
	// they are a state seen through noise.
	components, unordered, hiddenState bool
}

var traitsByModel = map[string]traits{
	"ar":       {},
	"mixture":  {components: true, unordered: true},
	"mixar":    {components: true},
	"ar1noise": {hiddenState: true},
}

func (f Fit) traits() traits { return traitsByModel[f.Model] }

func (f Fit) validate() error {
	_, known := traitsByModel[f.Model]
	switch {
	case !known:
		return fmt.Errorf("there is no model %q to predict from; the models are ar, mixture, mixar and ar1noise", f.Model)
	case f.Series == nil || len(f.Series.Values) == 0:
		return errors.New("the fit has no series; set it to the prepared series that the model was given")
	case f.Draws == nil || f.Draws.Len() == 0:
		return errors.New("the fit has no draws; sample it past its warm-up first")
	}
	return nil
}

// posterior is a model's parameters at some draws, with its series.
type posterior interface {
	// draws returns how many draws it holds.
	draws() int
	// first returns the first point that has a prediction.
	first() int
	// eachPoint calls visit for each point of one block, in order, with the distribution of that point
	// given those before. Unless it is nil, state is the hidden state given the whole series.
	eachPoint(block int, visit func(t int, predictive, state *normals))
	// simulator returns a function for one goroutine, which fills path with a future of the series.
	simulator(horizon int) func(s *random.Stream, draw int, path []float64)
}

// task is what a posterior is wanted for.
type task struct {
	// The draws are thinned, though not below leastDraws, to evaluate at most so many normal densities.
	budget     float64
	leastDraws int
	smooth     bool
	workers    int
}

// mostDraws is so many that more would not change a band or a score.
const mostDraws = 16_000

func (t task) draws(d *chains.Draws, costPerDraw float64) int {
	return min(d.Chains()*d.Len(), max(t.leastDraws, int(min(mostDraws, t.budget/costPerDraw))))
}

func (f Fit) posterior(ctx context.Context, t task) (posterior, error) {
	if f.traits().hiddenState {
		return newHiddenState(ctx, f, t)
	}
	return newRegressions(f, t)
}

// thinningNote says that fewer draws were used than there are; it is empty otherwise.
func thinningNote(d *chains.Draws, used int) []string {
	if total := d.Chains() * d.Len(); used < total {
		return []string{fmt.Sprintf("To bound time and memory, %d of the %d draws were used, evenly spaced.", used, total)}
	}
	return nil
}

// thinned returns count draws of one variable, evenly spaced through all the chains.
func thinned(d *chains.Draws, name string, count int) ([]float64, error) {
	column := d.Index(name)
	if column < 0 {
		return nil, fmt.Errorf("the draws have no variable %s, so they are not of this model", name)
	}
	values := make([]float64, count)
	for i := range values {
		pooled := int(int64(i) * int64(d.Chains()) * int64(d.Len()) / int64(count))
		values[i] = d.Chain(column, pooled/d.Len())[pooled%d.Len()]
		if !finite.Is(values[i]) {
			return nil, fmt.Errorf("%s is not finite in chain %d, so nothing can be predicted; fit again with a firmer prior", name, pooled/d.Len()+1)
		}
	}
	return values, nil
}

// blockLength is the number of points that a worker takes at a time.
func blockLength(draws int) int { return max(64, 1<<16/draws) }

func blockCount(points, draws int) int { return (points-1)/blockLength(draws) + 1 }

// inParallel calls do for each index below n, until ctx ends.
func inParallel(ctx context.Context, workers, n int, do func(i int)) error {
	parallel.Each(parallel.Workers(workers), n, func(_, i int) {
		if ctx.Err() == nil {
			do(i)
		}
	})
	return ctx.Err()
}
