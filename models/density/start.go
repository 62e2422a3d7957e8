package density

import (
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
)

const (
	nearTries = 100
	farTries  = 2000
	// shownValues is how many of a point's values an error quotes.
	shownValues = 6
)

// probes returns a few starts, at which to examine the model.
func (t *target) probes(s *random.Stream) ([][]float64, error) {
	probes := make([][]float64, 3)
	for i := range probes {
		var err error
		if probes[i], err = t.findStart(s, probes[0]); err != nil {
			return nil, err
		}
	}
	return probes, nil
}

// findStart looks for a point of finite density. It tries near the origin first, and then on all scales. Last
// it tries ever closer to anchor, a point that is known to have finite density, if one is given.
func (t *target) findStart(s *random.Stream, anchor []float64) ([]float64, error) {
	u := pad.Slice[float64](t.dimension)
	var usual string
	for try := range nearTries + farTries {
		t.scatter(s, u, try)
		logDensity := t.logDensity(u)
		if finite.Is(logDensity) {
			return u, nil
		}
		if try == 0 {
			usual = fmt.Sprintf("%v at %s", logDensity, t.describe())
		}
	}
	for share := 1.0; anchor != nil && share > 1e-15; share *= 0.95 {
		t.scatter(s, u, 0)
		for i := range u {
			u[i] = anchor[i] + share*(u[i]-anchor[i])
		}
		if finite.Is(t.logDensity(u)) {
			return u, nil
		}
	}
	return nil, fmt.Errorf("the log density is not finite at any of %d starting points: for one, it is %s; "+
		"check the data, declare each parameter's constraints, or say where to look with StartIn", nearTries+farTries, usual)
}

func (t *target) scatter(s *random.Stream, u []float64, try int) {
	for _, p := range t.sampled {
		own := u[:p.dimension]
		u = u[p.dimension:]
		if p.starts != nil {
			for i := range p.Value {
				p.Value[i] = p.starts.lower + (p.starts.upper-p.starts.lower)*s.Uniform()
			}
			if p.ordered {
				slices.Sort(p.Value)
			}
			p.unconstrain(own, p.Value)
			continue
		}
		centre, radius := 0.0, 2.0
		if try >= nearTries && s.IntN(4) > 0 {
			// A region of finite density may be tiny, huge or far off, and differ by parameter.
			radius = elementary.Pow(10, 12*s.Uniform()-6)
			if !p.free() {
				radius = 10 * s.Uniform()
			}
			centre = radius * float64(s.IntN(3)-1)
		}
		for i := range own {
			own[i] = centre + radius*(2*s.Uniform()-1)
		}
	}
}

// describe spells the first few of the parameters' current values.
func (t *target) describe() string {
	var parts []string
	for _, p := range t.sampled {
		for i, value := range p.Value {
			if len(parts) == shownValues {
				return strings.Join(parts, ", ") + ", …"
			}
			parts = append(parts, fmt.Sprintf("%s = %.4g", p.element(i), value))
		}
	}
	return strings.Join(parts, ", ")
}
