package chains

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/text/textfile"
)

// block is what countRows learns about some lines of a table.
type block struct {
	size, lines int // up to any half-written row
	firstLine   int
	halfWritten bool
	unlabelled  int // rows of NaN that do not even name a chain
	warmupEnd   int // the rows before Stan's comment that warm-up is over, or -1
	shares      []share
}

// share is one chain's rows in one block.
type share struct {
	label       string
	chain       *tableChain
	start, rows int
	// The numbers of the first and last draws, and the first one's line, are found as the block is parsed.
	first, last float64
	firstLine   int
}

// countRows finds the table's chains, and where each block's rows belong in them.
func (t *table) countRows(ctx context.Context, b *budget) error {
	var lock sync.Mutex
	err := t.eachBlock(ctx, math.MaxInt, func() func(int, []byte, bool) error {
		labels := newLabeller(t.layout)
		return func(index int, text []byte, last bool) error {
			found, rows := t.countBlock(labels, text, last)
			lock.Lock()
			defer lock.Unlock()
			for len(t.blocks) <= index {
				t.blocks = append(t.blocks, nil)
			}
			t.blocks[index] = found
			return checkSize(t.source.Name, b.columns, int(b.rows.Add(int64(rows))), b.maxMemory)
		}
	})
	if err != nil {
		return err
	}
	return t.placeShares()
}

func (t *table) countBlock(labels *labeller, text []byte, last bool) (b *block, rows int) {
	b = &block{warmupEnd: -1}
	if last {
		text, b.halfWritten = t.withoutHalfRow(text)
	}
	b.size = len(text)
	labels.reset()
	for len(text) > 0 {
		var line []byte
		line, text = cutLine(text)
		b.lines++
		if !isRow(line) && !t.isEmptyDraw(line) {
			if b.warmupEnd < 0 && bytes.Contains(line, []byte(endOfWarmup)) {
				b.warmupEnd = rows
			}
			continue
		}
		// A row without a label is padding, or else an error that parsing will report.
		k := labels.find(line)
		if k < 0 {
			b.unlabelled++
			continue
		}
		if k == len(b.shares) {
			b.shares = append(b.shares, share{label: labels.names[k], first: math.NaN(), last: math.NaN()})
		}
		b.shares[k].rows++
		rows++
	}
	return b, rows
}

// isEmptyDraw knows a row of empty cells, which is how pandas writes a draw that is NaN in every
// variable. A table with an index would have filled that in, so there such a row is only a gap.
func (l *layout) isEmptyDraw(line []byte) bool {
	if l.chain >= 0 || l.iteration >= 0 || l.rowNames != nil || l.settings.byStan() || l.width() < 2 || l.separator == textfile.Spaces || !textfile.IsEmpty(line) {
		return false
	}
	count, _ := l.countCells(line)
	return count == l.width()
}

// withoutHalfRow cuts off a last row that is short of cells, or that lacks its line end and either
// is Stan's, which always has one, or stops within a number.
func (t *table) withoutHalfRow(text []byte) (whole []byte, cut bool) {
	for end := len(text); end > 0; {
		start := bytes.LastIndexByte(text[:end], '\n') + 1
		if line := text[start:end]; isRow(line) {
			count, final := t.countCells(line)
			_, isDraw := parseDraw(final, t.point)
			unfinished := t.stan || t.names[len(t.names)-1] != "" && (len(final) == 0 || !isDraw && startsDraw(final, t.point))
			if count < t.width() || end == len(text) && unfinished {
				return text[:start], true
			}
			break
		}
		end = start - 1
	}
	return text, false
}

// countCells also returns the last cell. It keeps no others, since a damaged line may have millions.
func (l *layout) countCells(line []byte) (count int, last []byte) {
	for more := true; more; count++ {
		last, line, more = l.separator.Cut(line)
	}
	return count, last
}

// startsDraw reports whether more characters would make the cell a number.
func startsDraw(cell []byte, point byte) bool {
	return slices.ContainsFunc([]string{"0", "N", "aN", "f", "nf"}, func(more string) bool {
		_, ok := parseDraw(append(slices.Clip(cell), more...), point)
		return ok
	})
}

