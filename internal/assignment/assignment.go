// Package assignment matches n rows with n columns at the least total cost.
package assignment

import "math"

// Solver solves problems of one size, up to 255, without allocating. It uses shortest augmenting
// paths (Jonker and Volgenant, 1987): O(n³) at worst, and O(n²) if the rows' cheapest columns differ.
type Solver struct {
	n               int
	price, distance []int64 // of each column
	owner, via      []int   // each column's row, and the row before it on the shortest path
	settled         []bool
	waiting         []int
}

// New returns a solver for n rows and columns.
func New(n int) *Solver {
	return &Solver{n: n, price: make([]int64, n), distance: make([]int64, n),
		owner: make([]int, n), via: make([]int, n), settled: make([]bool, n), waiting: make([]int, 0, n)}
}

// Solve sets match[row] to that row's column, given the costs row by row, and returns the total.
func (s *Solver) Solve(match []uint8, cost []int64) (total int64) {
	for column := range s.n {
		s.price[column], s.owner[column] = 0, -1
	}
	s.waiting = s.waiting[:0]
	for row := range s.n {
		best, least := 0, int64(math.MaxInt64)
		for column, c := range cost[row*s.n : (row+1)*s.n] {
			if c < least {
				best, least = column, c
			}
		}
		if s.owner[best] < 0 {
			s.owner[best], match[row] = row, uint8(best)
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
		s.distance[column], s.settled[column] = math.MaxInt64, false
	}
	column := s.relax(cost, start, 0)
	for s.owner[column] >= 0 {
		s.settled[column] = true
		row := s.owner[column]
		column = s.relax(cost, row, s.distance[column]-cost[row*s.n+column]+s.price[column])
	}
	for other, settled := range s.settled {
		if settled {
			s.price[other] += s.distance[other] - s.distance[column]
		}
	}
	for row := -1; row != start; {
		row = s.via[column]
		s.owner[column] = row
		column, match[row] = int(match[row]), uint8(column)
	}
}

// relax shortens the paths that gain by going through a row, and returns the nearest unsettled column.
func (s *Solver) relax(cost []int64, row int, reached int64) (nearest int) {
	least := int64(math.MaxInt64)
	for column, c := range cost[row*s.n : (row+1)*s.n] {
		if s.settled[column] {
			continue
		}
		if through := reached + c - s.price[column]; through < s.distance[column] {
			s.distance[column], s.via[column] = through, row
		}
		if s.distance[column] < least {
			nearest, least = column, s.distance[column]
		}
	}
	return nearest
}
