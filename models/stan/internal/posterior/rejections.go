package posterior

import (
	"cmp"
	"errors"
	"math/bits"
	"slices"
	"strings"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// rejections counts the rejected points. A compiled program only knows that it failed. Finding out
// why takes a plain evaluation, so that is put off until someone asks, and done ever more seldom.
type rejections struct {
	known []rejection

	unexplained [wholeDraw + 1]failure
	asked       int
}

type rejection struct {
	fault *ir.Fault
	count int64
}

// failure stands for the points at which a goal's program has failed.
type failure struct {
	count  int64
	latest []float64
	// isCertain is false if only the result was not finite, which need be no rejection.
	isCertain bool
	reason    *ir.Fault
}

func (r *rejections) add(fault *ir.Fault) { r.addMany(fault, 1) }

func (r *rejections) addMany(fault *ir.Fault, count int64) {
	i := slices.IndexFunc(r.known, func(k rejection) bool { return k.fault.Place == fault.Place })
	if i < 0 {
		i, r.known = len(r.known), append(r.known, rejection{fault: fault})
	}
	r.known[i].count += count
}

// noteFailure takes a point at which a program failed, or gave a log density that is not finite.
func (t *Target) noteFailure(r *runner, goal goal, point []float64, err error) {
	if err != nil {
		fault, _ := errors.AsType[*ir.Fault](err)
		if r.mayFail || fault != nil && fault.Kind == ir.Fatal {
			_ = t.diagnose(goal, point) // A fatal fault ends the target.
		}
	}
	f := &t.rejections.unexplained[goal]
	f.count, f.latest, f.isCertain = f.count+1, append(f.latest[:0], point...), err != nil
}

// diagnose returns the fault that a plain evaluation meets at a point, if any.
func (t *Target) diagnose(goal goal, point []float64) *ir.Fault {
	if goal != wholeDraw {
		return t.plainly(goal, point, true, nil)
	}
	// The failure may have come from the random numbers, which cannot be repeated.
	const tries = 20
	for try := range tries {
		t.graph.Stream = random.New(uint64(t.rejections.asked), try)
		if fault := t.plainly(goal, point, true, nil); fault != nil {
			return fault
		}
	}
	return nil
}

// Rejections returns those since the last call, and forgets them.
func (t *Target) Rejections() (list []findings.Rejection) {
	const alwaysExplained = 16
	r := &t.rejections
	for goal := range wholeDraw + 1 {
		f := &r.unexplained[goal]
		if f.count == 0 {
			continue
		}
		r.asked++
		if r.asked <= alwaysExplained || bits.OnesCount(uint(r.asked)) <= 2 {
			f.reason = t.diagnose(goal, f.latest)
		}
		if f.reason != nil {
			r.addMany(f.reason, f.count)
		} else if f.isCertain {
			r.addMany(&ir.Fault{Message: "an argument lies outside its domain"}, f.count)
		}
	}
	for _, known := range r.known {
		place := strings.TrimSuffix(t.Reason(&ir.Fault{Place: known.fault.Place}), ": ")
		list = append(list, findings.Rejection{Place: cmp.Or(place, "an unknown line"), Message: known.fault.Message, Count: known.count})
	}
	t.ForgetRejections()
	return list
}

// ForgetRejections drops those so far, at no cost.
func (t *Target) ForgetRejections() {
	t.rejections.known = t.rejections.known[:0]
	for goal := range t.rejections.unexplained {
		t.rejections.unexplained[goal].count = 0
	}
}

// Rejection returns why the density rejects a point, or "" if it does not.
func (t *Target) Rejection(point []float64) string {
	if fault := t.diagnose(t.goal, point); fault != nil {
		return t.Reason(fault)
	}
	return ""
}
