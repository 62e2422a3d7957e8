package datafile

import (
	"fmt"
	"slices"
)

// mostReshaped is the most values of a series that runs along the rows, which is held in memory as cells.
const mostReshaped = 2_000_000

// point returns a row of a reshaped table. The line is the one that the value came from.
func point(line int, time string, value []byte) row {
	return row{line: line, cells: [][]byte{[]byte(time), slices.Clone(value)}}
}

// reshape returns a table of a time and a value to a row. Empty cells at either end only fill up
// the first and last rows of the original, and are dropped.
func (in input) reshape(like *table, name string, points []row) (*table, error) {
	for len(points) > 0 && len(points[0].cells[1]) == 0 {
		points = points[1:]
	}
	for len(points) > 0 && len(points[len(points)-1].cells[1]) == 0 {
		points = points[:len(points)-1]
	}
	if !slices.ContainsFunc(points, func(r row) bool { return !isMissing(r.cells[1]) }) {
		return nil, fmt.Errorf("%s has no numbers in %q; choose another part of it with --column", in.source.Name, name)
	}
	return &table{input: in, separator: like.separator, notes: like.notes, width: 2, reshaped: points, rows: points[:min(len(points), sampleRows)],
		header: row{cells: [][]byte{[]byte("time"), []byte(name)}}}, nil
}

func (in input) tooManyToReshape() error {
	return fmt.Errorf("%s has more values along its rows than the limit of %d million; put each on a line of its own", in.source.Name, mostReshaped/1_000_000)
}
