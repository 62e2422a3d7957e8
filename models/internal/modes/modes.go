// Package modes guards any density on the unconstrained scale against a missed mode. [Search] climbs
// from starts far wider than the chains', and weighs the peaks that may hold mass. Its [Result] lets a
// chain jump between them exactly, and tells when a chain is stuck in a negligible one.
// docs/modes.md describes the method.
package modes

import (
	"context"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/prepare"
	"github.com/manychain/manychain/models/internal/nuts"
)

// Target is one goroutine's copy of a density.
type Target interface {
	nuts.Target
	// Locate sets position from the parameters' columns of a draw, and reports whether their values lie
	// inside their constraints.
	Locate(position, draw []float64) bool
	// Err returns the fault, if any, that has made the target unusable. A rejected point is no fault.
	Err() error
}

// Kernel moves a point and leaves a target's distribution unchanged, as [nuts.Sampler] does.
type Kernel interface {
	Step() error
	Position() []float64
	LogDensity() float64
	SetPosition(position []float64) bool
	WarmUp(steps int, targetAcceptance float64)
	Last() nuts.Transition
	Persist(state *engine.State)
}

// Tuning is what a new kernel is told.
type Tuning struct {
	Warmup int
	// Guess may be nil.
	Guess *nuts.Approximation
	// MaxTreeDepth, unless it is 0, marks a pilot chain and limits the cost of its steps.
	MaxTreeDepth int
}

// Problem is a posterior to search.
type Problem struct {
	// Names lists the columns that [nuts.Target.Expand] writes, and Parameters those of them that
	// [Target.Locate] reads.
	Names      []string
	Parameters []int
	// Labels is nil unless the user has declared some.
	Labels *chains.Labels
	// GradientFree says that the target's gradient is not to be used, and that kernels need not be reversible.
	GradientFree bool

	// NewTarget is given an ordinary point if the target will be taken far from such points, and else nil.
	NewTarget func(ordinary []float64) (Target, error)
	NewKernel func(t Target, rand *random.Stream, start []float64, tuning Tuning) (Kernel, error)
	// Start returns a point of finite density, such as a chain would start from.
	Start func(t Target, rand *random.Stream) ([]float64, error)
	// Generate writes a whole draw, with its generated quantities.
	Generate func(t Target, draw, position []float64, rand *random.Stream)
}

// Result is what a search found. All chains share it, and none changes it.
type Result struct {
	problem *Problem
	// proved is the symmetry that was found by testing the density. mirrors is the symmetry, proved or
	// declared, that maps the peaks to distinct peaks. Either may be nil.
	proved  *findings.Symmetry
	mirrors *symmetry

	// heavy starts with the heaviest region. It is empty if no climb led anywhere.
	heavy, negligible []*region
	// floor is a lower bound on the logarithm of the posterior's whole mass.
	floor float64
	// jumps is the number of jumps to try in a sweep.
	jumps int
	// tooMany says that more maxima may hold mass than could be weighed.
	tooMany bool
	// improper names a parameter at whose extreme values the mass seems to have no end, if there is one.
	improper string
}

// Search looks for the modes. Its result depends on the seed, and not on the number of workers.
func Search(ctx context.Context, problem *Problem, setup prepare.Setup) (*Result, error) {
	s, err := newSearch(ctx, problem, setup)
	if err != nil {
		return nil, err
	}
	result := &Result{problem: problem}
	s.symmetry = s.findSymmetry()
	peaks := s.findPeaks()
	if len(peaks) > 0 && problem.Labels == nil && s.symmetry != nil {
		result.proved = s.confirmSymmetry(peaks[0])
		if result.proved == nil {
			s.symmetry = nil
			peaks = s.findPeaks()
		}
	}
	if len(peaks) > 0 {
		s.weighPeaks(result, peaks)
		// A chain in a funnel's neck is not in another mode, and must stay to show its divergences.
		result.negligible = slices.DeleteFunc(result.negligible, func(r *region) bool { return !r.peak.isMaximum() })
	}
	result.improper = s.improperParameter()
	return result, ctx.Err()
}

// weighPeaks sorts the peaks into heavy and negligible regions, with pilot chains only where a bound
// cannot tell.
func (s *search) weighPeaks(result *Result, peaks []*peak) {
	result.floor = s.floor
	var open []*peak
	for _, p := range peaks {
		switch {
		case !s.isNegligible(p):
			open = append(open, p)
		case p.laplace != nil:
			result.negligible = append(result.negligible, s.regionAt(p))
		}
	}
	if len(open) == 0 {
		return
	}
	open, unweighed := open[:min(len(open), mostRegions)], open[min(len(open), mostRegions):]
	if slices.ContainsFunc(open, s.hasDistinctImage) {
		result.mirrors = s.symmetry
	}
	if result.proved != nil {
		result.proved.Mirrored = result.mirrors != nil
	}
	s.symmetry = result.mirrors
	result.heavy = []*region{s.regionAt(open[0])}
	if len(open) == 1 {
		return
	}
	regions, negligible := s.explore(open)
	result.negligible = append(result.negligible, negligible...)
	if len(regions) == 1 {
		result.heavy, regions[0].draws = regions, nil
	}
	if len(regions) < 2 {
		return
	}
	s.weigh(regions)
	result.tooMany = mayBeHeavy(unweighed, open)
	result.heavy = nil
	for _, r := range regions {
		if r.mass >= findings.Negligible {
			result.heavy = append(result.heavy, r)
		} else {
			result.negligible = append(result.negligible, r)
		}
	}
	result.jumps = jumpsPerSweep(result.heavy)
	for _, r := range result.heavy {
		s.describe(r)
	}
	for _, r := range regions {
		r.draws, r.heights = nil, nil
	}
}

// mayBeHeavy reports whether some maxima together hold a share of the mass that must not be missed,
// going by their curvatures.
func mayBeHeavy(some, others []*peak) bool {
	mass := func(peaks []*peak) (total float64) {
		for _, p := range peaks {
			if p.isMaximum() {
				total += elementary.Exp(p.logMass - others[0].logMass)
			}
		}
		return total
	}
	return mass(some) > findings.Heavy*(mass(some)+mass(others))
}
