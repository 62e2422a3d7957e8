package modes

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/quantile"
	"github.com/manychain/manychain/internal/prepare"
)

// Report returns what the search adds to the verdict.
func (r *Result) Report() *prepare.Report {
	report := &prepare.Report{Model: findings.Model{Symmetry: r.proved}}
	if r.improper != "" {
		report.Notes = append(report.Notes, findings.Note{Code: string(diag.CodeImproper), Message: fmt.Sprintf(
			"The posterior seems to be improper: at extreme values of %s the search found far more mass than about any mode. "+
				"The draws can describe only a part of it. Give %[1]s a proper prior.", r.improper)})
	}
	if len(r.heavy) < 2 {
		return report
	}
	for _, column := range r.problem.Parameters {
		report.Names = append(report.Names, r.problem.Names[column])
	}
	total := 0.0
	for _, region := range r.heavy {
		total += region.mass
	}
	for i, region := range r.heavy {
		report.Modes = append(report.Modes, findings.Mode{Mass: region.mass / total, Error: region.massError, Centre: region.centre, Spread: region.spread})
		if region.rough {
			report.Notes = append(report.Notes, findings.Note{Code: string(diag.CodeRoughMass), Message: fmt.Sprintf(
				"Mode %d could be weighed only roughly, since its shape is unlike the others'. Its mass may be far from the value given.", i+1)})
		}
	}
	if r.tooMany {
		report.Notes = append(report.Notes, findings.Note{Code: string(diag.CodeMissedMode), Message: fmt.Sprintf(
			"The posterior has more modes than the %d that can be weighed, so the draws and the masses given leave part of it out. "+
				"Use priors or constraints that leave fewer modes.", mostRegions)})
	}
	report.NewClassifier = r.newClassifier
	return report
}

// newClassifier returns a function from the parameters' values to their heavy region.
func (r *Result) newClassifier() func(values []float64) int {
	t, err := r.problem.NewTarget(nil)
	if err != nil { // the chains fail for the same reason, and report it
		return func([]float64) int { return -1 }
	}
	cells := newPartition(r.heavy, newRelabeller(r.mirrors, t, len(r.problem.Names)))
	draw, position := make([]float64, len(r.problem.Names)), make([]float64, t.Dimension())
	return func(values []float64) int {
		for i, column := range r.problem.Parameters {
			draw[column] = values[i]
		}
		if !t.Locate(position, draw) {
			return -1
		}
		cell, _ := cells.locate(position)
		return cell
	}
}

// describe gives a region the median and the spread of each parameter in its own units.
func (s *search) describe(r *region) {
	const shown = 101
	parameters := s.problem.Parameters
	r.centre, r.spread = make([]float64, len(parameters)), make([]float64, len(parameters))
	s.each(1, func(e *explorer, _ int) {
		values := make([][]float64, len(parameters))
		for n := range shown {
			e.Expand(e.draw, r.draws[n*len(r.draws)/shown])
			for i, column := range parameters {
				values[i] = append(values[i], e.draw[column])
			}
		}
		for i, sorted := range values {
			slices.Sort(sorted)
			centre, spread := quantile.Sorted(sorted, 0.5), (quantile.Sorted(sorted, 0.84)-quantile.Sorted(sorted, 0.16))/2
			if finite.Is(centre + spread) {
				r.centre[i], r.spread[i] = centre, math.Abs(spread)
			}
		}
	})
}
