package chains

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/text/textfile"
)

// longChain collects one chain's values, in the order of their rows.
type longChain struct {
	file, label string
	entries     []longEntry
	counts      []int // of each column's rows, which number the draws where the table does not
}

type longEntry struct {
	iteration, value float64
	column, line     int32
}

// longReader gathers the chains of long tables.
type longReader struct {
	names    []string
	columns  map[string]int
	repeated map[int]bool // the columns that every row of a draw has
	chains   []*longChain
	entries  int
	options  ReadOptions
	dropped  []string
}

func readLong(ctx context.Context, tables []*table, options ReadOptions) (*uneven, error) {
	r := &longReader{columns: map[string]int{}, repeated: map[int]bool{}, options: options}
	for _, t := range tables {
		if t.long == nil {
			return nil, fmt.Errorf("%s has a column for each variable, and another file has a row for each; diagnose them apart", t.source.Name)
		}
		if err := r.read(ctx, t); err != nil {
			return nil, err
		}
	}
	iterations, lengths := make([][]float64, len(r.chains)), make([]int, len(r.chains))
	for i, chain := range r.chains {
		iterations[i] = chain.iterations()
		lengths[i] = len(iterations[i])
	}
	first := tables[0]
	u, err := newUneven(first.source.Name, Schema{Names: r.names}, lengths, options.MaxMemory)
	if err != nil {
		return nil, err
	}
	u.Truncated = r.dropped
	for i := range r.chains {
		if err := r.place(u, i, iterations[i]); err != nil {
			return nil, err
		}
	}
	u.note("The table is long: %s names each row's variable, and %s holds its value.", first.headings[first.long.variable], first.headings[first.long.value])
	if indices := first.headingsOf(first.long.indices...); indices != nil {
		u.note("Read as the variables' indices: %s.", listNames(indices))
	}
	return u, nil
}

func (r *longReader) read(ctx context.Context, t *table) error {
	lines, err := t.source.Read()
	if err != nil {
		return err
	}
	defer lines.Close()
	labels, cells := newLabeller(t.layout), [][]byte(nil)
	labels.reset()
	var chains []*longChain
	for line, ok := nextRow(lines); ok && ctx.Err() == nil; line, ok = nextRow(lines) {
		number := lines.Line
		if number <= t.above {
			continue
		}
		if count, _ := t.countCells(line); count < t.width() || count > t.width()+1 {
			if _, more := nextRow(lines); more || count > t.width() {
				return t.wrongWidth(number, count)
			}
			r.dropped = append(r.dropped, halfWritten(t.source.Name, number))
			break
		}
		cells = t.separator.Split(cells, line)
		if len(cells) > t.width() && len(cells[t.width()]) > 0 {
			return t.wrongWidth(number, len(cells))
		}
		k := labels.find(line)
		if k < 0 {
			return t.unlabelled(number)
		}
		labels.previous = slices.Clone(labels.previous) // the reader reuses the line
		if k == len(chains) {
			chains = append(chains, &longChain{file: t.source.Name, label: labels.names[k]})
		}
		if err := r.addRow(t, chains[k], cells, number); err != nil {
			return err
		}
	}
	if err := cmp.Or(ctx.Err(), lines.Err()); err != nil {
		return err
	}
	if len(chains) == 0 {
		return noDraws(t.source.Name)
	}
	slices.SortStableFunc(chains, func(a, b *longChain) int { return cmp.Compare(naturalKey(a.label), naturalKey(b.label)) })
	r.chains = append(r.chains, chains...)
	return nil
}

func (r *longReader) addRow(t *table, chain *longChain, cells [][]byte, line int) error {
	number := func(cell int) (float64, error) {
		x, ok := parseDraw(cells[cell], t.point)
		if !ok || cell == t.iteration && math.IsNaN(x) {
			return 0, fmt.Errorf("%s, line %d, column %q: %s is not a number; correct it", t.source.Name, line, t.headings[cell], textfile.Quote(cells[cell]))
		}
		return x, nil
	}
	name := t.long.name(cells)
	if name == "" {
		return fmt.Errorf("%s, line %d: column %q does not name the variable; fill it in", t.source.Name, line, t.headings[t.long.variable])
	}
	column := r.column(name)
	iteration := chain.countRow(column)
	if t.iteration >= 0 {
		var err error
		if iteration, err = number(t.iteration); err != nil {
			return err
		}
	}
	for i := -1; i < len(t.long.perDraw); i++ {
		cell := t.long.value
		if i >= 0 {
			cell = t.long.perDraw[i]
			column = r.column(t.names[cell])
			r.repeated[column] = true
		}
		value, err := number(cell)
		if err != nil {
			return err
		}
		chain.entries = append(chain.entries, longEntry{iteration, value, int32(column), int32(line)})
		r.entries++
	}
	if len(r.names) > limits.Variables {
		return tooManyVariables(t.source.Name)
	}
	const wordsAnEntry = 4 // with its place in the draws
	return checkSize(t.source.Name, wordsAnEntry, r.entries, r.options.MaxMemory)
}

func (r *longReader) column(name string) int {
	column, ok := r.columns[name]
	if !ok {
		column, r.names = len(r.names), append(r.names, name)
		r.columns[name] = column
	}
	return column
}

func (c *longChain) countRow(column int) float64 {
	for len(c.counts) <= column {
		c.counts = append(c.counts, 0)
	}
	c.counts[column]++
	return float64(c.counts[column])
}

// iterations lists the chain's distinct ones, rising.
func (c *longChain) iterations() []float64 {
	seen := map[float64]bool{}
	for _, e := range c.entries {
		seen[e.iteration] = true
	}
	return slices.Sorted(maps.Keys(seen))
}

// place fills one chain. Every variable must be there once in each draw, but for an unfinished last one.
func (r *longReader) place(u *uneven, chain int, iterations []float64) error {
	c, length := r.chains[chain], len(iterations)
	filled := make([]bool, len(r.names)*length)
	for _, e := range c.entries {
		draw, _ := slices.BinarySearch(iterations, e.iteration)
		column := int(e.column)
		if filled[column*length+draw] && !r.repeated[column] {
			return fmt.Errorf("%s, line %d: draw %.15g of %q is there twice in one chain; name the column that tells the chains apart with --chain-column",
				c.file, e.line, e.iteration, r.names[column])
		}
		filled[column*length+draw], u.whole(column, chain)[draw] = true, e.value
	}
	for at, ok := range filled {
		switch draw := at % length; {
		case ok:
		case draw == length-1 && length > 1:
			u.lengths[chain] = draw
		default:
			return fmt.Errorf("%s: chain %d has no row for draw %.15g of %q; give every variable the same draws, and remove any column that is no index",
				c.file, chain+1, iterations[draw], r.names[at/length])
		}
	}
	if u.lengths[chain] < length {
		u.Truncated = append(u.Truncated, fmt.Sprintf("The last draw of chain %d lacks some variables, and was dropped.", chain+1))
	}
	return nil
}
