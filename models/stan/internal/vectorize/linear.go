package vectorize

import (
	"cmp"
	"slices"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// product is a group of linear nodes, which is a sparse matrix times a vector. Its terms are taken
// off in four ways: a dense block, runs within a row, columns across the rows, and what is left.
type product struct {
	*emitter
	rows [][]term
	dst  int32
	// sums has the cell that holds each row's sum so far.
	sums []int32
}

type term struct {
	cell   int32
	class  int32 // of the node that fills the cell
	rows   int32 // that use the cell
	weight float64
}

func (e *emitter) linear(ids []int32) {
	p := product{emitter: e}
	constants := p.readRows(ids)
	p.sums = e.constantCells(constants)
	p.dst = e.allocateFor(ids, false)
	e.unsettled = Span{p.dst, int32(len(ids))}
	p.takeDenseBlock()
	p.takeRuns()
	p.takeColumns()
	e.unsettled = Span{}
	if !isSequence(p.sums) {
		p.settle()
	}
	for i, id := range ids {
		e.place(id, p.sums[i])
	}
}

// readRows orders the nodes and their terms, and returns their constants.
func (p *product) readRows(ids []int32) []float64 {
	g, total := p.g, 0
	for _, id := range ids {
		for _, t := range g.Terms(&g.Nodes[id]) {
			p.tally[t.Of.ID()]++
			total++
		}
	}
	if len(ids) > 1 && !p.feedsRecursion(ids) {
		sortLanes(ids, func(id int32) (int32, int32) { return p.rowKey(id, len(ids)) })
	}
	constants, pool := make([]float64, len(ids)), hugepage.Slice[term](total)[:0]
	p.rows = make([][]term, len(ids))
	for i, id := range ids {
		constants[i] = g.Nodes[id].Args[0].Float()
		start := len(pool)
		for _, t := range g.Terms(&g.Nodes[id]) {
			of := t.Of.ID()
			pool = append(pool, term{p.cell[of], p.s.classOf[of], p.tally[of], t.Weight})
		}
		p.rows[i] = mergeTerms(pool[start:len(pool):len(pool)])
	}
	for _, id := range ids {
		for _, t := range g.Terms(&g.Nodes[id]) {
			p.tally[t.Of.ID()] = 0
		}
	}
	return constants
}

// rowKey orders rows as orderLanes orders lanes.
func (p *product) rowKey(id int32, rows int) (major, minor int32) {
	least, most := int32(rows), int32(0)
	for _, t := range p.g.Terms(&p.g.Nodes[id]) {
		count, cell := p.tally[t.Of.ID()], p.cell[t.Of.ID()]
		if int(count) >= rows {
			continue
		}
		if count < least || count == least && cell > minor {
			least, minor = count, cell
		}
		if count > most || count == most && cell > major {
			most, major = count, cell
		}
	}
	if least == 1 {
		return minor, 0
	}
	return major, minor
}

// mergeTerms sorts a row by cell, and leaves one term for each.
func mergeTerms(row []term) []term {
	slices.SortFunc(row, func(a, b term) int { return cmp.Compare(a.cell, b.cell) })
	merged := row[:0]
	for _, t := range row {
		if last := len(merged) - 1; last >= 0 && merged[last].cell == t.cell {
			merged[last].weight += t.weight
		} else {
			merged = append(merged, t)
		}
	}
	return merged
}

func (p *product) countTerms() (total int) {
	for _, row := range p.rows {
		total += len(row)
	}
	return total
}

func (p *product) startsAtZero() bool {
	return !slices.ContainsFunc(p.sums, func(cell int32) bool { return cell != p.zero })
}

// settle brings every row's sum to its own cell.
func (p *product) settle() {
	own := sequence(p.dst, len(p.rows))
	var l lanes
	var from []int32
	for i, cell := range p.sums {
		if cell != own[i] {
			l.dst, from = append(l.dst, own[i]), append(from, cell)
		}
	}
	if len(from) == len(own) {
		p.sums = sequence(p.contiguous(from).From, len(own))
		return
	}
	l.operands = [][]int32{from}
	p.emitRuns(kernels.Copy, l, 0)
	p.sums = own
}

// takeDenseBlock multiplies a dense matrix by the cells that many rows use.
func (p *product) takeDenseBlock() {
	const leastSide, leastPerRow, small = 3, 2.5, 32
	rows := len(p.rows)
	if rows < leastSide {
		return
	}
	isDense := func(t term) bool {
		return int(t.rows) == rows || p.harmlessCell[t.cell] && (4*int(t.rows) >= rows && t.rows > 1 || rows <= small && t.rows > 1)
	}
	var cells []int32
	count, seen := 0, map[int32]bool{}
	for i, row := range p.rows {
		for j, t := range row {
			if !isDense(t) {
				continue
			}
			count++
			// Most rows repeat the one before, which spares them the map.
			if i > 0 && j < len(p.rows[i-1]) && p.rows[i-1][j].cell == t.cell || seen[t.cell] {
				continue
			}
			seen[t.cell], cells = true, append(cells, t.cell)
		}
	}
	if len(cells) < leastSide || float64(count) < leastPerRow*float64(rows) || 4*count < rows*len(cells) {
		return
	}
	slices.Sort(cells)
	p.multiply(p.widen(cells))
}

// widen fills the gaps between rising cells, and adds the neighbours that the rows use, if all are
// harmless and they are not too many.
func (p *product) widen(cells []int32) []int32 {
	first, last := cells[0], cells[len(cells)-1]
	for _, row := range p.rows {
		for _, t := range row {
			if t.cell == first-1 && p.harmlessCell[t.cell] {
				first--
			} else if t.cell == last+1 && p.harmlessCell[t.cell] {
				last++
			}
		}
	}
	if int(last-first) >= 2*len(cells) || slices.Contains(p.harmlessCell[first:last+1], false) {
		return cells
	}
	return sequence(first, int(last-first)+1)
}

// multiply takes the terms of the given rising cells as one matrix product.
func (p *product) multiply(cells []int32) {
	rows, columns := len(p.rows), len(cells)
	in := kernels.Instruction{Op: kernels.MatVec, N: int32(rows), Columns: int32(columns), Stride: int32(rows), Dst: p.dst, C: kernels.None}
	rowStep, columnStep := 1, rows
	if columns > 4*rows {
		in.Op, in.N, in.Columns, in.Stride = kernels.MatTVec, int32(columns), int32(rows), int32(columns)
		rowStep, columnStep = columns, 1
	}
	matrix := make([]float64, rows*columns)
	for i, row := range p.rows {
		rest, j := row[:0], 0
		for _, t := range row {
			for j < columns && cells[j] < t.cell {
				j++
			}
			if j < columns && cells[j] == t.cell {
				matrix[i*rowStep+j*columnStep] = t.weight
			} else {
				rest = append(rest, t)
			}
		}
		p.rows[i] = rest
	}
	in.A, in.B = p.vector(matrix), p.contiguous(cells).From
	if !p.startsAtZero() {
		in.C = p.contiguous(p.sums).From
	}
	p.emit(in)
	p.sums = sequence(p.dst, rows)
}

// takeRuns replaces each long run of neighbouring cells in a row by its sum.
func (p *product) takeRuns() {
	least := 24
	if rows := len(p.rows); p.countTerms() > rows*rows {
		least = 6
	}
	type reduction struct {
		kernels.Instruction
		row, term int
	}
	var reductions []reduction
	for i, row := range p.rows {
		if len(row) < least {
			continue
		}
		var rest []term
		for len(row) > 0 {
			n := p.runLength(row)
			if n < least {
				rest = append(rest, row[:n]...)
			} else {
				in, weight := p.reduce(row[:n])
				reductions = append(reductions, reduction{in, i, len(rest)})
				rest = append(rest, term{class: -1, rows: 1, weight: weight})
			}
			row = row[n:]
		}
		p.rows[i] = rest
	}
	// The sums lie side by side, so that the rows can take them as a column.
	first := p.allocate(len(reductions))
	for i, r := range reductions {
		r.Dst = first + int32(i)
		p.rows[r.row][r.term].cell = r.Dst
		p.emit(r.Instruction)
	}
}

// runLength counts the first terms that lie close together, with only harmless cells between. A run
// of one weight is kept apart from its neighbours if it is long, since it needs no vector of weights.
func (p *product) runLength(row []term) int {
	const widestGap, longUniform = 6, 32
	uniform := 1
	for n := 1; n < len(row); n++ {
		before, cell := row[n-1].cell, row[n].cell
		if cell-before > widestGap || row[n].class != row[n-1].class && n >= longUniform || slices.Contains(p.harmlessCell[before+1:cell], false) {
			return n
		}
		if uniform == n && cell == before+1 && row[n].weight == row[0].weight {
			uniform++
		} else if uniform == n && row[n].class != row[n-1].class && n >= widestGap {
			return n
		}
	}
	return len(row)
}

// reduce returns the instruction that sums a run, and the weight that the sum still needs.
func (p *product) reduce(run []term) (kernels.Instruction, float64) {
	first := run[0].cell
	weights := make([]float64, run[len(run)-1].cell-first+1)
	for _, t := range run {
		weights[t.cell-first] = t.weight
	}
	in := kernels.Instruction{Op: kernels.Sum, N: int32(len(weights)), A: first, C: p.zero}
	if isUniform(weights) {
		return in, weights[0]
	}
	in.Op = kernels.Dot
	var factor float64
	in.B, factor = p.multipleOf(weights)
	return in, factor
}
