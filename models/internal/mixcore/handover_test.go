package mixcore

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/manychain/manychain/engine/random"
)

// handover maps free coordinates x to y, with the components that the seed picks.
func handover(l Layout, seed uint64, y, x []float64) (logJacobian float64, ok bool) {
	w := &walker{posterior: &Posterior{Layout: l}, rand: random.New(seed, 0), current: newPoint(l), next: newPoint(l)}
	order := []int{0, 1, 2, 3}[:l.Components]
	w.current.setCoordinates(order, x)
	logJacobian, ok = w.proposeHandover()
	w.next.coordinates(order, y)
	return logJacobian, ok
}

func TestHandoversCanBeUndoneAndKnowTheirJacobian(t *testing.T) {
	for _, l := range []Layout{
		{Components: 3, Intercept: true},
		{Components: 3, Intercept: true, Separate: true},
		{Components: 4, Intercept: true, Separate: true, Order: 2},
		{Components: 3, Separate: true, Order: 2},
	} {
		d := l.dimension()
		for seed := range uint64(10) {
			x, y, back := make([]float64, d), make([]float64, d), make([]float64, d)
			random.New(seed, 1).Normals(x)
			floats.Scale(0.4, x)
			got, ok := handover(l, seed, y, x)
			if !ok || slices.Equal(x, y) {
				t.Fatalf("%+v: overlapping components were not handed over", l)
			}

			jacobian := mat.NewDense(d, d, nil)
			fd.Jacobian(jacobian, func(y, x []float64) { handover(l, seed, y, x) }, x, &fd.JacobianSettings{Formula: fd.Central})
			if want, _ := mat.LogDet(jacobian); !(math.Abs(got-want) < 1e-6) {
				t.Errorf("%+v: the log Jacobian is %g, not %g", l, got, want)
			}

			undone := false
			for other := uint64(0); other < 500 && !undone; other++ {
				_, ok := handover(l, other, back, y)
				undone = ok && floats.EqualApprox(back, x, 1e-12)
			}
			if !undone {
				t.Errorf("%+v: no handover leads back from %v to %v", l, y, x)
			}
		}
	}
}
