package chains

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/parallel"
)

// ReadOptions bounds what [Read] may use, and tells it what the files do not.
type ReadOptions struct {
	// MaxMemory is the most bytes that the draws may fill; 0 means half of what the process may use.
	MaxMemory int64
	// Workers is the number of cores to parse on; 0 means all.
	Workers int
	// Warmup drops so many opening draws of each chain, and WarmupShare such a share of them, as in 0.1.
	// If both are set, the larger counts.
	Warmup      int
	WarmupShare float64
	// ChainColumn labels a table's chains, and DrawColumn numbers its draws. Each is a heading, a number
	// from 1, or "none". If it is empty, the usual headings are looked for.
	ChainColumn, DrawColumn string
	// Walkers says that the rows of each chain are those of so many walkers in turn. Unless it is 1,
	// chains that still look so keep the verdict from passing.
	Walkers int
	// AllowPadding says that closing rows of NaN only pad an interrupted run. They are dropped in any
	// case, but without it they keep the verdict from passing.
	AllowPadding bool
	// LogLikelihood reads ArviZ's group log_likelihood as the columns log_lik[1], log_lik[2] and so on,
	// unless the posterior has those. The verdict does not rest on log_lik then.
	LogLikelihood bool
}

// Read reads a stored run, or the draws of any sampler: Stan CSV, CODA, ArviZ's netCDF, or tables with
// a row for each draw or for each value. The format is told from the content, files may be gzipped, a
// folder stands for the files of draws in it, and "-" is standard input.
//
// Weights are applied, and saved warm-up and index columns are left out, as [Draws.Notes] says. What
// had to be dropped to get whole draws and chains of one length is listed in [Draws.Truncated].
func Read(ctx context.Context, paths []string, options ReadOptions) (*Draws, error) {
	if len(paths) == 0 {
		return nil, errors.New("there is nothing to read; name a stored run, or files of draws")
	}
	options.Workers = parallel.Workers(options.Workers)
	if len(paths) == 1 && isStored(paths[0]) {
		return readStored(ctx, paths[0], options)
	}
	options.MaxMemory = limits.Memory(options.MaxMemory)
	inputs, passedOver, err := listInputs(paths)
	if err != nil {
		return nil, err
	}
	defer func() {
		for _, in := range inputs {
			if in.source != nil {
				in.source.Close()
			}
		}
	}()
	if err := parallel.Try(options.Workers, len(inputs), func(_, i int) error { return inputs[i].open(ctx) }); err != nil {
		return nil, err
	}
	u, err := readInputs(ctx, inputs, options)
	if err != nil {
		return nil, err
	}
	for _, in := range inputs {
		if !in.used {
			passedOver = append(passedOver, in.path)
		}
	}
	if len(passedOver) > 0 {
		u.note("Passed over, as no chains of this run: %s.", listNames(passedOver))
	}
	return u.finish(options)
}

func readInputs(ctx context.Context, inputs []*input, options ReadOptions) (*uneven, error) {
	has := func(f format) bool {
		return slices.ContainsFunc(inputs, func(in *input) bool { return in.format == f })
	}
	switch {
	case !has(netCDFFormat) && !has(codaIndexFormat):
		return readTables(ctx, inputs, options)
	case options.ChainColumn != "" || options.DrawColumn != "":
		return nil, fmt.Errorf("%s says itself which chain and draw each value is from; leave out --chain-column and --draw-column", inputs[0].path)
	case has(netCDFFormat):
		return readNetCDF(ctx, inputs, options)
	}
	return readCODA(ctx, inputs, options)
}

// checkSize refuses draws, or the part of them counted so far, that will not fit.
func checkSize(name string, columns, rows int, maxMemory int64) error {
	if size := 8 * float64(columns) * float64(rows); size > float64(maxMemory) {
		return fmt.Errorf("%s: the draws need at least %s of memory, and the limit is %s; raise --max-memory, or keep fewer variables or draws",
			name, limits.Bytes(size), limits.Bytes(float64(maxMemory)))
	}
	return nil
}

func tooManyChains(name string) error {
	return fmt.Errorf("%s: there are more chains than the limit of %d; read some of them at a time", name, limits.Chains)
}

func tooManyVariables(name string) error {
	return fmt.Errorf("%s has more variables than the limit of %d; keep some of them", name, limits.Variables)
}

func changedWhileRead(name string) error {
	return fmt.Errorf("%s changed while it was being read; try again", name)
}
