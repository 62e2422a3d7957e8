package ar

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/conjugate"
	"github.com/manychain/manychain/models/internal/prior"
)

// DefaultMaxOrder is the highest order that [CompareOrders] tries unless it is told another.
const DefaultMaxOrder = 10

// OrderOptions chooses the orders to compare.
type OrderOptions struct {
	// MinOrder and MaxOrder bound the orders. MaxOrder defaults to [DefaultMaxOrder], or to the highest
	// possible order if the series is too short for that.
	MinOrder, MaxOrder int
	// OwnSample lets each order model every value that it can. By default all orders model the same values,
	// those after the first MaxOrder. With OwnSample the comparison depends on the units of the series.
	OwnSample bool
	// NoIntercept fixes the intercept at 0.
	NoIntercept bool
	// Prior is as in [Config]. A list with a value for each coefficient is for MaxOrder, and lower
	// orders take its first values.
	Prior models.Prior
}

// Orders compares autoregressions by order.
type Orders struct {
	// Best is the order of the highest marginal likelihood.
	Best int `json:"best"`
	// Orders rise from MinOrder.
	Orders []OrderScore `json:"orders"`
}

// OrderScore is how well one order fits.
type OrderScore struct {
	Order int `json:"order"`
	// N counts the observations that are modelled.
	N                     int     `json:"n"`
	LogMarginalLikelihood float64 `json:"log_marginal_likelihood"`
	// Probability is the posterior probability, given equal prior odds.
	Probability float64 `json:"probability"`
	// BayesFactor is the marginal likelihood over that of the best order, so at most 1.
	BayesFactor float64 `json:"bayes_factor"`
	// AIC and BIC come from least squares and count sigma2 as a parameter. Lower is better.
	AIC float64 `json:"aic"`
	BIC float64 `json:"bic"`
}

// CompareOrders scores every order from one reduction of the data, whose time is in proportion to
// len(y) × MaxOrder.
func CompareOrders(ctx context.Context, y []float64, options OrderOptions) (*Orders, error) {
	lowest, highest := options.MinOrder, options.MaxOrder
	if highest == 0 {
		highest = min(DefaultMaxOrder, max(lowest, conjugate.HighestOrder(len(y), !options.NoIntercept)))
	}
	if lowest < 0 || lowest > highest {
		return nil, fmt.Errorf("the orders cannot run from %d to %d; the lowest must be at least 0, and no more than the highest", lowest, highest)
	}
	design, err := conjugate.NewDesign(ctx, y, highest, !options.NoIntercept)
	if err != nil {
		return nil, err
	}
	if err := design.CheckNoise(0); err != nil { // AIC and BIC need some, whatever the prior
		return nil, err
	}
	if _, err := readPrior(design, prior.Read(options.Prior)); err != nil {
		return nil, err
	}
	scores := make([]OrderScore, highest-lowest+1)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for order := highest; order >= lowest && running.Err() == nil; order-- {
		lower := design.Lower(order)
		if options.OwnSample {
			lower.Extend()
		}
		group.Go(func() (err error) {
			scores[order-lowest], err = scoreOrder(lower, options.Prior)
			return err
		})
		design = lower
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	return weigh(scores), nil
}

func scoreOrder(design *conjugate.Design, given models.Prior) (OrderScore, error) {
	cut := models.Prior{}
	for name, values := range given {
		cut[name] = values[:min(len(values), max(1, design.Columns()))]
	}
	p, err := readPrior(design, prior.Read(cut))
	if err != nil {
		return OrderScore{}, err
	}
	evidence := p.LogEvidence(p.Posterior())
	if !finite.Is(evidence) {
		return OrderScore{}, errExtremePrior
	}
	n, parameters := float64(design.Rows), float64(design.Columns()+1)
	deviance := n*math.Log(2*math.Pi*design.ResidualSquares()/n) + n
	return OrderScore{
		Order: design.Order, N: design.Rows, LogMarginalLikelihood: evidence,
		AIC: deviance + 2*parameters, BIC: deviance + math.Log(n)*parameters,
	}, nil
}

func weigh(scores []OrderScore) *Orders {
	best := slices.MaxFunc(scores, func(a, b OrderScore) int { return cmp.Compare(a.LogMarginalLikelihood, b.LogMarginalLikelihood) })
	factors := make([]float64, len(scores))
	for i, score := range scores {
		factors[i] = math.Exp(score.LogMarginalLikelihood - best.LogMarginalLikelihood)
	}
	total := floats.SumCompensated(factors)
	for i, factor := range factors {
		scores[i].BayesFactor, scores[i].Probability = factor, factor/total
	}
	return &Orders{Best: best.Order, Orders: scores}
}
