package density

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// checkedElements bounds the work on a long vector, which would grow with the square of its length.
const checkedElements = 100

// checkRepeats refuses a density that gives two values at one point. That happens if it keeps state between
// calls, or shares variables with another chain.
func (t *target) checkRepeats(u []float64, define func(*Parameters) LogDensity) error {
	const rounding = 1e-9 // a sum over a map or over goroutines has no fixed order
	first := t.logDensity(u)
	define(new(Parameters))
	if second := t.logDensity(u); !(math.Abs(second-first) <= rounding*(1+math.Abs(first))) {
		return fmt.Errorf("the log density changes from one call to the next at %s; start its sum from 0 in each call, "+
			"draw no random numbers in it, and keep its variables inside the function that declares the parameters", t.describe())
	}
	return nil
}

func (t *target) writesGradient(u []float64) bool {
	t.logDensity(u)
	return slices.ContainsFunc(t.sampled, func(p *parameter) bool {
		return slices.ContainsFunc(p.Grad, func(g float64) bool { return g != 0 })
	})
}

// checkGradient works in the user's own units, so that its error can quote the user's own numbers.
func (t *target) checkGradient(probes [][]float64) error {
	for n, u := range probes {
		for _, p := range t.sampled {
			stride := 1 + p.dimension/checkedElements
			for i := range p.dimension {
				if i > 0 && i < p.dimension-1 && (i+n)%stride != 0 {
					continue
				}
				if err := t.checkDerivative(u, p, i); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (t *target) checkDerivative(u []float64, p *parameter, i int) error {
	t.constrain(u)
	last := p.size - 1
	name, at, lastAt := p.element(i), p.Value[i], p.Value[last]
	if p.simplex {
		name += " less that for " + p.element(last)
	}
	along := func(value float64) (logDensity, claimed float64) {
		p.Value[i] = value
		if !p.simplex {
			logDensity = t.evaluate()
			return logDensity, p.Grad[i]
		}
		p.Value[last] = lastAt + (at - value)
		logDensity = t.evaluate()
		return logDensity, p.Grad[i] - p.Grad[last]
	}
	_, claimed := along(at)
	if !finite.Is(claimed) {
		return fmt.Errorf("the gradient for %s is %v at %s, where the density is finite; check that derivative", name, claimed, t.describe())
	}
	measured, differs := compareDerivative(claimed, along, at, min(p.room(p.Value, i), max(1, math.Abs(at))))
	if !differs {
		return nil
	}
	t.constrain(u)
	return fmt.Errorf("the gradient for %s is %.7g, but finite differences give %.7g, at %s; check that derivative",
		name, claimed, measured, t.describe())
}

// compareDerivative compares a claimed derivative of f at x with central differences, whose steps shrink from
// a fraction of scale. No one step suits every model, so it reports a difference only if some steps agree
// closely with each other, and none agrees with the claim.
func compareDerivative(claimed float64, f func(float64) (value, derivative float64), x, scale float64) (measured float64, differs bool) {
	const (
		steps     = 24
		agreement = 1e-5
		reliable  = 1e-3
		epsilon   = 0x1p-52
	)
	leastError, previous, earlier := math.Inf(1), math.NaN(), math.NaN()
	for n, step := 0, scale/100; n < steps; n, step = n+1, step/3 {
		high, low := x+step, x-step
		above, claimedAbove := f(high)
		below, claimedBelow := f(low)
		slope := (above - below) / (high - low)
		rounding := epsilon * (math.Abs(above) + math.Abs(below)) / (high - low)
		size := max(math.Abs(slope), math.Abs(claimed))
		if math.Abs(slope-claimed)+rounding < agreement*size {
			return slope, false
		}
		// If the claimed derivatives at the three points are not on a line, the step spans a narrow feature
		// and is unreliable.
		bend := math.Abs((claimedAbove+claimedBelow)/2 - claimed)
		uncertainty := math.Abs(slope-previous) + math.Abs(previous-earlier) + rounding + bend
		if uncertainty < min(leastError, reliable*size) {
			measured, leastError = slope, uncertainty
		}
		previous, earlier = slope, previous
	}
	return measured, math.Abs(measured-claimed) > 10*leastError
}
