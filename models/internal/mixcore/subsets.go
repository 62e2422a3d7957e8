package mixcore

import (
	"cmp"
	"slices"

	"github.com/manychain/manychain/internal/numeric/vec"
)

const (
	// A series of more than twice subsetRows is searched in a few subsets of that length first.
	subsetRows, subsetCount = 2048, 4
	// subsetMargin is added to the search's margin, since a subset may rank the modes otherwise than the whole.
	subsetMargin = 50
)

// subsets returns the posteriors given parts of a long series, or else a copy of the posterior.
func (p *Posterior) subsets() []*Posterior {
	y, rows := p.Series.Values(), p.rows()
	if rows <= 2*subsetRows {
		whole := *p
		return []*Posterior{&whole}
	}
	subsets := make([]*Posterior, subsetCount)
	for i := range subsets {
		// Lags need stretches of the series. Without lags, values are taken at even steps.
		values := y[int64(i)*int64(rows-subsetRows)/(subsetCount-1):][:subsetRows+p.Order]
		if p.Order == 0 {
			values = make([]float64, subsetRows)
			for j := range values {
				values[j] = y[int64(j*subsetCount+i)*int64(rows-1)/(subsetRows*subsetCount-1)]
			}
		}
		subset := *p
		subset.Series = vec.NewSeries(values, 0, p.Order)
		subsets[i] = &subset
	}
	return subsets
}

// searchSubsets returns points in the subsets' modes: from each, those that fit the whole series best.
func (s *search) searchSubsets() (points []*Point) {
	const keptOfEach = 6
	for _, subset := range s.posterior.subsets() {
		subset.Haste = 2 * max(1, subset.Haste)
		inner := newSearch(newTeam(s.ctx, subset, s.seeds.Uint64(), len(s.walkers)))
		inner.margin += subsetMargin
		inner.run()
		found := make([]candidate, len(inner.modes))
		s.each(len(found), func(w *walker, i int) {
			found[i].point = inner.modes[i].point
			if !s.stopped() {
				w.moveTo(found[i].point)
				found[i].score = w.logLikelihood
			}
		})
		// The subset's own best stays first, since a regime that it alone holds may fit the rest poorly as yet.
		slices.SortStableFunc(found[min(1, len(found)):], func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
		for _, c := range found[:min(len(found), keptOfEach)] {
			points = append(points, c.point)
		}
	}
	return points
}
