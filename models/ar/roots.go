package ar

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/quantile"
)

const (
	// maxValues caps the numbers that are held at once, over all draws.
	maxValues = 50_000_000
	// drawsPerStream fixes which stream makes which draw, whatever the number of cores.
	drawsPerStream = 32
)

// DrawOptions sets the independent posterior draws that [Model.Roots] and [Model.Invert] rest on.
type DrawOptions struct {
	// Draws defaults to 10,000, falling to 1,000 at high orders, where roots are slow to find.
	Draws int
	// Seed fixes the draws.
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Interval, if it lies between 0 and 1, adds a central interval of that probability to each result.
	Interval float64
}

// Interval summarises a function of the coefficients. A number that does not exist is NaN.
type Interval struct {
	// AtMean is its value at the posterior mean of the coefficients.
	AtMean float64 `json:"at_mean"`
	Median float64 `json:"median"`
	// Q025 and Q975 bound the central 95% interval.
	Q025 float64 `json:"q2.5"`
	Q975 float64 `json:"q97.5"`
	// Ends bound the interval that [DrawOptions.Interval] asks for, and are nil without it.
	Ends *[2]float64 `json:"interval,omitempty"`
}

// Roots is the posterior of the reciprocal roots of 1 − Σ phi[j] uʲ. They are always listed by
// falling modulus, with both members of a complex pair.
type Roots struct {
	// ProbabilityStationary is the share of draws with every modulus under 1.
	ProbabilityStationary float64 `json:"probability_stationary"`
	Roots                 []Root  `json:"roots"`
	// AtMean holds the roots at the posterior mean of the coefficients, and Draws those of each draw.
	AtMean []complex128   `json:"-"`
	Draws  [][]complex128 `json:"-"`
}

// Root summarises the root of one rank in modulus.
type Root struct {
	Modulus Interval `json:"modulus"`
	// Period is the length of its cycle in time steps, over the draws in which it is complex. It is
	// nil if the root is mostly real.
	Period *Interval `json:"period"`
	// ProbabilityComplex is the share of those draws.
	ProbabilityComplex float64 `json:"probability_complex"`
}

// Roots draws from the posterior and finds the roots of each draw.
func (m *Model) Roots(ctx context.Context, options DrawOptions) (*Roots, error) {
	atMean, draws, err := m.drawRoots(ctx, options, 0)
	if err != nil {
		return nil, err
	}
	result := &Roots{AtMean: atMean, Draws: draws}
	stationary := 0
	for _, draw := range draws {
		if cmplx.Abs(draw[0]) < 1 {
			stationary++
		}
	}
	result.ProbabilityStationary = float64(stationary) / float64(len(draws))
	for rank, central := range atMean {
		var moduli, periods []float64
		for _, roots := range draws {
			moduli = append(moduli, cmplx.Abs(roots[rank]))
			if imag(roots[rank]) != 0 {
				periods = append(periods, period(roots[rank]))
			}
		}
		root := Root{Modulus: newInterval(cmplx.Abs(central), moduli, options.Interval), ProbabilityComplex: float64(len(periods)) / float64(len(draws))}
		if root.ProbabilityComplex >= 0.5 {
			root.Period = new(newInterval(period(central), periods, options.Interval))
		}
		result.Roots = append(result.Roots, root)
	}
	return result, nil
}

func period(root complex128) float64 {
	if imag(root) == 0 {
		return math.NaN()
	}
	return 2 * math.Pi / math.Abs(cmplx.Phase(root))
}

// newInterval sorts the draws, of which there must be some.
func newInterval(atMean float64, draws []float64, level float64) Interval {
	slices.Sort(draws)
	interval := Interval{AtMean: atMean, Median: quantile.Sorted(draws, 0.5), Q025: quantile.Sorted(draws, lowerTail), Q975: quantile.Sorted(draws, upperTail)}
	if level > 0 && level < 1 {
		interval.Ends = &[2]float64{quantile.Sorted(draws, (1-level)/2), quantile.Sorted(draws, (1+level)/2)}
	}
	return interval
}

// drawRoots leaves room for the caller to keep extra numbers for each draw.
func (m *Model) drawRoots(ctx context.Context, options DrawOptions, extra int) (atMean []complex128, draws [][]complex128, err error) {
	order, k := m.design.Order, m.design.Columns()
	if order == 0 {
		return nil, nil, errors.New("order 0 has no roots; choose an order of 1 or more")
	}
	count, most := options.Draws, maxValues/(2*order+extra+10)
	if count == 0 {
		count = min(max(40_000_000/(order*order), 1000), 10_000, most)
	}
	if count < 1 || count > most {
		return nil, nil, fmt.Errorf("%d draws are outside the limit of 1 to %d for a model of this size", count, most)
	}
	if atMean, err = companionRoots(m.posterior.mean[k-order:]); err != nil {
		return nil, nil, err
	}
	draws = make([][]complex128, count)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallel.Workers(options.Workers))
	for from := 0; from < count; from += drawsPerStream {
		group.Go(func() error {
			s := m.posterior.newSampler(random.New(options.Seed, from/drawsPerStream))
			return s.fillRoots(ctx, draws[from:min(from+drawsPerStream, count)], atMean)
		})
	}
	return atMean, draws, group.Wait()
}

func (s *sampler) fillRoots(ctx context.Context, draws [][]complex128, guesses []complex128) error {
	k := len(s.mean)
	beta := make([]float64, k)
	for i := range draws {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.StepBlock(1)
		s.Record(beta)
		roots, err := rootsNear(beta[k-len(guesses):], guesses)
		if err != nil {
			return err
		}
		draws[i] = roots
	}
	return nil
}
