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
	subchain  int      // the cell with a label within that, such as a walker of one of several ensembles, or -1
	iteration int      // the cell with the draw's number, or -1
	above     int      // the header's line, or 0
	text      [][]byte // for each column of text its first cell, and nil for the others
	textCells []int    // those columns
	stan      bool
	headless  bool
	settings  stanSettings
	long      *longLayout // nil for a table with a column for each variable
	roles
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

func readLayout(source *textfile.Source, options ReadOptions) (*layout, error) {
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
	if slices.ContainsFunc(rows, func(r headRow) bool { return isTooWide(r.text) }) {
		return nil, tooManyVariables(source.Name)
	}
	l := &layout{settings: settings, subchain: -1}
	l.sniff(rows)
	if l.headings, err = l.findHeadings(source.Name, rows); err != nil {
		return nil, err
	}
	if err := checkStanColumns(source.Name, l.headings); err != nil {
		return nil, err
	}
	l.stan = settings.byStan() || slices.Contains(l.headings, "lp__")
	var draws [][][]byte
	for _, r := range l.below(rows) {
		draws = append(draws, l.separator.Split(nil, r.text))
	}
	if err := l.name(source.Name, draws, options); err != nil {
		return nil, err
	}
	l.findText(draws)
	if len(draws) > 0 {
		l.long = l.findLong(draws)
	}
	return l, l.checkNames(source.Name)
}

// isTooWide refuses a row before it is split, which would take many times its size in memory.
func isTooWide(row []byte) bool {
	const most = 3 * limits.Variables // an unquoted name may have commas of its own
	if len(row) <= most {
		return false
	}
	return slices.ContainsFunc([]textfile.Separator{',', ';', '\t', '|', textfile.Spaces}, func(s textfile.Separator) bool {
		count, _ := (&layout{separator: s}).countCells(row)
		return count > most
	})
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
// comment or GetDist's file that serves as one, the columns are named as R would name them.
func (l *layout) findHeadings(name string, rows []headRow) ([]string, error) {
	var header, first [][]byte
	for _, r := range rows {
		cells := l.separator.Split(nil, r.text)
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
		// Cobaya heads its own chains, and others in GetDist's format have their names in a file.
		if header == nil || string(header[1]) != "minuslogpost" {
			if headings, err := getDistHeadings(name, len(first)); headings != nil || err != nil {
				return headings, err
			}
		}
	}
	headings := make([]string, len(header))
	for i, cell := range header {
		headings[i] = textfile.Text(cell)
	}
	if len(header) >= len(first) && l.separator == ',' {
		headings = joinIndices(headings)
	}
	if header == nil {
		l.headless = true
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
