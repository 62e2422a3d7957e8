package datafile

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"github.com/manychain/manychain/internal/text/textfile"
)

// The layout of a table is told from its first rows.
const (
	sampleRows  = 1000
	sampleBytes = 4 << 20
)

type row struct {
	line    int
	text    []byte
	cells   [][]byte
	comment []byte // the last one since the row before
}

// cell returns nothing for a column that the row stops short of.
func (r row) cell(column int) []byte {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return nil
}

// filled returns the row's width without the empty cells at its end.
func (r row) filled() int {
	n := len(r.cells)
	for n > 0 && len(r.cells[n-1]) == 0 {
		n--
	}
	return n
}

// eachRow visits the rows that are neither titles, comments nor empty, up to the limit.
func (t *table) eachRow(limit int, visit func(r row) error) error {
	if t.reshaped != nil {
		for _, r := range t.reshaped[:min(limit, len(t.reshaped))] {
			if err := visit(r); err != nil {
				return err
			}
		}
		return nil
	}
	reader, err := t.source.Read()
	if err != nil {
		return err
	}
	defer reader.Close()
	var r row
	for limit > 0 {
		text, ok := reader.Record()
		if !ok {
			break
		}
		if reader.Line < t.rows[0].line || textfile.IsComment(text) || textfile.IsEmpty(text) {
			continue
		}
		r.line, r.text, r.cells = reader.Line, text, t.missing.split(r.cells, text, t.separator)
		if err := visit(r); err != nil {
			return err
		}
		limit--
	}
	return reader.Err()
}

func readSample(source *textfile.Source) ([]row, error) {
	r, err := source.Read()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var sample []row
	var comment []byte
	for size := 0; len(sample) < sampleRows && (size < sampleBytes || len(sample) < 10 && size < 4*sampleBytes || len(sample) < 2); {
		text, ok := r.Record()
		if !ok {
			break
		}
		switch {
		case textfile.IsComment(text):
			comment = bytes.Clone(text)
		case !textfile.IsEmpty(text):
			sample = append(sample, row{line: r.Line, text: bytes.Clone(text), comment: comment})
			size, comment = size+len(text), nil
		}
	}
	if r.Err() == nil && len(sample) == 0 && comment != nil {
		return nil, fmt.Errorf("%s is empty but for comments; remove the # before the lines of data", source.Name)
	}
	if r.Err() == nil && len(sample) == 0 {
		return nil, fmt.Errorf("%s is empty; it should hold a column of numbers", source.Name)
	}
	return sample, r.Err()
}

// footnoteStart matches "Source: " and "1) revised", after which a footnote may have many digits.
var footnoteStart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^"?(?:\pL+: |\(?\d\d?\) \pL)`) })

// body returns the rows of a sample that are past any titles and before any footnotes: the later half of
// those that are not mainly words, or of all if nearly all are.
func body(sample []row) []row {
	numeric := slices.DeleteFunc(slices.Clone(sample), func(r row) bool {
		digits, letters := 0, 0
		for _, b := range r.text {
			if isDigit(b) {
				digits++
			} else if isLetter(b) {
				letters++
			}
		}
		return digits == 0 || letters > 2*digits || letters > digits && footnoteStart().Match(r.text)
	})
	if len(numeric) >= 3 && 5*len(numeric) >= len(sample) {
		sample = numeric
	}
	return sample[len(sample)/2:]
}

func countRows(rows []row, test func(r row) bool) (n int) {
	for _, r := range rows {
		if test(r) {
			n++
		}
	}
	return n
}

func countCells(cells [][]byte, test func(cell []byte) bool) (n int) {
	for _, cell := range cells {
		if test(cell) {
			n++
		}
	}
	return n
}
