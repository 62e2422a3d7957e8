package vectorize

import (
	"cmp"
	"slices"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// column is at most one term from each row: those of one cell, or the k-th from one class of nodes.
type column struct {
	rows, cells []int32
	weights     []float64
	padded      bool
	cost        float64
}

type columnKey struct{ cell, class, k int32 }

func (p *product) findColumns() []*column {
	var columns []*column
	byKey := map[columnKey]*column{}
	taken := map[int32]int32{}
	for i, row := range p.rows {
		clear(taken)
		for _, t := range row {
			key := columnKey{cell: t.cell, k: -1}
			if t.rows == 1 || 3*int(t.rows) < 2*len(p.rows) {
				key = columnKey{class: t.class, k: taken[t.class]}
				taken[t.class]++
			}
			c := byKey[key]
			if c == nil {
				c = new(column)
				byKey[key], columns = c, append(columns, c)
			}
			c.rows, c.cells, c.weights = append(c.rows, int32(i)), append(c.cells, t.cell), append(c.weights, t.weight)
		}
	}
	return columns
}

// takeColumns adds each column that is cheap as a vector operation, and the rest as scattered sums.
func (p *product) takeColumns() {
	if terms := p.countTerms(); terms == 0 || len(p.rows) == 1 && terms > 4 {
		p.addScattered(p.rows)
		return
	}
	columns := p.findColumns()
	saving := 0.0
	for _, c := range columns {
		p.price(c)
		saving += max(0, c.cost-summedTermCost*float64(len(c.rows)))
	}
	if saving > 3*instructionCost+segmentCost*float64(len(p.rows)) {
		scattered := make([][]term, len(p.rows))
		columns = slices.DeleteFunc(columns, func(c *column) bool {
			if c.cost <= summedTermCost*float64(len(c.rows)) {
				return false
			}
			for i, row := range c.rows {
				scattered[row] = append(scattered[row], term{cell: c.cells[i], weight: c.weights[i]})
			}
			return true
		})
		p.addScattered(scattered)
	}
	// A full column of ones comes first, since it needs no instruction where the sums start at 0.
	// Otherwise the oldest cells do, so that a recursion waits for as few operations as possible.
	rank := func(c *column) int {
		if len(c.rows) == len(p.rows) && c.weights[0] == 1 && isUniform(c.weights) {
			return 0
		}
		return 1
	}
	if p.startsAtZero() {
		slices.SortStableFunc(columns, func(a, b *column) int { return cmp.Compare(rank(a), rank(b)) })
	}
	for _, c := range columns {
		p.addColumn(c)
	}
}

// price finds whether a column is cheaper on its own rows, or padded with zeros to all of them.
func (p *product) price(c *column) {
	_, c.cost = p.cheapest(kernels.Add, lanes{c.rows, [][]int32{c.cells}})
	c.cost += float64(laneCost * float64(len(c.rows)))
	rows := len(p.rows)
	if len(c.rows) == rows || 8*len(c.rows) < rows {
		return
	}
	_, padded := p.cheapest(kernels.Add, lanes{sequence(0, rows), [][]int32{p.pad(c).cells}})
	padded += float64(laneCost * float64(rows))
	if padded < c.cost {
		c.padded, c.cost = true, padded
	}
}

// pad returns a column for all rows. A missing term gets the weight 0, and a cell that keeps up the
// pattern of those before it, if that is harmless.
func (p *product) pad(c *column) *column {
	rows := len(p.rows)
	full := &column{rows: sequence(0, rows), cells: make([]int32, rows), weights: make([]float64, rows)}
	step := int32(1)
	if c.cells[0] == c.cells[len(c.cells)-1] {
		step = 0
	}
	next, anchor := 0, 0
	for i := range int32(rows) {
		if next < len(c.rows) && c.rows[next] == i {
			full.cells[i], full.weights[i] = c.cells[next], c.weights[next]
			anchor = next
			next++
			continue
		}
		cell := c.cells[anchor] + step*(i-c.rows[anchor])
		if cell < 0 || int(cell) >= len(p.harmlessCell) || !p.harmlessCell[cell] {
			cell = p.zero
		}
		full.cells[i] = cell
	}
	return full
}

func (p *product) addColumn(c *column) {
	if c.padded {
		c = p.pad(c)
	}
	dst, sums := make([]int32, len(c.rows)), make([]int32, len(c.rows))
	for i, row := range c.rows {
		dst[i], sums[i] = p.dst+row, p.sums[row]
	}
	fromZero := !slices.ContainsFunc(sums, func(cell int32) bool { return cell != p.zero })
	switch uniform := isUniform(c.weights); {
	case uniform && c.weights[0] == 1 && fromZero:
		dst = c.cells
	case uniform && c.weights[0] == 1:
		p.elementwise(kernels.Add, lanes{dst, [][]int32{sums, c.cells}}, 0)
	case uniform && c.weights[0] == -1:
		p.elementwise(kernels.Sub, lanes{dst, [][]int32{sums, c.cells}}, 0)
	case fromZero:
		p.elementwise(kernels.Mul, lanes{dst, [][]int32{c.cells, p.constantCells(c.weights)}}, 0)
	default:
		p.elementwise(kernels.MulAdd, lanes{dst, [][]int32{c.cells, p.constantCells(c.weights), sums}}, 0)
	}
	for i, row := range c.rows {
		p.sums[row] = dst[i]
	}
}

// addScattered adds terms that follow no pattern.
func (p *product) addScattered(rows [][]term) {
	var cells []int32
	var weights []float64
	bounds := make([]int32, 1, len(rows)+1)
	// A lone row takes its sum so far as one more term, which saves an instruction.
	if len(rows) == 1 && len(rows[0]) > 0 && p.sums[0] != p.zero {
		cells, weights = append(cells, p.sums[0]), append(weights, 1)
		p.sums[0] = p.zero
	}
	for _, row := range rows {
		for _, t := range row {
			cells, weights = append(cells, t.cell), append(weights, t.weight)
		}
		bounds = append(bounds, int32(len(cells)))
	}
	if len(cells) == 0 {
		return
	}
	in := kernels.Instruction{Op: kernels.SegmentSums, N: int32(len(rows)), A: p.table(cells), B: p.table(bounds), C: kernels.None}
	weight := weights[0]
	if !isUniform(weights) || !finite.Is(weight) {
		in.C, weight = p.vector(weights), 1
	}
	in.Dst = p.allocate(len(rows))
	p.emit(in)
	p.addColumn(&column{rows: sequence(0, len(rows)), cells: sequence(in.Dst, len(rows)), weights: slices.Repeat([]float64{weight}, len(rows))})
}
