package chains

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/text/textfile"
)

// noColumn, as [ReadOptions.ChainColumn] or [ReadOptions.DrawColumn], says that there is none.
const noColumn = "none"

// roles says what became of the columns of a table that are no variables.
type roles struct {
	tool tool
	// spare names the columns with an index's heading that did not become the index. Each stays a
	// variable unless its values turn out to be those of an index.
	spare []string
	// These have headings, for the notes.
	rowNames, repeated, sampler, placeholders []string
	otherGroups                               []string
}

// name finds the index columns, and turns the other headings into the names of columns. rows has the
// cells of the first draws.
func (l *layout) name(file string, rows [][][]byte, options ReadOptions) (err error) {
	cells := make(map[string]int, len(l.headings))
	for i, heading := range slices.Backward(l.headings) {
		// Stan writes no index columns and no other tool's, so a "draw" is the model's own.
		if !l.settings.byStan() || isReserved(heading) {
			cells[strings.ToLower(heading)] = i
		}
	}
	l.tool = recognise(cells, l.counter(rows))
	chains, draws := append(slices.Clip(chainHeadings), l.tool.chain), append(slices.Clip(drawHeadings), l.tool.draw)
	if l.chain, err = l.findIndex(file, "--chain-column", options.ChainColumn, chains, cells, rows); err != nil {
		return err
	}
	if l.iteration, err = l.findIndex(file, "--draw-column", options.DrawColumn, draws, cells, rows); err != nil {
		return err
	}
	if l.chain >= 0 && l.chain == l.iteration {
		return fmt.Errorf("%s: column %q cannot both label the chains and number the draws; give both --chain-column and --draw-column", file, l.headings[l.chain])
	}
	if l.chain >= 0 && l.tool.chain != "" && options.ChainColumn == "" {
		if inner, _ := l.findIndex(file, "", "", []string{l.tool.chain}, cells, rows); inner != l.chain {
			l.subchain = inner
		}
	}
	l.nameOthers(slices.Concat(chains, draws), options)
	return nil
}

// counter returns the heading of the first column, after any row names, if it counts up.
func (l *layout) counter(rows [][][]byte) string {
	cell := 0
	if len(l.headings) > 1 && textfile.IsRowLabelHeading(l.headings[0]) {
		cell = 1
	}
	previous := -1.0
	for _, row := range rows {
		if cell >= len(row)-1 { // half written
			continue
		}
		x, ok := textfile.Number(row[cell], l.point)
		if !ok || x <= previous || x != math.Trunc(x) {
			return ""
		}
		previous = x
	}
	if l.settings.byStan() {
		return ""
	}
	return strings.ToLower(l.headings[cell])
}

// findIndex returns the cell that was asked for, or else the first of the usual ones that holds no
// fractions, or -1.
func (l *layout) findIndex(file, flag, asked string, usual []string, cells map[string]int, rows [][][]byte) (int, error) {
	if asked != "" {
		return l.findAsked(file, flag, asked)
	}
	for _, heading := range usual {
		cell, ok := cells[heading]
		isFraction := func(row [][]byte) bool {
			if cell >= len(row) {
				return false
			}
			x, isNumber := textfile.Number(row[cell], l.point)
			return isNumber && x != math.Trunc(x)
		}
		if ok && heading != "" && (isReserved(heading) || !slices.ContainsFunc(rows, isFraction)) {
			return cell, nil
		}
	}
	return -1, nil
}

// findAsked takes a heading, or a column's number from 1.
func (l *layout) findAsked(file, flag, asked string) (int, error) {
	cell := slices.Index(l.headings, asked)
	if cell < 0 {
		cell = slices.IndexFunc(l.headings, func(heading string) bool { return strings.EqualFold(heading, asked) })
	}
	if number, err := strconv.Atoi(asked); cell < 0 && err == nil && number >= 1 && number <= len(l.headings) {
		cell = number - 1
	}
	if cell < 0 && asked != noColumn {
		return -1, fmt.Errorf("%s has no column %q for %s; its columns are %s", file, asked, flag, listNames(l.headings))
	}
	return cell, nil
}

func (l *layout) nameOthers(indexHeadings []string, options ReadOptions) {
	l.names = make([]string, len(l.headings))
	tuples := newTupleNamer(l.headings, options.LogLikelihood)
	stanName := stanNamer(l.headings, l.settings)
	for i, heading := range l.headings {
		key := strings.ToLower(heading)
		switch {
		case i == l.chain || i == l.subchain || i == l.iteration:
		case i == 0 && textfile.IsRowLabelHeading(heading):
			l.rowNames = []string{heading}
		case heading == "":
			if i < len(l.headings)-1 {
				l.names[i] = "V" + strconv.Itoa(i+1)
			}
		case isReserved(key) && slices.Contains(indexHeadings, key):
			l.repeated = append(l.repeated, heading)
		case slices.Contains(indexHeadings, key) && !l.settings.byStan():
			l.names[i], l.spare = heading, append(l.spare, heading)
		case key == logWeightHeading:
			l.names[i] = logWeightColumn
		case key == l.tool.weight:
			l.names[i] = weightColumn
		case key == l.tool.warmup:
			l.names[i], l.tool.warmup = heading, heading
		case l.tool.isSamplers(heading):
			l.names[i], l.sampler = samplerColumn(key), append(l.sampler, heading)
		case l.settings.isPlaceholder(heading):
			l.placeholders = append(l.placeholders, heading)
		default:
			l.nameVariable(i, tuples, stanName)
		}
	}
}

func (l *layout) nameVariable(cell int, tuples *tupleNamer, stanName func(string) string) {
	name, group := tuples.name(l.headings[cell])
	switch {
	case group != "":
		l.otherGroups = append(l.otherGroups, group)
	case !IsVariable(name):
		l.names[cell], l.sampler = name, append(l.sampler, name)
	default:
		l.names[cell] = stanName(name)
	}
}

// findText sets aside the columns that have only text in the first rows, such as a model's name.
func (l *layout) findText(rows [][][]byte) {
	l.text = make([][]byte, len(l.names))
	if len(rows) < 2 {
		return
	}
	for i, name := range l.names {
		if name != "" && !slices.ContainsFunc(rows, func(row [][]byte) bool { return i >= len(row) || !isText(row[i]) }) {
			l.names[i], l.text[i], l.textCells = "", rows[0][i], append(l.textCells, i)
		}
	}
}

// isText tells words and dates from draws, and from damaged ones such as "1.#INF" or "5%".
func isText(cell []byte) bool {
	_, isDraw := parseDraw(cell, '.')
	return !isDraw && !textfile.IsNumber(cell) && (cell[0] >= 'A' || cell[0] == '/' || bytes.ContainsRune(cell, ':') || bytes.Count(cell, []byte("-")) > 1)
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
		return noVariables(file)
	}
	return nil
}

func noVariables(file string) error {
	return fmt.Errorf("%s has only index, sampler and text columns; it should have a column of numbers for each variable", file)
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
