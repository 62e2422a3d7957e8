package predict

import (
	"context"
	"fmt"
	"math"

	"github.com/manychain/manychain/internal/text/timeindex"
)

// scoredFit is the score of some of a fit's observations, or of all.
type scoredFit struct {
	Score
	// terms are those of ELPDLoo, which the difference between two fits needs.
	terms []float64
	// leastEven is the observation whose importance ratios differ most.
	leastEven   pointScore
	influential []Influential
	draws       int
}

func newScoredFit(draws int) scoredFit {
	return scoredFit{Score: Score{MaxParetoK: math.Inf(-1)}, leastEven: pointScore{spread: -1, paretoK: math.Inf(-1)}, draws: draws}
}

// highestReliableK falls with few draws, which cannot tame even a moderately heavy tail.
func highestReliableK(draws int) float64 { return min(0.7, 1-1/math.Log10(float64(draws))) }

func scoreFit(ctx context.Context, fit Fit, shared span, workers int) (scoredFit, error) {
	p, err := fit.posterior(ctx, task{budget: 1e8, leastDraws: 200, workers: workers})
	if err != nil {
		return scoredFit{}, err
	}
	if err := checkEnoughDraws(p.draws()); err != nil {
		return scoredFit{}, err
	}
	y, times := fit.Series.Values, timeindex.New(fit.Times)
	_, leading := trimMissing(y)
	blocks := make([]scoredFit, blockCount(len(y), p.draws()))
	err = inParallel(ctx, workers, len(blocks), func(block int) {
		scorer, logDensity, sum := newScorer(p.draws()), make([]float64, p.draws()), newScoredFit(p.draws())
		p.eachPoint(block, func(t int, predictive, _ *normals) {
			if t >= leading+shared.from && t < leading+shared.to && !math.IsNaN(y[t]) {
				predictive.logDensities(logDensity, y[t])
				sum.addPoint(scorer, logDensity, len(y) > longSeries, func() string { return times.Label(fit.Series.Start + t) })
			}
		})
		blocks[block] = sum
	})
	if err != nil {
		return scoredFit{}, err
	}
	return totalOf(blocks, p.draws()), nil
}

func checkEnoughDraws(draws int) error {
	if tailLength(draws) < leastTail {
		return fmt.Errorf("the run has too few draws for leave-one-out (%d); sample a thousand or more", draws)
	}
	return nil
}

func totalOf(blocks []scoredFit, draws int) scoredFit {
	total := newScoredFit(draws)
	for _, block := range blocks {
		total.add(block)
	}
	total.SE, total.MaxParetoK = errorOfSum(total.terms), max(total.MaxParetoK, total.leastEven.paretoK)
	return total
}

// longSeries is the length past which even ratios are left unsmoothed. Smoothing them would take
// most of the time and change nothing, and the greatest of their k's would measure only chance.
const longSeries = 20_000

func (s *scoredFit) addPoint(scorer *scorer, logDensity []float64, long bool, name func() string) {
	point := plainScore(logDensity)
	telling, record := !long || !point.even(), point.spread > s.leastEven.spread
	if telling || record {
		point.loo, point.paretoK = scorer.smooth(logDensity)
	}
	if telling {
		s.MaxParetoK = max(s.MaxParetoK, point.paretoK)
	}
	if record {
		s.leastEven = point
	}
	if !point.even() && point.paretoK > highestReliableK(s.draws) {
		s.HighParetoK++
		s.influential = append(s.influential, Influential{Observation: name(), ParetoK: point.paretoK})
	}
	s.ELPDLoo += point.loo
	s.PLoo += point.inSample - point.loo
	s.ELPDWAIC += point.waic
	s.terms = append(s.terms, point.loo)
}

func (s *scoredFit) add(more scoredFit) {
	s.ELPDLoo += more.ELPDLoo
	s.PLoo += more.PLoo
	s.ELPDWAIC += more.ELPDWAIC
	s.MaxParetoK = max(s.MaxParetoK, more.MaxParetoK)
	s.HighParetoK += more.HighParetoK
	s.terms = append(s.terms, more.terms...)
	s.influential = append(s.influential, more.influential...)
	if more.leastEven.spread > s.leastEven.spread {
		s.leastEven = more.leastEven
	}
}

func errorOfSum(terms []float64) float64 {
	centre, squares, n := mean(terms), 0.0, float64(len(terms))
	for _, term := range terms {
		squares += (term - centre) * (term - centre)
	}
	return math.Sqrt(n * squares / (n - 1))
}