func (t *table) placeShares() error {
	byLabel := map[string]*tableChain{}
	line, rows, warmup := t.firstLine, 0, -1
	for _, b := range t.blocks {
		b.firstLine, line = line, line+b.lines
		if b.warmupEnd >= 0 && warmup < 0 {
			warmup = rows + b.warmupEnd
		}
		for i := range b.shares {
			s := &b.shares[i]
			s.chain = byLabel[s.label]
			if s.chain == nil {
				s.chain = &tableChain{label: s.label}
				byLabel[s.label], t.chains = s.chain, append(t.chains, s.chain)
			}
			s.start, s.chain.rows, rows = s.chain.rows, s.chain.rows+s.rows, rows+s.rows
		}
		if len(t.chains) > limits.Chains {
			return tooManyChains(t.source.Name)
		}
	}
	// Where the file marks the end of warm-up, that is surer than its settings.
	if warmup < 0 || len(t.chains) > 1 {
		warmup = t.settings.savedWarmup()
	}
	keys := make(map[*tableChain]string, len(t.chains))
	for _, chain := range t.chains {
		chain.warmup, keys[chain] = warmup, naturalKey(chain.label)
	}
	slices.SortStableFunc(t.chains, func(a, b *tableChain) int { return cmp.Compare(keys[a], keys[b]) })
	return nil
}

// labeller numbers the chains of one block as their labels first appear.
type labeller struct {
	layout   *layout
	names    []string
	numbers  map[string]int
	previous []byte // the last row's label
	number   int    // and its number
}

func newLabeller(l *layout) *labeller { return &labeller{layout: l, numbers: map[string]int{}} }

func (l *labeller) reset() {
	clear(l.numbers)
	l.names, l.previous, l.number = l.names[:0], nil, -1
	if l.layout.chain < 0 {
		l.names, l.number = append(l.names, ""), 0
	}
}

// find returns the number of a row's chain, or -1 if it names none.
func (l *labeller) find(line []byte) int {
	if l.layout.chain < 0 {
		return 0
	}
	cell := l.layout.cell(line, l.layout.chain)
	if l.layout.subchain >= 0 && !textfile.IsMissing(cell) {
		cell = slices.Concat(cell, []byte("/"), l.layout.cell(line, l.layout.subchain))
	}
	if bytes.Equal(cell, l.previous) {
		return l.number
	}
	number, ok := l.numbers[string(cell)]
	if !ok {
		number = l.add(cell)
	}
	l.previous, l.number = cell, number
	return number
}

func (l *labeller) add(cell []byte) int {
	if textfile.IsMissing(cell) {
		return -1
	}
	// 1 and 1.0 are one chain.
	name := textfile.Text(cell)
	if x, ok := textfile.Number(cell, l.layout.point); ok {
		name = strconv.FormatFloat(x, 'f', -1, 64)
	}
	number, ok := l.numbers[name]
	if !ok {
		number, l.names = len(l.names), append(l.names, name)
	}
	l.numbers[name], l.numbers[string(cell)] = number, number
	return number
}

// cell returns one cell of a row. R puts the chain's label near the end, from where a wide row is quicker to search.
func (l *layout) cell(line []byte, skip int) (cell []byte) {
	if fromEnd := len(l.names) - skip; fromEnd < skip && l.separator != textfile.Spaces {
		start := len(line)
		for ; fromEnd > 0 && start > 0; fromEnd-- {
			start = bytes.LastIndexByte(line[:start], byte(l.separator))
		}
		// Quotes may hide a separator, and a closing one may be spare.
		if start > 0 && bytes.IndexByte(line[start:], '"') < 0 && bytes.Count(line, []byte{byte(l.separator)}) == len(l.names)-1 {
			line, skip = line[start+1:], 0
		}
	}
	for range skip + 1 {
		cell, line, _ = l.separator.Cut(line)
	}
	return cell
}
