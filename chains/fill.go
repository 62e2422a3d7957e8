package chains

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/text/textfile"
)

// fill parses the table into its chains of d.
func (t *table) fill(ctx context.Context, d *Draws) error {
	err := t.parseBlocks(ctx, d, nil)
	if err == nil {
		err = t.checkOrderOfBlocks()
	}
	if disorder, ok := errors.AsType[*disorderError](err); ok && disorder.number < disorder.before {
		return t.fillAndSort(ctx, d, disorder)
	}
	return err
}

// parseBlocks puts rows in the file's order. Given room for the iterations of the table's chains,
// it records them there in place of checking that they rise.
func (t *table) parseBlocks(ctx context.Context, d *Draws, iterations []float64) error {
	return t.eachBlock(ctx, len(t.blocks), func() func(int, []byte, bool) error {
		f := newFiller(t, d, iterations)
		return func(index int, text []byte, last bool) error {
			// A sampler that is still running may have added rows since they were counted.
			b := t.blocks[index]
			if len(text) < b.size || last && index < len(t.blocks)-1 {
				return changedWhileRead(t.source.Name)
			}
			return f.fill(b, text[:b.size])
		}
	})
}

// filler parses rows into a tile that fits the cache, and from there into the columns of the draws.
type filler struct {
	*table
	draws      *Draws
	iterations []float64 // see parseBlocks
	labels     *labeller
	tile       []float64
	places     []int // in a column of the draws, for each row of the tile
	counts     []int // rows met so far, for each share of the block
}

func newFiller(t *table, d *Draws, iterations []float64) *filler {
	width := len(t.names)
	rows := max(1, min(max(32, (4<<10)/width), (1<<20)/width))
	return &filler{table: t, draws: d, iterations: iterations, labels: newLabeller(t.layout), tile: make([]float64, rows*width), places: make([]int, 0, rows)}
}

func (f *filler) fill(b *block, text []byte) error {
	f.labels.reset()
	f.counts = append(f.counts[:0], make([]int, len(b.shares))...)
	width := len(f.names)
	for number := b.firstLine; len(text) > 0; number++ {
		var line []byte
		line, text = cutLine(text)
		if !isRow(line) && !f.isEmptyDraw(line) {
			continue
		}
		row := f.tile[len(f.places)*width:][:width]
		if err := f.parse(row, line, number); err != nil {
			return err
		}
		if err := f.place(b, row, line, number); err != nil {
			return err
		}
		if len(f.places) == cap(f.places) {
			f.flush()
		}
	}
	f.flush()
	for k, s := range b.shares {
		if f.counts[k] != s.rows {
			return changedWhileRead(f.source.Name)
		}
	}
	return nil
}

// place keeps the row just parsed, unless it is warm-up.
func (f *filler) place(b *block, row []float64, line []byte, number int) error {
	k := f.labels.find(line)
	if k < 0 {
		for cell, column := range f.columns {
			if column >= 0 && !math.IsNaN(row[cell]) {
				return f.unlabelled(number)
			}
		}
		return nil
	}
	if k >= len(b.shares) {
		return changedWhileRead(f.source.Name)
	}
	s := &b.shares[k]
	if f.iteration >= 0 && f.iterations == nil {
		iteration := row[f.iteration]
		if iteration <= s.last {
			return &disorderError{f.table, number, s.last, iteration}
		}
		s.last = iteration
		if f.counts[k] == 0 {
			s.first, s.firstLine = iteration, number
		}
	}
	if draw := s.start + f.counts[k] - s.chain.warmup; draw >= 0 && draw < f.draws.length {
		f.places = append(f.places, s.chain.number*f.draws.stride+draw)
	}
	f.counts[k]++
	return nil
}

func (f *filler) flush() {
	for cell, column := range f.columns {
		if column >= 0 {
			scatter(f.draws.columns[column], f.places, f.tile[cell:], len(f.names))
		}
	}
	if f.iterations != nil {
		for row, place := range f.places {
			f.iterations[place-f.chains[0].number*f.draws.stride] = f.tile[row*len(f.names)+f.iteration]
		}
	}
	f.places = f.places[:0]
}

