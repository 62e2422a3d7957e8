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

// Index columns, the most trusted first. Those with underscores are CmdStanPy's, and "iter" is coda's.
var (
	chainHeadings     = []string{".chain", "chain__", "chain"}
	iterationHeadings = []string{".iteration", "iter__", "iteration", ".draw", "draw__", "draw", "iter"}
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

// findText sets aside the columns that have only text in the first rows, such as a model's name.
func (l *layout) findText(rows []headRow) {
	l.text = make([][]byte, len(l.names))
	if len(rows) < 2 {
		return
	}
	texts := make([]int, len(l.names))
	var cells [][]byte
	for _, r := range rows {
		cells = l.separator.Split(cells, r.text)
		for i, cell := range cells[:min(len(cells), len(texts))] {
			if isText(cell) {
				texts[i]++
			}
		}
	}
	first := l.separator.Split(nil, rows[0].text)
	for i, count := range texts {
		if count == len(rows) && l.names[i] != "" {
			l.names[i], l.text[i], l.textCells = "", first[i], append(l.textCells, i)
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
		return fmt.Errorf("%s has only index, sampler and text columns; it should have a column of numbers for each variable", file)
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
