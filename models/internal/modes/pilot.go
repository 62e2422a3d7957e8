package modes

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/internal/nuts"
)

const (
	// mostRegions limits the peaks that get a pilot chain.
	mostRegions = 16
	pilotDepth  = 6
	// A short pilot shows whether a peak is a mode of its own, and a long one measures that mode.
	shortWarmup, shortDraws = 80, 80
	longWarmup, longDraws   = 200, 1200
	// pilotValues limits the numbers that a pilot keeps, by thinning its draws.
	pilotValues = 1 << 23
	// freeEscapes is the share of a pilot's steps that lead out of its region, above which chains will
	// pass in and out unaided.
	freeEscapes = 0.1
	// strayEscapes replaces freeEscapes for a region that has no true maximum. Such a region may be only a
	// part of a mode, which the pilot was slow to leave.
	strayEscapes = 0.005
	rareEscapes  = 0.002
)

// explore returns the regions that chains would not pass between by themselves, each with pilot draws,
// and apart from them those that a short pilot has shown to be negligible.
func (s *search) explore(peaks []*peak) (regions, negligible []*region) {
	regions, negligible = s.separate(peaks)
	escapes := slices.Repeat([]float64{1}, len(regions))
	for len(regions) > 1 {
		first := s.reserveStreams(len(regions))
		s.each(len(regions), func(e *explorer, k int) {
			if escapes[k] < rareEscapes { // a wider cell would change nothing
				return
			}
			cells := newPartition(regions, e.relabeller())
			confine := func(x []float64) bool { return cells.holds(k, x) }
			escapes[k] = 1 // in case of a panic
			escapes[k] = e.pilot(regions[k], s.stream(first+k), longWarmup, longDraws, confine)
			if !regions[k].peak.isMaximum() && escapes[k] > strayEscapes {
				escapes[k] += freeEscapes
			}
		})
		worst := slices.Index(escapes, slices.Max(escapes))
		if escapes[worst] < freeEscapes {
			break
		}
		regions, escapes = slices.Delete(regions, worst, worst+1), slices.Delete(escapes, worst, worst+1)
	}
	return regions, negligible
}

// separate runs a short pilot from each peak. It drops those that lead to an earlier one's draws,
// unless they are true maxima: a chain may fall easily from a lesser mode that it could never enter.
func (s *search) separate(peaks []*peak) (regions, negligible []*region) {
	tried, first := make([]*region, len(peaks)), s.reserveStreams(len(peaks))
	s.each(len(peaks), func(e *explorer, k int) {
		rand := s.stream(first + k)
		r := s.regionAt(e.numberedLike(peaks[k], peaks[0], rand))
		if e.pilot(r, rand, shortWarmup, shortDraws, nil) == 0 {
			e.refit(r)
			if !r.shape.isDegenerate() && !s.staysInNeck(r) {
				r.bound = max(r.peak.bound, e.boundMass(&peak{position: r.inside, height: r.heights[len(r.heights)-1], cloud: r.shape}, rand))
				tried[k] = r
			}
		}
	})
	tried = slices.DeleteFunc(tried, func(r *region) bool { return r == nil })
	for _, r := range tried {
		s.floor = max(s.floor, r.bound)
	}
	var overlapping []*region
	for _, r := range tried {
		if s.isShownNegligible(r) {
			negligible, r.draws = append(negligible, r), nil
			continue
		}
		same := slices.DeleteFunc(slices.Clone(regions), func(earlier *region) bool { return s.apart(earlier, r) })
		if len(same) > 0 && !r.peak.isMaximum() {
			continue
		}
		if len(same) > 0 {
			overlapping = append(append(overlapping, r), same...)
		}
		regions = append(regions, r)
	}
	for _, r := range overlapping {
		if r.peak.isMaximum() {
			r.shape, r.pivot, r.inside = r.peak.shape(), r.peak.pivot, r.peak.position
		}
	}
	return regions, negligible
}

