// Package datafile reads one column of numbers, with its time index, from a table as people save it.
//
// The layout is told from the first rows, and the column is then read in one pass. Every column
// and row is used, or a note says what became of it.
package datafile

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/text/textfile"
)

// Options says what to read.
type Options struct {
	// Column is a column's name, or its number from 1, or the label of a row whose headings are
	// times. If it is empty, the one column of numbers that is no time index is read.
	Column string
	// Time names the columns of the time index, with commas. It may hold the words of [timeRequest] too.
	Time string
	// Sheet is the name of a workbook's sheet, or its number from 1.
	Sheet string
	// Missing lists more marks for a missing value. The mark "none" keeps codes such as -9999 as numbers.
	Missing []string
	// AllowMissing lets [ReadFields] give NaN for a missing number.
	AllowMissing bool
	// Stdin is read for the path "-"; nil means the process's standard input.
	Stdin io.Reader
	// Workers is the number of cores to parse on; 0 means all.
	Workers int
}

// Column is one column of a table, oldest value first.
type Column struct {
	// Source is the path, or "standard input". Name is the column's heading, or "column 2".
	Source, Name string
	// Values holds finite numbers, and NaN for those that are missing.
	Values []float64
	// Times has an entry for each value, all in one of the forms 1845, 2024-Q1, 2024-01, 2024-01-31
	// and 2024-01-31T10:00:00 (with Z if the file gave time zones), or a number from a column with
	// a name like "time". It is nil if there is no time index, or one that only counts the rows.
	Times []string
	// Notes says, a sentence each, what was chosen, skipped or turned round.
	Notes []string

	lines    progression
	reversed bool
}

// Line returns the line of the file, or the row of the sheet, that Values[i] came from.
func (c *Column) Line(i int) int {
	if c.reversed {
		i = c.lines.length - 1 - i
	}
	return int(c.lines.at(i))
}

func (c *Column) note(format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

func (c *Column) reverse() {
	slices.Reverse(c.Values)
	slices.Reverse(c.Times)
	c.reversed = true
}

// pick keeps the values at these places, in this order, and returns their times.
func (c *Column) pick(places []int, times *progression) *progression {
	values := make([]float64, len(places))
	for i, place := range places {
		values[i] = c.Values[place]
	}
	c.Values, c.lines = values, *c.lines.pick(places)
	return times.pick(places)
}

// Read reads a column of the text file or .xlsx workbook at path, which is "-" for standard input.
func Read(path string, options Options) (*Column, error) {
	if options.Stdin == nil {
		options.Stdin = os.Stdin
	}
	source, err := textfile.Open(path, options.Stdin)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	wanted, missing := options.Column, parseMissing(options.Missing)
	if strings.TrimSpace(wanted) == "" {
		wanted = ""
	}
	t, err := locate(source, options.Sheet, []string{wanted}, func(source *textfile.Source, separators []textfile.Separator) (*table, error) {
		return findSeries(input{source, separators, missing}, wanted)
	})
	if err != nil {
		return nil, err
	}
	t.workers = parallel.Workers(options.Workers)
	if t.time, err = t.parseTimeRequest(options.Time); err != nil {
		return nil, err
	}
	return t.read(wanted)
}

// findSeries lays a file out as a table with the series in one column, reshaping it if it runs along the rows.
func findSeries(in input, wanted string) (*table, error) {
	sample, err := readSample(in.source)
	if err != nil {
		return nil, err
	}
	if wanted == "" {
		for _, reshape := range []func(input, []row) (*table, error){fromPrintedVector, fromYearsByPeriods} {
			if t, err := reshape(in, sample); t != nil || err != nil {
				return t, err
			}
		}
	}
	t, err := findTable(in, sample, wanted)
	if err != nil {
		return nil, err
	}
	return t.alongRows(wanted)
}