func scatter(column []float64, places []int, tile []float64, stride int) {
	for row, place := range places {
		column[place] = tile[row*stride]
	}
}

// parse reads the cells of one line into row.
func (f *filler) parse(row []float64, line []byte, number int) error {
	rest, more, n := line, true, 0
	for more && n < len(row) {
		var plain int
		plain, rest, more = textfile.Floats(row[n:], rest, f.separator, f.point)
		if plain > 0 {
			n += plain
			if f.separator == textfile.Spaces && len(bytes.TrimSpace(rest)) == 0 {
				more = false
			}
			if !more || n == len(row) {
				break
			}
		}
		var cell []byte
		cell, rest, more = f.separator.Cut(rest)
		x, ok := parseDraw(cell, f.point)
		if !ok && !f.takesText(n, cell) {
			return f.badCell(line, number, n, cell)
		}
		if !ok {
			x = math.NaN()
		}
		row[n] = x
		n++
	}
	if n < f.width() || more && !textfile.IsEmpty(rest) || n > f.width() && !math.IsNaN(row[n-1]) {
		return f.badWidth(line, number)
	}
	for _, cell := range f.textCells {
		if !math.IsNaN(row[cell]) {
			return fmt.Errorf("%s, line %d, column %q: %s is not a number, though line %d has one; correct it, or remove the column",
				f.source.Name, f.firstLine, f.headings[cell], textfile.Quote(f.text[cell]), number)
		}
	}
	return nil
}

func (f *filler) takesText(n int, cell []byte) bool {
	// Text may vary only where the draws are numbered: elsewhere it could be all that tells apart
	// rows of different chains or variables.
	if f.text[n] != nil {
		return f.iteration >= 0 || bytes.Equal(f.text[n], cell)
	}
	return f.columns[n] < 0 && n != f.iteration && n < f.width()
}

func (t *table) unlabelled(line int) error {
	return fmt.Errorf("%s, line %d: column %q does not say which chain the draw is from; fill it in", t.source.Name, line, t.headings[t.chain])
}

func (t *table) badWidth(line []byte, number int) error {
	count, _ := t.countCells(line)
	return t.wrongWidth(number, count)
}

func (t *table) wrongWidth(line, cells int) error {
	return fmt.Errorf("%s, line %d has %d cells where the table has %d columns; mend or remove the row", t.source.Name, line, cells, t.width())
}

func (f *filler) badCell(line []byte, number, n int, cell []byte) error {
	problem, advice := "is not a number", "correct it, or remove the column"
	switch {
	case n >= f.width():
		return f.badWidth(line, number)
	case textfile.Text(cell) == f.headings[n]:
		advice = "the header is repeated here, so keep each chain in a file of its own"
	case f.text[n] != nil:
		advice = `name it with --chain-column if it labels the chains, or else give each variable a column of its own and remove columns of text`
	case textfile.IsNumber(cell):
		problem, advice = "is ambiguous", "write all numbers with a decimal point, and without thousands separators"
	}
	return fmt.Errorf("%s, line %d, column %q: %s %s; %s", f.source.Name, number, f.headings[n], textfile.Quote(cell), problem, advice)
}

// parseDraw reads a number, an infinity, a truth value as 0 or 1, or a missing value as NaN.
func parseDraw(cell []byte, point byte) (x float64, ok bool) {
	if textfile.IsMissing(cell) {
		return math.NaN(), true
	}
	if cell[0] > '9' {
		if truth := slices.IndexFunc([]string{"false", "true"}, func(word string) bool { return bytes.EqualFold(cell, []byte(word)) }); truth >= 0 {
			return float64(truth), true
		}
	}
	other := '.' + ',' - point
	x, ok = textfile.Number(cell, point)
	if !ok {
		return textfile.Number(cell, other)
	}
	// No sampler groups thousands, so 1,234 among decimal points is not taken for either reading.
	return x, bytes.IndexByte(cell, other) < 0 || bytes.IndexByte(cell, point) >= 0
}
