package chains

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/text/textfile"
	"github.com/manychain/manychain/internal/text/wording"
)

// table is one file with a row for each draw. It is read twice, in blocks of lines and in parallel:
// the first pass counts each chain's rows, and the draws are then parsed straight into their places.
type table struct {
	*layout
	source  *textfile.Source
	workers int

	firstLine int // of the first block
	blocks    []*block
	chains    []*tableChain
	columns   []int // where each cell goes in the draws, or -1
}

// tableChain is one chain of a table.
type tableChain struct {
	label  string
	rows   int // warm-up included
	warmup int
	number int // among the chains of all tables
}

// budget counts the rows met so far, so as to refuse too many before the end of a file.
type budget struct {
	rows      atomic.Int64
	columns   int
	maxMemory int64
}

func readTables(ctx context.Context, inputs []*input, options ReadOptions) (*uneven, error) {
	tables, err := openTables(inputs, options)
	if err != nil {
		return nil, err
	}
	read := readWide
	if slices.ContainsFunc(tables, func(t *table) bool { return t.long != nil }) {
		read = readLong
	}
	u, err := read(ctx, tables, options)
	if err != nil {
		return nil, err
	}
	for _, t := range tables {
		t.noteRoles(u.Draws, options)
	}
	noteModels(u.Draws, tables)
	return u, u.reshape(tables[0].layout)
}

// readWide reads tables with a column for each variable.
func readWide(ctx context.Context, tables []*table, options ReadOptions) (*uneven, error) {
	schema, err := matchColumns(tables)
	if err != nil {
		return nil, err
	}
	b := &budget{columns: len(schema.Names), maxMemory: options.MaxMemory}
	for _, t := range tables {
		b.rows.Add(-int64(t.settings.savedWarmup()))
	}
	if err := parallel.Try(options.Workers, len(tables), func(_, i int) error { return tables[i].countRows(ctx, b) }); err != nil {
		return nil, err
	}
	lengths, err := numberChains(tables)
	if err != nil {
		return nil, err
	}
	u, err := newUneven(tables[0].source.Name, schema, lengths, options.MaxMemory)
	if err != nil {
		return nil, err
	}
	if err := parallel.Try(options.Workers, len(tables), func(_, i int) error { return tables[i].fill(ctx, u.Draws) }); err != nil {
		return nil, err
	}
	for _, t := range tables {
		t.noteDropped(u.Draws)
	}
	return u, nil
}

func openTables(inputs []*input, options ReadOptions) ([]*table, error) {
	if slices.ContainsFunc(inputs, func(in *input) bool { return in.inFolder && slices.Contains(tableEndings, ending(in.path)) }) {
		used := slices.DeleteFunc(slices.Clone(inputs), func(in *input) bool { return in.inFolder && slices.Contains(otherEndings, ending(in.path)) })
		if err := checkFolders(inputs, used); err != nil {
			return nil, err
		}
		inputs = used
	}
	if len(inputs) > limits.Chains {
		return nil, tooManyChains(inputs[0].path)
	}
	tables := make([]*table, len(inputs))
	workers := options.Workers
	return tables, parallel.Try(workers, len(inputs), func(_, i int) error {
		in := inputs[i]
		in.used = true
		if in.format == codaChainFormat && options.ChainColumn == "" && options.DrawColumn == "" {
			return fmt.Errorf("%s looks like a CODA chain file; name its index file (CODAindex.txt) as well, or their folder", in.path)
		}
		l, err := readLayout(in.source, options)
		tables[i] = &table{layout: l, source: in.source, workers: (workers + len(inputs) - 1) / len(inputs)}
		return err
	})
}

// matchColumns gives the first table's columns, and finds them by name in the others.
func matchColumns(tables []*table) (Schema, error) {
	first := tables[0]
	schema := Schema{Names: first.kept()}
	for _, t := range tables {
		var err error
		if t.columns, err = findColumns(t.names, t.source.Name, schema.Names, first.source.Name); err != nil {
			return Schema{}, err
		}
		if depth := t.settings.maxTreeDepth(); depth > 0 && (schema.MaxTreeDepth == 0 || depth < schema.MaxTreeDepth) {
			schema.MaxTreeDepth = depth
		}
	}
	return schema, nil
}

// findColumns returns the place of each of a file's names among the first file's, or -1 for an empty name.
func findColumns(names []string, file string, firstNames []string, firstFile string) (columns []int, err error) {
	const differ = "%s has the column %q and %s has not; the files must be chains of one model"
	places, found := make(map[string]int, len(firstNames)), make([]bool, len(firstNames))
	for column, name := range firstNames {
		places[name] = column
	}
	for _, name := range names {
		column, ok := places[name]
		switch {
		case name == "":
			column = -1
		case !ok:
			return nil, fmt.Errorf(differ, file, name, firstFile)
		default:
			found[column] = true
		}
		columns = append(columns, column)
	}
	if column := slices.Index(found, false); column >= 0 {
		return nil, fmt.Errorf(differ, firstFile, firstNames[column], file)
	}
	return columns, nil
}

// numberChains numbers the chains file by file, and returns their lengths after warm-up.
func numberChains(tables []*table) (lengths []int, err error) {
	for _, t := range tables {
		if len(t.chains) == 0 {
			return nil, noDraws(t.source.Name)
		}
		for _, chain := range t.chains {
			if chain.rows <= chain.warmup {
				return nil, fmt.Errorf("%s holds only warm-up (%d rows), and no draws yet; wait for the sampler, or leave the file out", t.source.Name, chain.rows)
			}
			chain.number = len(lengths)
			lengths = append(lengths, chain.rows-chain.warmup)
		}
		if len(lengths) > limits.Chains {
			return nil, tooManyChains(t.source.Name)
		}
	}
	return lengths, nil
}

func noDraws(file string) error {
	return fmt.Errorf("%s holds no draws; it should have a row of numbers for each, below the header", file)
}

func halfWritten(file string, line int) string {
	return fmt.Sprintf("The last row of %s (line %d) is half written, and was dropped.", file, line)
}

// noteDropped says which of the table's rows and columns of text were left out.
func (t *table) noteDropped(d *Draws) {
	unlabelled := 0
	for _, b := range t.blocks {
		unlabelled += b.unlabelled
		if b.halfWritten {
			d.Truncated = append(d.Truncated, halfWritten(t.source.Name, b.firstLine+b.lines))
		}
	}
	if unlabelled > 0 {
		d.Truncated = append(d.Truncated, fmt.Sprintf("The rows of %s that are NaN in every column (%d) were dropped.", t.source.Name, unlabelled))
		findings.Of(d).Reading.Padded = true
	}
	if warmup := t.chains[0].warmup; warmup > 0 {
		d.note("Dropped the saved warm-up, %s a chain.", wording.Count(warmup, "row"))
	}
	for _, cell := range t.textCells {
		if !slices.Contains(d.Skipped, t.headings[cell]) {
			d.Skipped = append(d.Skipped, t.headings[cell])
		}
	}
}