// isShownNegligible judges a region by its short pilot, which may be slow to spread. A pilot that is stuck
// in a neck can seem to hold any mass, but no normal about it comes near the floor.
func (s *search) isShownNegligible(r *region) bool {
	d := float64(s.dimension)
	return r.normalLogMass()+15+d/2 < s.floor || r.peak.laplace == nil && r.bound+20+d < s.floor
}

// numberedLike returns the image of a peak whose components best match another's.
func (e *explorer) numberedLike(p, like *peak, rand *random.Stream) *peak {
	labels := e.relabeller()
	image := *p
	image.position = make([]float64, len(p.position))
	if labels == nil || like.pivot == nil || !labels.fold(image.position, p.position, like.pivot) {
		return p
	}
	points := p.shape().sample(pivotPoints, rand)
	for _, x := range points {
		labels.permute(e.point, x)
		copy(x, e.point)
	}
	image.cloud = nil
	image.scales, image.pivot = fitDiagonal(points).scales, labels.pivotFrom(points)
	if p.laplace != nil {
		image.laplace = e.fitCurvature(&image)
	}
	return &image
}

// refit gives a region the shape of its draws, numbered alike.
func (e *explorer) refit(r *region) {
	if labels := e.relabeller(); labels != nil && r.pivot != nil {
		for _, x := range r.draws {
			if labels.fold(e.point, x, r.pivot) {
				copy(x, e.point)
			}
		}
		r.pivot = labels.pivotFrom(r.draws)
	}
	r.shape, r.inside = fitDiagonal(r.draws), r.draws[len(r.draws)-1]
}

// apart reports whether some coordinate tells two regions' draws apart, however they are numbered.
func (s *search) apart(a, b *region) bool {
	if !shapesApart(a.shape, b.shape) {
		return false
	}
	if s.symmetry == nil {
		return true
	}
	image := &region{pivot: a.pivot}
	for _, x := range b.draws {
		image.draws = append(image.draws, slices.Clone(x))
	}
	s.each(1, func(e *explorer, _ int) { e.refit(image) })
	return image.shape == nil || shapesApart(a.shape, image.shape)
}

func shapesApart(a, b *shape) bool {
	const spreads = 2.5
	for i, centre := range a.centre {
		if math.Abs(centre-b.centre[i]) > spreads*(a.scales[i]+b.scales[i]) {
			return true
		}
	}
	return false
}

// pilot runs a chain in a region and keeps its draws there. A step that confine refuses is undone.
// It returns the share of such steps, or 1 if the chain failed.
func (e *explorer) pilot(r *region, rand *random.Stream, warmup, draws int, confine func([]float64) bool) float64 {
	var guess *nuts.Approximation
	if fitted := cmp.Or(r.peak.laplace, r.shape); fitted != nil {
		guess = fitted.guess()
	}
	kernel, err := e.search.problem.NewKernel(e, rand, slices.Clone(r.inside), Tuning{Warmup: warmup, Guess: guess, MaxTreeDepth: pilotDepth})
	if err != nil {
		return 1
	}
	thin := min(1+draws*len(r.inside)/pilotValues, draws/shortDraws)
	before, escapes := make([]float64, len(r.inside)), 0
	r.draws, r.heights = nil, nil
	for step := -warmup; step < draws; step++ {
		copy(before, kernel.Position())
		if kernel.Step() != nil || e.stopped() {
			return 1
		}
		escaped := confine != nil && !confine(kernel.Position())
		if escaped {
			kernel.SetPosition(before)
		}
		if step >= 0 && escaped {
			escapes++
		}
		if share := float64(escapes) / float64(step+1); step >= shortDraws && share > 2*freeEscapes {
			return share
		}
		if step >= 0 && step%thin == 0 {
			r.draws, r.heights = append(r.draws, slices.Clone(kernel.Position())), append(r.heights, kernel.LogDensity())
		}
	}
	return float64(escapes) / float64(draws)
}
