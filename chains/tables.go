package chains

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/text/textfile"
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

func readTables(ctx context.Context, inputs []*input, options ReadOptions) (*Draws, error) {
	tables, err := openTables(inputs, options.Workers)
	if err != nil {
		return nil, err
	}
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
	name := tables[0].source.Name
	if err := checkSize(name, len(schema.Names), len(lengths)*slices.Min(lengths), options.MaxMemory); err != nil {
		return nil, err
	}
	d, err := New(schema, len(lengths), slices.Min(lengths))
	if err != nil {
		return nil, err
	}
	if err := parallel.Try(options.Workers, len(tables), func(_, i int) error { return tables[i].fill(ctx, d) }); err != nil {
		return nil, err
	}
	for _, t := range tables {
		d.Truncated = append(d.Truncated, t.dropped()...)
	}
	for _, cell := range tables[0].textCells {
		d.Skipped = append(d.Skipped, tables[0].headings[cell])
	}
	d.noteUnequal(lengths)
	if err := d.dropPadding(name); err != nil {
		return nil, err
	}
	return d, nil
}

func openTables(inputs []*input, workers int) ([]*table, error) {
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
	return tables, parallel.Try(workers, len(inputs), func(_, i int) error {
		in := inputs[i]
		if in.format == codaChainFormat {
			return fmt.Errorf("%s looks like a CODA chain file; name its index file (CODAindex.txt) as well, or their folder", in.path)
		}
		l, err := readLayout(in.source)
		tables[i] = &table{layout: l, source: in.source, workers: (workers + len(inputs) - 1) / len(inputs)}
		return err
	})
}

// matchColumns gives the first table's columns, and finds them by name in the others.
func matchColumns(tables []*table) (Schema, error) {
	first := tables[0]
	schema := Schema{Names: first.kept()}
	places := make(map[string]int, len(schema.Names))
	for column, name := range schema.Names {
		places[name] = column
	}
	const differ = "%s has the column %q and %s has not; the files must be chains of one model"
	for _, t := range tables {
		found := make([]bool, len(schema.Names))
		for _, name := range t.names {
			column, ok := places[name]
			switch {
			case name == "":
				column = -1
			case !ok:
				return Schema{}, fmt.Errorf(differ, t.source.Name, name, first.source.Name)
			default:
				found[column] = true
			}
			t.columns = append(t.columns, column)
		}
		if column := slices.Index(found, false); column >= 0 {
			return Schema{}, fmt.Errorf(differ, first.source.Name, schema.Names[column], t.source.Name)
		}
		if depth := t.settings.maxTreeDepth(); depth > 0 && (schema.MaxTreeDepth == 0 || depth < schema.MaxTreeDepth) {
			schema.MaxTreeDepth = depth
		}
	}
	return schema, nil
}

// numberChains numbers the chains file by file, and returns their lengths after warm-up.
func numberChains(tables []*table) (lengths []int, err error) {
	for _, t := range tables {
		if len(t.chains) == 0 {
			return nil, fmt.Errorf("%s holds no draws; it should have a row of numbers for each, below the header", t.source.Name)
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

// dropped says which of the table's rows countRows left out.
func (t *table) dropped() (sentences []string) {
	unlabelled := 0
	for _, b := range t.blocks {
		unlabelled += b.unlabelled
		if b.halfWritten {
			sentences = append(sentences, fmt.Sprintf("The last row of %s (line %d) is half written, and was dropped.", t.source.Name, b.firstLine+b.lines))
		}
	}
	if unlabelled > 0 {
		sentences = append(sentences, fmt.Sprintf("The rows of %s that are NaN in every column (%d) were dropped.", t.source.Name, unlabelled))
	}
	return sentences
}
