package chains

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/text/textfile"
)

// ReadOptions bounds what [Read] may use.
type ReadOptions struct {
	// MaxMemory is the most bytes that the draws may fill; 0 means half the machine's memory.
	MaxMemory int64
	// Workers is the number of cores to parse on; 0 means all.
	Workers int
}

// Read reads a stored run, or the draws of any sampler: Stan CSV, CODA, a CSV with a chain column,
// or one CSV a chain. The format is told from the content, files may be gzipped, a folder stands
// for the files of draws in it, and "-" is standard input.
//
// Saved warm-up and index columns are left out. What had to be dropped to get whole draws and
// chains of one length is listed in [Draws.Truncated].
func Read(ctx context.Context, paths []string, options ReadOptions) (*Draws, error) {
	if len(paths) == 0 {
		return nil, errors.New("there is nothing to read; name a stored run, or files of draws")
	}
	options.Workers = parallel.Workers(options.Workers)
	if len(paths) == 1 && isStored(paths[0]) {
		return readStored(paths[0], options)
	}
	options.MaxMemory = limits.Memory(options.MaxMemory)
	inputs, err := listInputs(paths)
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
	if slices.ContainsFunc(inputs, func(in *input) bool { return in.format == codaIndexFormat }) {
		return readCODA(ctx, inputs, options)
	}
	return readTables(ctx, inputs, options)
}

type format int

const (
	tableFormat format = iota
	codaIndexFormat
	codaChainFormat
)

// input is a file that may hold draws.
type input struct {
	path     string
	inFolder bool // found rather than named, and so passed over if it is something else
	source   *textfile.Source
	format   format
}

func (in *input) open(ctx context.Context) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	if in.source, err = textfile.Open(in.path, os.Stdin); err != nil {
		return err
	}
	r, err := in.source.Read()
	if err != nil {
		return err
	}
	defer r.Close()
	in.format = codaFormat(r)
	return r.Err()
}

// Files of draws are known in a folder by their endings, before any ".gz".
var (
	tableEndings = []string{".csv", ".tsv"}
	otherEndings = []string{".txt", ".dat", ".out", ".ind"}
)

func ending(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

func listInputs(paths []string) (inputs []*input, err error) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			inputs = append(inputs, &input{path: path})
			continue
		}
		if isStored(path) {
			return nil, fmt.Errorf("%s is a stored run, which is read alone; join shards with merge, or export it first", path)
		}
		found, err := listFolder(path)
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, found...)
	}
	return inputs, nil
}

func listFolder(dir string) (inputs []*input, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, textfile.Unreadable(dir, err)
	}
	for _, entry := range entries {
		name := entry.Name()
		info, err := entry.Info()
		// An empty table is a chain that failed, but an empty .txt or .out is likely a log.
		other := slices.Contains(otherEndings, ending(name)) && err == nil && (info.Size() > 0 || isNamedAsChain(name))
		if !entry.IsDir() && name[0] != '.' && (other || slices.Contains(tableEndings, ending(name))) {
			inputs = append(inputs, &input{path: filepath.Join(dir, name), inFolder: true})
		}
	}
	if len(inputs) == 0 {
		return nil, fmt.Errorf("%s holds no stored run and no files of draws (.csv, .tsv, .txt); name the files themselves", dir)
	}
	sortByPath(inputs)
	return inputs, nil
}

// checkFolders refuses to pass over all the files of a folder, for its chains would silently go unjudged.
func checkFolders(inputs, used []*input) error {
	folders := map[string]bool{}
	for _, in := range used {
		folders[filepath.Dir(in.path)] = true
	}
	for _, in := range inputs {
		if dir := filepath.Dir(in.path); in.inFolder && !folders[dir] {
			return fmt.Errorf("%s holds no draws in the format of %s; name the files themselves, or diagnose them apart", dir, used[0].path)
		}
	}
	return nil
}

var digitRun = regexp.MustCompile(`\d+`)

// naturalKey makes chain2 sort before chain10.
func naturalKey(name string) string {
	return digitRun.ReplaceAllStringFunc(name, func(digits string) string { return fmt.Sprintf("%020s", digits) })
}

func sortByPath(inputs []*input) {
	keys := make(map[*input]string, len(inputs))
	for _, in := range inputs {
		keys[in] = naturalKey(in.path)
	}
	slices.SortStableFunc(inputs, func(a, b *input) int { return cmp.Compare(keys[a], keys[b]) })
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

// noteUnequal says that chains were cut to the shortest.
func (d *Draws) noteUnequal(lengths []int) {
	if shortest, longest := slices.Min(lengths), slices.Max(lengths); shortest < longest {
		d.Truncated = append(d.Truncated, fmt.Sprintf("The chains have from %d to %d draws, and were all cut to the length of chain %d.",
			shortest, longest, slices.Index(lengths, shortest)+1))
	}
}

// dropPadding cuts off the closing draws that are NaN in every variable of some chain.
func (d *Draws) dropPadding(name string) error {
	variables := d.Select(IsVariable)
	kept, padded := d.length, 0
	for chain := range d.chains {
		length := 0
		for column := range variables.Names {
			values := variables.Chain(column, chain)
			end := len(values)
			for end > length && math.IsNaN(values[end-1]) {
				end--
			}
			length = end
			if length == d.length {
				break
			}
		}
		if length < kept {
			kept, padded = length, chain
		}
	}
	if kept == 0 {
		return fmt.Errorf("%s: chain %d is NaN or empty in every draw; leave it out", name, padded+1)
	}
	if kept < d.length {
		d.Truncated = append(d.Truncated, fmt.Sprintf("Chain %d is NaN in every variable after draw %d, as an interrupted run is padded, so all chains were cut there.", padded+1, kept))
		d.length = kept
	}
	return nil
}
