package mixcore

import (
	"math"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vec"
)

// walker is a point and the means to move it. Chains, pilot chains and the search all use one.
type walker struct {
	posterior *Posterior
	model     Conditionals
	rand      *random.Stream
	allocator *vec.Allocator

	current       *Point
	logLikelihood float64
	// One pass over the data gives the current point's likelihood, and the allocation from which the
	// next point is drawn. So next is drawn a step ahead, and ahead says whether it has been.
	next  *Point
	ahead bool

	// here and there are the current and the next point as an approximation sees them.
	here, there, spare *located
	// locatedBy is the approximation for which here is up to date, if any. It only spares work.
	locatedBy *approximation
	rowFit    rowFit
}

func (p *Posterior) newWalker(rand *random.Stream) *walker {
	return &walker{
		posterior: p, model: p.NewConditionals(rand), rand: rand,
		allocator: vec.NewAllocator(p.Series, p.Components, rand.Uint64),
		current:   newPoint(p.Layout), next: newPoint(p.Layout),
		here: newLocated(p.Layout), there: newLocated(p.Layout), spare: newLocated(p.Layout),
		rowFit: newRowFit(p.Columns()),
	}
}

// reseed makes what the walker does next independent of what it did before.
func (w *walker) reseed(stream *random.Stream) {
	*w.rand = *stream
	generator := w.allocator.Generator()
	for i := range generator {
		generator[i] = w.rand.Uint64()
	}
}

// moveTo puts the walker at a copy of a point.
func (w *walker) moveTo(p *Point) {
	copy(w.current.values, p.values)
	w.evaluate()
}

// evaluate must follow any change to the current point that is not a move.
func (w *walker) evaluate() {
	w.logLikelihood, w.ahead, w.locatedBy = w.likelihoodAt(w.current), false, nil
}

// gibbs makes one Gibbs sweep. If the next move will be another, it starts on that too.
func (w *walker) gibbs(again bool) {
	if !w.ahead {
		w.drawNext()
	}
	w.current, w.next, w.ahead, w.locatedBy = w.next, w.current, again, nil
	if again {
		w.drawNext()
	} else {
		w.logLikelihood = w.likelihoodAt(w.current)
	}
}

// drawNext allocates the data at the current point, and draws the next from the conditionals.
func (w *walker) drawNext() {
	w.load(w.current)
	w.logLikelihood = w.allocator.Allocate()
	copy(w.next.values, w.current.values)
	for k := range w.next.logWeights {
		count, _, _ := w.allocator.Residuals(k)
		w.next.logWeights[k] = w.rand.LogGamma(w.posterior.Alpha + count)
	}
	w.next.normalize()
	w.model.Update(w.next, w.allocator)
	w.drawBeyondCap(w.next)
	w.model.UpdateExtras(w.next)
}

// metropolis accepts or rejects w.next, given the log of the odds of proposing the way back.
func (w *walker) metropolis(logBackwards float64) (accepted bool) {
	logLikelihood := w.likelihoodAt(w.next)
	logRatio := logLikelihood - w.logLikelihood + w.logPrior(w.next, 1) - w.logPrior(w.current, 1) + logBackwards
	if !finite.Is(logRatio) || (logRatio < 0 && w.rand.Exponential() <= -logRatio) {
		return false
	}
	w.current, w.next, w.logLikelihood, w.locatedBy = w.next, w.current, logLikelihood, nil
	return true
}

func (w *walker) likelihoodAt(p *Point) float64 {
	w.load(p)
	return w.allocator.LogLikelihood()
}

// load hands a point to the allocator.
func (w *walker) load(p *Point) {
	for k, logWeight := range p.logWeights {
		mean, slopes, group := 0.0, p.Component(k), p.Group(k)
		if w.posterior.Intercept {
			mean, slopes = slopes[0], slopes[1:]
		}
		w.allocator.Set(k, logWeight-p.LogVariances[group]/2, 1/p.Variances[group], mean, slopes)
	}
}

// logPrior is the log prior density of a point. With jacobian 1 it is that of the free coordinates,
// and with 0 that of the variables as recorded.
func (w *walker) logPrior(p *Point, jacobian float64) float64 {
	return w.model.LogPrior(p) + w.posterior.logCommonPrior(p, jacobian)
}

// logCommonPrior is the part of the log prior that belongs to the weights and variances.
func (p *Posterior) logCommonPrior(at *Point, jacobian float64) (sum float64) {
	for _, logWeight := range at.logWeights {
		sum += (p.Alpha + (jacobian - 1)) * logWeight
	}
	for group, variance := range at.Variances {
		sum -= (p.Shape+(1-jacobian))*(at.LogVariances[group]+jacobian*at.beyondCap[group]) + p.Scale/variance
	}
	return sum
}

// logTarget is the log posterior density of the current point's free coordinates, with the extras integrated out.
func (w *walker) logTarget() float64 {
	return w.logLikelihood + w.model.LogMarginalPrior(w.current) + w.posterior.logCommonPrior(w.current, 1)
}

// score estimates the log mass of the mode that the walker is in, as the density times the volume of
// the conditionals given the allocation. It must follow drawNext. It is noisy, and a few units too low
// where components overlap.
func (w *walker) score() float64 {
	p := w.posterior
	// This is near the log of the sd of the logarithm of a gamma variate.
	logSD := func(shape float64) float64 { return elementary.Log((1+1/shape)/shape) / 2 }
	sum := w.logTarget() + w.model.LogVolume(w.next)
	for k := range p.Components {
		count, _, _ := w.allocator.Residuals(k)
		sum += logSD(p.Alpha + count)
		if p.Separate {
			sum += logSD(p.Shape + count/2)
		}
	}
	if !finite.Is(sum) {
		return math.Inf(-1)
	}
	return sum
}

// record writes the current point as a draw.
func (w *walker) record(draw []float64) {
	w.model.Record(w.current, draw)
	draw[len(draw)-1] = w.logLikelihood + w.logPrior(w.current, 0)
}
