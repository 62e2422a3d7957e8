package mixcore

import (
	"math"
	"slices"
)

const (
	// outlyingSweeps is the number of extra sweeps in a step that starts at an outlying point.
	outlyingSweeps = 5
	// mainRecoil is the negative correlation of successive jumps within the main part, which makes the errors
	// of the draws tend to cancel. More would slow the mixing in the tails, as would any in a skewed
	// posterior.
	mainRecoil = 0.35
)

// sweep makes a Gibbs sweep, and the moves that the plan adds to it.
func (w *walker) sweep(p *plan) {
	w.gibbs(p.proposal == nil && !p.reshapes)
	if p.reshapes {
		w.reshape(w.proposeTrade())
		w.handOver()
	}
}

// tryJump makes a jump by a plan that has a proposal, and reports whether it was accepted.
func (w *walker) tryJump(p *plan, swept bool) (jumped bool) {
	a, recoil := p.proposal, 0.0
	if p.main != nil && (!swept || p.main == p.proposal) {
		a, recoil = p.main, mainRecoil
	}
	if w.locatedBy != a {
		a.locate(w.current, w.here, w.spare)
	}
	if p.sweepEvery > 1 && w.here.outlying() {
		for range outlyingSweeps {
			w.sweepOutlying(a)
		}
	}
	jumped = w.jump(a, recoil)
	w.model.UpdateExtras(w.current)
	w.locatedBy = a
	return jumped
}

// jump is a Metropolis step on all but the extras, with the allocations summed out. It is how a chain
// passes between modes. Where components overlap, allocations and parameters hold each other in place,
// and one jump also does the work of many Gibbs sweeps.
func (w *walker) jump(a *approximation, recoil float64) (accepted bool) {
	if w.here.part < 0 {
		return false
	}
	t, order := a.parts[0], w.here.order
	if len(a.parts) > 1 {
		t = a.parts[a.quantile(w.rand.Uniform())]
	}
	if t != a.parts[w.here.part] {
		// Any order of the labels would be valid. This one keeps each component near where it was.
		order = w.spare.order
		t.match(w.current, order, math.Inf(1))
	}
	if recoil == 0 {
		t.draw(w.rand, w.there.x)
	} else {
		t.drawOpposite(w.rand, w.here, recoil, w.there.x)
	}
	copy(w.next.Extras, w.current.Extras)
	if !w.fill(w.next, t, order) {
		return false
	}
	a.locate(w.next, w.there, w.spare)
	return w.arrive(w.metropolis(w.here.logDensity - w.there.logDensity))
}

// fill puts the coordinates w.there.x into p, whose components take a part's places in this order. It
// returns false if they would be matched otherwise, in which case they are no draw from the part.
func (w *walker) fill(p *Point, t *part, order []int) bool {
	p.setCoordinates(order, w.there.x)
	w.posterior.applyCap(p)
	return t.match(p, w.there.order, t.limit()) && slices.Equal(w.there.order, order)
}

// sweepOutlying is a sweep that refuses to leave the outlying points. Jumps seldom get away from
// these, and a chain is seldom there, so extra sweeps shorten its stays at little cost. Refusing is
// exact because both moves are reversible.
func (w *walker) sweepOutlying(a *approximation) {
	w.drawNext()
	if w.arrive(w.nextIsOutlying(a)) {
		w.current, w.next = w.next, w.current
		w.logLikelihood = w.likelihoodAt(w.current)
	} else {
		w.model.UpdateExtras(w.current)
	}
	logJacobian := w.proposeTrade()
	w.arrive(w.nextIsOutlying(a) && w.reshape(logJacobian))
}

func (w *walker) nextIsOutlying(a *approximation) bool {
	a.locate(w.next, w.there, w.spare)
	return w.there.outlying()
}

// arrive updates w.here to match the current point, after a move was accepted or rejected.
func (w *walker) arrive(moved bool) bool {
	if moved {
		w.here, w.there = w.there, w.here
	}
	return moved
}
