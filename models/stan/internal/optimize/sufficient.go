package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
)

const (
	mostColumns = 400 // of one triangle
	mostOpened  = 200 // linear nodes under one residual
	mostWork    = 2e10
)

// reducer replaces a sum of squared linear residuals ‖Ax + c‖² by ‖Rx + q‖² plus a constant, where R
// is the triangle of A's QR factorisation. These are the normal linear model's sufficient statistics,
// in the form that loses no more digits than the residuals themselves do.
type reducer struct {
	g        *ir.Graph
	expander *expander
	row      []ir.Term
	column   []int32 // of each node in the block at hand, plus 1
}

func newReducer(g *ir.Graph) *reducer {
	return &reducer{g: g, expander: newExpander(g), column: make([]int32, len(g.Nodes))}
}

// block is residuals that are reduced together.
type block struct {
	nodes     []ir.Scalar
	residuals []ir.Term
}

// cost estimates the multiplications that the block will take in each evaluation.
func (b *block) cost() float64 {
	const perRow = 3
	rows, columns := float64(min(len(b.residuals), len(b.nodes))), float64(len(b.nodes))
	if b.shrinks() {
		return rows * (columns/2 + perRow)
	}
	return float64(len(b.residuals)) * (columns + perRow)
}

func (b *block) shrinks() bool {
	rows, columns := float64(len(b.residuals)), float64(len(b.nodes))
	return rows > columns && columns > 0 && columns <= mostColumns && rows*columns*columns <= mostWork
}

// reduce takes the residuals as one block or, if that is cheaper, as a block for each set of nodes
// that occurs: one for each group of a hierarchical model.
func (r *reducer) reduce(residuals []ir.Term) (constant float64, reduced []ir.Term) {
	whole, blocks := r.partition(residuals)
	apart := 0.0
	for _, b := range blocks {
		apart += b.cost()
	}
	if whole.shrinks() && whole.cost() <= apart {
		blocks = []*block{whole}
	}
	for _, b := range blocks {
		if !b.shrinks() {
			reduced = append(reduced, b.residuals...)
			continue
		}
		rest, rows := r.triangulate(b)
		constant, reduced = constant+rest, append(reduced, rows...)
	}
	return constant, reduced
}

// expand sets r.row to a residual's terms, in the order of their nodes.
func (r *reducer) expand(residual ir.Scalar) (constant float64) {
	opened := 0
	constant, r.row = r.expander.expand(r.row[:0], residual.ID(), func(int32) bool {
		opened++
		return opened <= mostOpened
	})
	slices.SortFunc(r.row, func(a, b ir.Term) int { return cmp.Compare(a.Of, b.Of) })
	return constant
}

func (r *reducer) partition(residuals []ir.Term) (whole *block, blocks []*block) {
	whole = &block{residuals: residuals}
	bySupport := map[string]*block{}
	var key []byte
	for _, residual := range residuals {
		r.expand(residual.Of)
		key = key[:0]
		for _, term := range r.row {
			id := term.Of.ID()
			key = append(key, byte(id), byte(id>>8), byte(id>>16), byte(id>>24))
			if r.column[id] == 0 {
				r.column[id], whole.nodes = 1, append(whole.nodes, term.Of)
			}
		}
		b := bySupport[string(key)]
		if b == nil {
			b = &block{nodes: make([]ir.Scalar, len(r.row))}
			for i, term := range r.row {
				b.nodes[i] = term.Of
			}
			bySupport[string(key)], blocks = b, append(blocks, b)
		}
		b.residuals = append(b.residuals, residual)
	}
	for _, node := range whole.nodes {
		r.column[node.ID()] = 0
	}
	slices.Sort(whole.nodes)
	return whole, blocks
}

// triangulate returns the part of the block's sum that no value of the nodes can remove, and the
// residuals for the rest. A block with data that are not finite stays as it is.
func (r *reducer) triangulate(b *block) (rest float64, rows []ir.Term) {
	width := len(b.nodes) + 1
	for j, node := range b.nodes {
		r.column[node.ID()] = int32(j)
	}
	t := triangle{width: width, values: make([]float64, width*width), largest: make([]float64, width)}
	row := make([]float64, width)
	for _, residual := range b.residuals {
		root := math.Sqrt(residual.Weight)
		clear(row)
		row[width-1] = root * r.expand(residual.Of)
		for _, term := range r.row {
			row[r.column[term.Of.ID()]] = root * term.Weight
		}
		t.absorb(row)
	}
	for _, node := range b.nodes {
		r.column[node.ID()] = 0
	}
	if slices.ContainsFunc(t.values, func(x float64) bool { return !isFinite(ir.Const(x)) }) {
		return 0, b.residuals
	}
	for i := range b.nodes {
		values := t.values[i*width:][:width]
		if values[i] == 0 {
			continue
		}
		r.row = r.row[:0]
		for j, node := range b.nodes {
			r.row = append(r.row, ir.Term{Weight: values[j], Of: node})
		}
		rows = append(rows, ir.Term{Weight: 1, Of: r.g.Linear(values[width-1], r.row)})
	}
	last := t.values[width*width-1]
	return last * last, rows
}

// triangle is an upper triangular factor, row by row, that grows by Givens rotations.
type triangle struct {
	width   int
	values  []float64
	largest []float64 // element so far in each column
}

func (t *triangle) absorb(row []float64) {
	// What is left of a column that repeats others is rounding error, and must not open a new row.
	const negligible = 0x1p-50
	for j, x := range row {
		t.largest[j] = max(t.largest[j], math.Abs(x))
	}
	for j := range row {
		pivot, x := t.values[j*t.width+j:(j+1)*t.width], row[j]
		if x == 0 || pivot[0] == 0 && j < t.width-1 && math.Abs(x) < negligible*t.largest[j] {
			continue
		}
		length := math.Sqrt(float64(pivot[0]*pivot[0]) + float64(x*x))
		cos, sin, rest := pivot[0]/length, x/length, row[j:]
		for k, p := range pivot {
			pivot[k], rest[k] = float64(cos*p)+float64(sin*rest[k]), float64(cos*rest[k])-float64(sin*p)
		}
	}
}
