package linalg

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
)

// Sort returns the scalars in order, and the places, from 1, that they came from. Equal ones keep
// their order.
func Sort(g *ir.Graph, x []ir.Scalar, descending bool) (sorted, places []ir.Scalar) {
	n := len(x)
	out := g.Call(ir.Routine{Key: fmt.Sprint("sort ", descending), Outputs: 2 * n, New: func() ir.Worker {
		return &sortWorker{order: make([]int, n), descending: descending}
	}}, x)
	return out[:n:n], out[n:]
}

type sortWorker struct {
	order      []int
	descending bool
}

func (w *sortWorker) Forward(out, in []float64) error {
	for i := range w.order {
		w.order[i] = i
	}
	slices.SortFunc(w.order, func(i, j int) int {
		if w.descending {
			return cmp.Or(cmp.Compare(in[j], in[i]), i-j)
		}
		return cmp.Or(cmp.Compare(in[i], in[j]), i-j)
	})
	for i, from := range w.order {
		out[i], out[len(in)+i] = in[from], float64(from+1)
	}
	return nil
}

func (w *sortWorker) Backward(inAdjoint, outAdjoint, _, _ []float64) {
	for i, from := range w.order {
		inAdjoint[from] = outAdjoint[i]
	}
}
