// Package assignment matches n rows with n columns at the least total cost.
package assignment

import "math"

// Solver solves problems of one size, up to 255, without allocating. It uses shortest augmenting
// paths (Jonker and Volgenant, 1987): O(n³) at worst, and O(n²) if the rows' cheapest columns differ.
type Solver struct {
	n     int
	price []int64 // of each column
	owner []int   // each column's row
	paths []int64 // to each column: the distance, with the row before it in the low byte
	// The rows that lack a column, and the columns with those whose paths may still shorten first.
	waiting, columns []int
}

// New returns a solver for n rows and columns.
func New(n int) *Solver {
	return &Solver{n: n, price: make([]int64, n), owner: make([]int, n), paths: make([]int64, n),
		waiting: make([]int, 0, n), columns: make([]int, n)}
}

// tagged puts an index below a value, so that min finds both without a branch to mispredict.
func tagged(value int64, index int) int64 { return value<<8 | int64(index) }

// Solve sets match[row] to that row's column, given the costs row by row, and returns the total.
// No total may reach 2⁵⁴.
func (s *Solver) Solve(match []uint8, cost []int64) (total int64) {
	for column := range s.n {
		s.price[column], s.owner[column] = 0, -1
	}
	s.waiting = s.waiting[:0]
	for row := range s.n {
		least := int64(math.MaxInt64)
		for column, c := range cost[row*s.n : (row+1)*s.n] {
			least = min(least, tagged(c, column))
		}
		if best := uint8(least); s.owner[best] < 0 {
			s.owner[best], match[row] = row, best
		} else {
			s.waiting = append(s.waiting, row)
		}
	}
	for _, row := range s.waiting {
		s.augment(match, cost, row)
	}
	for row, column := range match {
		total += cost[row*s.n+int(column)]
	}
	return total
}

// augment gives a row a column, moving other rows along the cheapest path to a free one.
func (s *Solver) augment(match []uint8, cost []int64, start int) {
	for column := range s.n {
		s.paths[column], s.columns[column] = math.MaxInt64, column
	}
	open := s.n
	column := s.settle(s.columns, cost, start, 0)
	for s.owner[column] >= 0 {
		open--
		row := s.owner[column]
		column = s.settle(s.columns[:open], cost, row, s.paths[column]>>8-cost[row*s.n+column]+s.price[column])
	}
	for _, settled := range s.columns[open:] {
		s.price[settled] += s.paths[settled]>>8 - s.paths[column]>>8
	}
	for row := -1; row != start; {
		row = int(uint8(s.paths[column]))
		s.owner[column] = row
		column, match[row] = int(match[row]), uint8(column)
	}
}

// settle shortens the paths that gain by going through a row. It then moves the nearest of the open
// columns to their end, and returns it.
func (s *Solver) settle(open []int, cost []int64, row int, reached int64) int {
	nearest, last := uint8(relax(s.paths, s.price, cost[row*s.n:(row+1)*s.n], open, tagged(reached, row))), len(open)-1
	open[nearest], open[last] = open[last], open[nearest]
	return open[last]
}

// relax returns the least distance, tagged with its place in open. Were it inlined, the compiler
// would see the result used as an index and branch in place of each min.
//
//go:noinline
func relax(paths, price, cost []int64, open []int, through int64) int64 {
	least := int64(math.MaxInt64)
	for i, column := range open {
		path := min(paths[column], through+(cost[column]-price[column])<<8)
		paths[column], least = path, min(least, tagged(path>>8, i))
	}
	return least
}
