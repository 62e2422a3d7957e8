package chains

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/textfile"
)

type format int

const (
	tableFormat format = iota
	codaIndexFormat
	codaChainFormat
	netCDFFormat
)

// input is a file that may hold draws.
type input struct {
	path     string
	inFolder bool // found rather than named, and so passed over if it is something else
	used     bool
	unlisted bool // a CODA chain file with lines that the index does not list
	source   *textfile.Source
	format   format
}

func (in *input) open(ctx context.Context) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	if ending(in.path) == ".stan" {
		return fmt.Errorf("%s is a Stan program, not its draws; sample it with \"manychain run %[1]s DATA\", or name the CSV files that Stan wrote", in.path)
	}
	if in.source, err = textfile.Open(in.path, os.Stdin); err != nil {
		return err
	}
	isHDF5, err := checkBinary(in.source)
	if isHDF5 || err != nil {
		in.format = netCDFFormat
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
	tableEndings  = []string{".csv", ".tsv"}
	otherEndings  = []string{".txt", ".dat", ".out", ".ind"}
	logEndings    = []string{".log", ".p"}
	netCDFEndings = []string{".nc", ".nc4", ".netcdf"}
)

func ending(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// listInputs returns the files to open, and those that are passed over unopened.
func listInputs(paths []string) (inputs []*input, passedOver []string, err error) {
	hasDraws := slices.ContainsFunc(paths, func(path string) bool { return !isCompanion(path) })
	for _, path := range paths {
		info, err := os.Stat(path)
		switch {
		case err == nil && hasDraws && isCompanion(path):
			if ending(path) != ".paramnames" {
				passedOver = append(passedOver, path)
			}
		case err != nil || !info.IsDir():
			inputs = append(inputs, &input{path: path})
		case isStored(path):
			return nil, nil, fmt.Errorf("%s is a stored run, which is read alone; join shards with merge, or export it first", path)
		case isZarr(path):
			return nil, nil, zarrFormat.refuse(path)
		default:
			found, others, err := listFolder(path)
			if err != nil {
				return nil, nil, err
			}
			inputs, passedOver = append(inputs, found...), append(passedOver, others...)
		}
	}
	return inputs, passedOver, nil
}

// listFolder picks a folder's likeliest kind of draws: the logs of BEAST and its like unless there are
// CSV files, or else tables and CODA files, or else netCDF.
func listFolder(dir string) (inputs []*input, passedOver []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, nil, textfile.Unreadable(dir, err)
	}
	var tables, texts, logs, otherLogs, netCDF []string
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		info, err := entry.Info()
		switch end := ending(path); {
		case entry.IsDir() || entry.Name()[0] == '.':
		case slices.Contains(tableEndings, end):
			tables = append(tables, path)
		// An empty table is a chain that failed, but an empty .txt or .out is likely a log.
		case slices.Contains(otherEndings, end) && err == nil && (info.Size() > 0 || isNamedAsChain(path)):
			texts = append(texts, path)
		case slices.Contains(logEndings, end) && isSamplersLog(path):
			logs = append(logs, path)
		case slices.Contains(logEndings, end):
			otherLogs = append(otherLogs, path)
		case slices.Contains(netCDFEndings, end):
			netCDF = append(netCDF, path)
		}
	}
	chosen, passedOver := slices.Concat(tables, texts), slices.Concat(logs, netCDF)
	switch {
	case tables == nil && logs != nil:
		chosen, passedOver = logs, slices.Concat(otherLogs, texts, netCDF)
	case len(chosen) == 0:
		chosen, passedOver = netCDF, nil
	}
	if len(chosen) == 0 {
		return nil, nil, fmt.Errorf("%s holds no stored run and no files of draws (.csv, .tsv, .txt, .log, .p, .nc); name the files themselves", dir)
	}
	for _, path := range chosen {
		inputs = append(inputs, &input{path: path, inFolder: true})
	}
	sortByPath(inputs)
	return inputs, passedOver, nil
}

// isSamplersLog tells a known tool's table of draws from a record of what a program printed.
func isSamplersLog(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	source, err := textfile.Open(path, nil)
	if err != nil {
		return false
	}
	defer source.Close()
	l, err := readLayout(source, ReadOptions{})
	return err == nil && l.tool.name != ""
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
