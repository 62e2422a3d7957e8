package ar1noise

import (
	"context"
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/prepare"
)

// report weighs the modes for the verdict. It is nil unless there are several.
func (t *target) report(ctx context.Context, setup prepare.Setup) *prepare.Report {
	logDensity := t.logDensity(ctx)
	modes := separated(t.modes, logDensity)
	if len(modes) < 2 {
		return nil
	}
	// No chain has a negative index.
	s := random.New(setup.Seed, -1)
	q := dispersedProposal(s)
	for round, near := 0, 0; near < nearRounds && round < maxRounds && ctx.Err() == nil; round++ {
		if q.tuneOnce(s, logDensity, t.modes, round) {
			near++
		}
	}
	report := &prepare.Report{Model: findings.Model{Names: t.Schema().Names, Modes: weighModes(modes, &q, s, logDensity, setup.Workers)}}
	if report.Modes == nil {
		return nil
	}
	for i := range modes {
		report.Modes[i].Centre, report.Modes[i].Spread = t.describe(&modes[i], s)
	}
	report.NewClassifier = func() func([]float64) int {
		return func(draw []float64) int { return nearest(modes, pointOf(t.systemAt(draw))) }
	}
	return report
}

// separated drops each mode that has no valley between it and a heavier one.
func separated(modes []part, logDensity func(point) float64) (kept []part) {
	const steps, depth = 8, 2
	for _, mode := range modes {
		joined := func(other part) bool {
			floor := min(logDensity(mode.centre), logDensity(other.centre)) - depth
			for step := 1.0; step < steps; step++ {
				if logDensity(mode.centre.plus(step/steps, other.centre.plus(-1, mode.centre))) < floor {
					return false
				}
			}
			return true
		}
		if !slices.ContainsFunc(kept, joined) {
			kept = append(kept, mode)
		}
	}
	return kept
}

// nearest returns the mode whose part has the most density at a point.
func nearest(modes []part, at point) (index int) {
	most := 0.0
	for i := range modes {
		if density, _ := modes[i].at(&at); density > most {
			index, most = i, density
		}
	}
	return index
}

// weighModes finds the mass that lies nearest each mode, by importance sampling. It returns nil if no
// draw has any weight.
func weighModes(modes []part, q *proposal, s *random.Stream, logDensity func(point) float64, workers int) []findings.Mode {
	trials := make([]trial, 8*trialsPerRound)
	for i := range trials {
		trials[i].at = q.draw(s)
	}
	parallel.Each(parallel.Workers(workers), len(trials), func(_, i int) {
		trials[i].logWeight = logDensity(trials[i].at) - elementary.Log(q.density(&trials[i].at))
	})
	greatest := math.Inf(-1)
	for _, t := range trials {
		greatest = max(greatest, t.logWeight)
	}
	effective := weigh(trials, greatest, 1)
	if !(effective > 0) {
		return nil
	}
	weighed, squares := make([]findings.Mode, len(modes)), make([]float64, len(modes))
	for _, t := range trials {
		i := nearest(modes, t.at)
		weighed[i].Mass += t.weight
		squares[i] += t.weight * t.weight
	}
	for i, mode := range weighed {
		weighed[i].Error = math.Sqrt((1-mode.Mass)*(1-mode.Mass)*squares[i] + mode.Mass*mode.Mass*max(0, 1/effective-squares[i]))
	}
	return weighed
}

// describe returns a mode's top as a draw, and the sds about it.
func (t *target) describe(mode *part, s *random.Stream) (centre, spread []float64) {
	const draws = 16
	var top, e evaluation
	columns := len(t.Schema().Names)
	centre, spread, draw := make([]float64, columns), make([]float64, columns), make([]float64, columns)
	t.evaluate(&top, mode.centre)
	t.record(centre, top.system, top.logPosterior)
	for range draws {
		t.evaluate(&e, mode.around(s, mode.centre, 1))
		if math.IsInf(e.logTarget, -1) {
			continue
		}
		e.system.Alpha += e.alphaSD * s.Normal()
		t.record(draw, e.system, e.logPosterior)
		for i, value := range draw {
			spread[i] = math.Hypot(spread[i], (value-centre[i])/math.Sqrt(draws))
		}
	}
	return centre, spread
}
