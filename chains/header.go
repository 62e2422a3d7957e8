package chains

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/text/textfile"
)

// layout says what the cells of a table of draws are.
type layout struct {
	separator textfile.Separator
	point     byte
	headings  []string // one a cell
	names     []string // the same as names of columns; empty for a cell that is not kept
	chain     int      // the cell with the chain's label, or -1
	iteration int      // the cell with the draw's number, or -1
	above     int      // the header's line, or 0
	text      [][]byte // for each column of text its first cell, and nil for the others
	textCells []int    // those columns
	stan      bool
	settings  stanSettings
}

type headRow struct {
	line    int
	text    []byte
	comment []byte // the last one above the first row
}

// readHead returns a table's first rows, and what the comments above them set.
func readHead(source *textfile.Source) (rows []headRow, settings stanSettings, err error) {
	r, err := source.Read()
	if err != nil {
		return nil, nil, err
	}
	defer r.Close()
	settings = stanSettings{}
	var comment []byte
	for size := 0; len(rows) < 20 && (size < 16<<10 || len(rows) < 3); {
		text, ok := r.Record()
		switch {
		case !ok:
			return rows, settings, r.Err()
		case textfile.IsComment(text):
			if len(rows) == 0 {
				settings.add(text)
				comment = append(comment[:0], text...)
			}
		case !textfile.IsEmpty(text):
			rows, size = append(rows, headRow{r.Line, bytes.Clone(text), comment}), size+len(text)
		}
	}
	return rows, settings, nil
}

func readLayout(source *textfile.Source) (*layout, error) {
	rows, settings, err := readHead(source)
	if err != nil {
		return nil, err
	}
	if err := settings.checkMethod(source.Name); err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s holds no draws; it should have a header row, and then a row for each draw", source.Name)
	}
	l := &layout{settings: settings, chain: -1, iteration: -1}
	l.sniff(rows)
	headings, err := l.findHeadings(source.Name, rows)
	if err != nil {
		return nil, err
	}
	if err := checkStanColumns(source.Name, headings); err != nil {
		return nil, err
	}
	l.stan = settings.byStan() || slices.Contains(headings, "lp__")
	l.name(headings)
	l.findText(l.below(rows))
	return l, l.checkNames(source.Name)
}

// sniff finds the separator and the decimal mark.
func (l *layout) sniff(rows []headRow) {
	const enough = 400 // bytes of a row
	var starts [][]byte
	for _, r := range rows[len(rows)/2:] {
		starts = append(starts, r.text[:min(enough, len(r.text))])
	}
	l.separator, l.point = textfile.Sniff(starts, textfile.IsNumber), '.'
	if l.separator == textfile.OneColumn && len(textfile.Separator(',').Split(nil, rows[0].text)) > 1 {
		l.separator = ','
	}
	// Whole numbers say nothing, but semicolons mostly come with decimal commas.
	text := bytes.Join(starts, nil)
	if points, commas := bytes.Count(text, []byte(".")), bytes.Count(text, []byte(",")); l.separator != ',' && (commas > points || l.separator == ';' && points == 0) {
		l.point = ','
	}
}

// findHeadings takes the widest of the rows above the first with a number in it. Without one, or a
// comment that serves as one, the columns are named as R would name them.
func (l *layout) findHeadings(name string, rows []headRow) ([]string, error) {
	var header, first [][]byte
	for _, r := range rows {
		cells := l.separator.Split(nil, r.text)
		if len(cells) > 2*limits.Variables {
			return nil, tooManyVariables(name)
		}
		if l.isDraw(cells, header != nil) {
			first = cells
			break
		}
		if filled(cells) > filled(header) || filled(cells) == filled(header) && r.line > l.above+1 {
			header, l.above = cells, r.line
		}
	}
	if header == nil {
		header = l.separator.CommentedHeader(rows[0].comment, len(first))
	}
	headings := make([]string, len(header))
	for i, cell := range header {
		headings[i] = textfile.Text(cell)
	}
	if len(header) >= len(first) && l.separator == ',' {
		headings = joinIndices(headings)
	}
	if header == nil {
		for i := range first {
			headings = append(headings, "V"+strconv.Itoa(i+1))
		}
	} else if len(first) == len(headings)+1 && len(first[len(headings)]) > 0 && l.hasRowNames(l.below(rows)) {
		headings = slices.Insert(headings, 0, "")
	}
	return headings, nil
}

// joinIndices mends names such as Sigma[1,2] that were written without quotes.
func joinIndices(headings []string) (joined []string) {
	for _, heading := range headings {
		if last := len(joined) - 1; last >= 0 && len(joined[last]) < 200 && strings.LastIndex(joined[last], "[") > strings.LastIndex(joined[last], "]") {
			joined[last] += "," + heading
		} else {
			joined = append(joined, heading)
		}
	}
	return joined
}

// isDraw reports whether a row at the head of a file is a draw. pandas heads unnamed columns 0, 1, 2…
func (l *layout) isDraw(cells [][]byte, belowHeader bool) bool {
	if !belowHeader {
		numbered := cells
		if len(cells[0]) == 0 {
			numbered = cells[1:]
		}
		counts := len(cells) > 1
		for i := 0; i < len(numbered) && counts; i++ {
			counts = string(numbered[i]) == strconv.Itoa(i)
		}
		if counts || slices.ContainsFunc(cells, func(cell []byte) bool { _, ok := parseDraw(cell, l.point); return !ok }) {
			return false
		}
	}
	return slices.ContainsFunc(cells, func(cell []byte) bool {
		_, ok := parseDraw(cell, l.point)
		return ok && len(cell) > 0
	})
}

func filled(cells [][]byte) (n int) {
	for _, cell := range cells {
		if len(cell) > 0 {
			n++
		}
	}
	return n
}

// hasRowNames knows R's write.table, which gives row names no heading, from rows that are a cell too
// wide. The names are in quotes, or else count the rows.
func (l *layout) hasRowNames(rows []headRow) bool {
	if rows[len(rows)-1].text[0] == '"' {
		return true
	}
	for i, r := range rows {
		if cell, _, _ := l.separator.Cut(r.text); string(cell) != strconv.Itoa(i+1) {
			return false
		}
	}
	return len(rows) > 2 || l.separator != ','
}

// below returns those of the first rows that follow the header.
func (l *layout) below(rows []headRow) []headRow {
	return slices.DeleteFunc(slices.Clone(rows), func(r headRow) bool { return r.line <= l.above })
}
