package continuous

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
)

const (
	// Starts lie within startRadius of the origin, as Stan's do, for the first nearTries.
	startRadius         = 2
	nearTries, farTries = 100, 400
)

// findStart returns a point at which the density and its gradient are finite.
func (m *Model) findStart(t Target, rand *random.Stream, chain int) ([]float64, error) {
	if m.definition.FindStart != nil {
		return m.definition.FindStart(t, rand)
	}
	program, isProgram := t.(Program)
	position, gradient, previous := make([]float64, t.Dimension()), make([]float64, t.Dimension()), []float64(nil)
	failure := startFailure{}
	for ; failure.tries < nearTries+farTries; failure.tries++ {
		scatter(position, rand, failure.tries)
		if isProgram {
			if err := program.Initialize(position, chain); err != nil {
				return nil, err
			}
		}
		if slices.Equal(position, previous) {
			failure.given = true
			break
		}
		logDensity := t.Gradient(gradient, position)
		if err := t.Err(); err != nil {
			return nil, err
		}
		if finite.Is(logDensity) && !slices.ContainsFunc(gradient, func(g float64) bool { return !finite.Is(g) }) {
			return position, nil
		}
		failure.badGradient = failure.badGradient || finite.Is(logDensity)
		if isProgram && failure.tries < nearTries {
			failure.record = failure.record.With(findings.Chain{Rejections: program.Rejections()})
		}
		previous = append(previous[:0], position...)
	}
	return nil, failure.explain()
}

// scatter fills position. The later tries are for a region of finite density that is small or far off.
func scatter(position []float64, rand *random.Stream, try int) {
	centre, radius := 0.0, float64(startRadius)
	if try >= nearTries {
		radius = elementary.Exp(float64(10*rand.Uniform()) - 6)
		centre = float64(radius * float64(rand.IntN(3)-1))
	}
	for i := range position {
		position[i] = centre + float64(radius*(float64(2*rand.Uniform())-1))
	}
}

// startFailure is what was seen at the points that could not serve as a start.
type startFailure struct {
	tries              int
	given, badGradient bool
	record             findings.Chain
}

func (f *startFailure) explain() error {
	where, remedy := fmt.Sprintf("all of %d starting points", f.tries), "check the model and the data, declare each parameter's constraints, or give starting values with --init"
	if f.given {
		where, remedy = "the starting values that were given", "give others"
	}
	switch {
	case f.badGradient:
		return fmt.Errorf("the log density or its gradient is not finite at %s, and the gradient is to blame at some; %s", where, remedy)
	case len(f.record.Rejections) == 0:
		return fmt.Errorf("the log density is not finite at %s; %s", where, remedy)
	}
	commonest := slices.MaxFunc(f.record.Rejections, func(a, b findings.Rejection) int { return cmp.Compare(a.Count, b.Count) })
	return fmt.Errorf("the model rejects %s, at %s: %s; %s", where, commonest.Place, strings.TrimRight(commonest.Message, ". "), remedy)
}
