package mixcore

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/prepare"
)

// report describes the modes for the verdict. It is nil unless there are several.
func (t *team) report(masses *approximation, errors []float64, groups []group) *prepare.Report {
	if len(groups) < 2 || groups[1].mass < findings.Negligible {
		return nil
	}
	modes, owners := make([]findings.Mode, len(groups)), make([]int, len(masses.parts))
	variances, total := make([]float64, len(groups)), 0.0
	for i, g := range groups {
		for _, part := range g.parts {
			owners[part] = i
			variances[i] += masses.shares[part] * errors[part] * masses.shares[part] * errors[part]
		}
		total += variances[i]
	}
	t.each(len(groups), func(w *walker, i int) {
		mass := groups[i].mass
		modes[i] = w.describe(masses.parts[groups[i].parts[0]])
		modes[i].Mass = mass
		modes[i].Error = math.Sqrt((1-mass)*(1-mass)*variances[i] + mass*mass*max(0, total-variances[i]))
	})
	p := t.posterior
	return &prepare.Report{
		Model: findings.Model{Names: p.Schema.Names, Modes: modes},
		NewClassifier: func() func([]float64) int {
			w := p.newWalker(random.New(0, 0))
			return func(draw []float64) int {
				w.read(draw)
				if part := masses.nearest(w); part >= 0 {
					return owners[part]
				}
				return -1
			}
		},
	}
}

// read sets the current point from a recorded draw, and does not evaluate it.
func (w *walker) read(draw []float64) {
	w.model.Read(w.current, draw)
	w.current.takeLogarithms()
	w.guessBeyondCap(w.current)
}

// describe returns a part's centre and spread as draws, with the components numbered as a summary would.
func (w *walker) describe(t *part) findings.Mode {
	const draws = 101
	order, columns := w.posterior.summaryOrder(t), len(w.posterior.Schema.Names)
	values, draw := make([][]float64, columns), make([]float64, columns)
	copy(w.current.Extras, t.example.Extras)
	for range draws {
		t.draw(w.rand, w.there.x)
		w.fill(w.current, t, order)
		w.model.UpdateExtras(w.current)
		w.model.Record(w.current, draw)
		for i, value := range draw {
			values[i] = append(values[i], value)
		}
	}
	mode := findings.Mode{Centre: draw, Spread: make([]float64, columns)}
	copy(w.there.x, t.centre)
	w.fill(w.current, t, order)
	w.model.UpdateExtras(w.current)
	w.evaluate()
	w.record(mode.Centre)
	for i, column := range values {
		slices.Sort(column)
		// The quartiles of a normal distribution lie 1.35 sds apart.
		mode.Spread[i] = clampFinite((column[3*draws/4] - column[draws/4]) / 1.35)
		mode.Centre[i] = clampFinite(mode.Centre[i])
	}
	return mode
}

func clampFinite(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return min(max(x, -math.MaxFloat64), math.MaxFloat64)
}

// summaryOrder returns the label that a summary would give to each place of a part.
func (p *Posterior) summaryOrder(t *part) []int {
	keys, order := make([]float64, p.Components), make([]int, p.Components)
	for place := range keys {
		if p.Schema.Labels.OrderBy != "w" {
			keys[place] = t.centre[place*p.own()]
		} else if place > 0 {
			keys[place] = t.centre[len(t.centre)-p.Components+place]
		}
		for earlier, key := range keys[:place] {
			if key > keys[place] {
				order[earlier]++
			} else {
				order[place]++
			}
		}
	}
	return order
}
