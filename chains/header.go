package chains

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/limits"
	"github.com/manychain/manychain/internal/textfile"
)

// layout says what the cells of a table of draws are.
type layout struct {
	separator textfile.Separator
	point     byte
	headings  []string       // one a cell
	names     []string       // the same as names of columns; empty for a cell that is not kept
	chain     int            // the cell with the chain's label, or -1
	iteration int            // the cell with the draw's number, or -1
	above     int            // the header's line, or 0
	remarks   map[int]string // by cell, the text of a column that says the same in every row
	stan      bool
	settings  stanSettings
}

type headRow struct {
	line int
	text []byte
}

// readHead returns a table's first rows, and what the comments above them set.
func readHead(source *textfile.Source) (rows []headRow, settings stanSettings, err error) {
	r, err := source.Read()
	if err != nil {
		return nil, nil, err
	}
	defer r.Close()
	settings = stanSettings{}
	for size := 0; len(rows) < 20 && (size < 16<<10 || len(rows) < 3); {
		text, ok := r.Record()
		switch {
		case !ok:
			return rows, settings, r.Err()
		case textfile.IsComment(text):
			if len(rows) == 0 {
				settings.add(text)
			}
		case !textfile.IsEmpty(text):
			rows, size = append(rows, headRow{r.Line, bytes.Clone(text)}), size+len(text)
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
	l.findRemarks(rows)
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

// findHeadings takes the widest of the rows above the first with a number in it. Without one, the
// columns are named as R would name them.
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
	headings := make([]string, len(header))
	for i, cell := range header {
		headings[i] = textfile.Text(cell)
	}
	if len(header) > len(first) && l.separator == ',' {
		headings = joinIndices(headings)
	}
	if header == nil {
		for i := range first {
			headings = append(headings, "V"+strconv.Itoa(i+1))
		}
	} else if len(first) == len(headings)+1 && hasRowNames(rows[len(rows)-1].text, first, l.separator) {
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

// hasRowNames knows R's write.table, which gives row names no heading, from a row that is a cell too wide.
func hasRowNames(text []byte, first [][]byte, separator textfile.Separator) bool {
	return len(first[len(first)-1]) > 0 && (text[0] == '"' || separator != ',' && string(first[0]) == "1")
}

// Index columns, the most trusted first. Those with underscores are CmdStanPy's.
var (
	chainHeadings     = []string{".chain", "chain__", "chain"}
	iterationHeadings = []string{".iteration", "iter__", "iteration", ".draw", "draw__", "draw"}
)

// name turns headings into the names of columns, and finds the index columns.
func (l *layout) name(headings []string) {
	l.headings, l.names = headings, make([]string, len(headings))
	chainRank, iterationRank := len(chainHeadings), len(iterationHeadings)
	for i, heading := range headings {
		key := strings.ToLower(heading)
		if l.settings.byStan() && !strings.HasPrefix(key, ".") && !strings.HasSuffix(key, "__") {
			key = "" // Stan writes no index columns, so a "draw" is the model's own.
		}
		asChain, asIteration := slices.Index(chainHeadings, key), slices.Index(iterationHeadings, key)
		switch {
		case asChain >= 0:
			if asChain < chainRank {
				l.chain, chainRank = i, asChain
			}
		case asIteration >= 0:
			if asIteration < iterationRank {
				l.iteration, iterationRank = i, asIteration
			}
		case i == 0 && textfile.IsRowLabelHeading(heading):
		case heading == "" && i < len(headings)-1:
			l.names[i] = "V" + strconv.Itoa(i+1)
		case l.stan:
			l.names[i] = fromStanName(heading)
		default:
			l.names[i] = fromArviZName(heading)
		}
	}
}

// findRemarks sets aside columns such as a model's name. Text that varies is refused instead, since
// it may tell apart rows that are not draws of one chain.
func (l *layout) findRemarks(rows []headRow) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r headRow) bool { return r.line <= l.above })
	if len(rows) < 2 {
		return
	}
	l.remarks = map[int]string{}
	first, second := l.separator.Split(nil, rows[0].text), l.separator.Split(nil, rows[1].text)
	for i := range min(len(first), len(second), len(l.names)) {
		if cell := first[i]; l.names[i] != "" && bytes.Equal(cell, second[i]) && len(cell) > 0 && cell[0] >= 'A' {
			if _, ok := parseDraw(cell, l.point); !ok {
				l.names[i], l.remarks[i] = "", string(cell)
			}
		}
	}
}

func (l *layout) checkNames(file string) error {
	seen := make(map[string]bool, len(l.names))
	for _, name := range l.names {
		if name != "" && seen[name] {
			return fmt.Errorf("%s, line %d: two columns are named %q; rename one", file, l.above, name)
		}
		seen[name] = true
	}
	switch kept := l.kept(); {
	case len(kept) > limits.Variables:
		return tooManyVariables(file)
	case !slices.ContainsFunc(kept, IsVariable):
		return fmt.Errorf("%s has only index and sampler columns; it should have a column for each variable", file)
	}
	return nil
}

// width is the number of cells that a row must have, which a spare separator after the header does not add to.
func (l *layout) width() int {
	last := len(l.names) - 1
	if last > 0 && l.headings[last] == "" {
		return last
	}
	return last + 1
}

func (l *layout) kept() []string {
	return slices.DeleteFunc(slices.Clone(l.names), func(name string) bool { return name == "" })
}
