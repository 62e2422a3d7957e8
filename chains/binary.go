package chains

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/chains/internal/hdf5"
	"github.com/manychain/manychain/internal/text/textfile"
)

// foreignFormat is a format in which people keep draws, and which is not read.
type foreignFormat struct {
	name string
	// It is known by the bytes that it starts with, or by its endings, since R may compress it in any way.
	starts, endings []string
	// export says how to get a file that is read. PATH stands for the file.
	export string
}

const zipStart = "PK\x03\x04"

var (
	zarrFormat = foreignFormat{name: "a Zarr store",
		export: `Python: xarray.open_datatree(PATH, engine="zarr").to_netcdf("draws.nc")`}
	npzFormat = foreignFormat{name: "a NumPy archive (.npz)",
		export: `Python, with chains and draws as each array's first two axes: arviz.convert_to_dataset(dict(numpy.load(PATH))).to_netcdf("draws.nc")`}
	foreignFormats = []foreignFormat{
		{"an R object (.rds)", []string{"X\n\x00\x00"}, []string{".rds"},
			`R: write.csv(posterior::as_draws_df(readRDS(PATH)), "draws.csv")`},
		{"an R workspace (.RData)", []string{"RDX2\n", "RDX3\n"}, []string{".rdata", ".rda"},
			`R, with your fit's name for fit: load(PATH); write.csv(posterior::as_draws_df(fit), "draws.csv")`},
		{"a NumPy array (.npy)", []string{"\x93NUMPY"}, nil,
			`Python, with chains and draws as the first two axes: arviz.convert_to_dataset(numpy.load(PATH)).to_netcdf("draws.nc")`},
		{"a Parquet file", []string{"PAR1\x15"}, nil,
			`Python: pandas.read_parquet(PATH).to_csv("draws.csv")`},
		{"an Arrow (Feather) file", []string{"ARROW1\x00"}, nil,
			`Python: pandas.read_feather(PATH).to_csv("draws.csv")`},
		{"a Python pickle", []string{"\x80\x02", "\x80\x03", "\x80\x04\x95", "\x80\x05\x95"}, nil,
			`Python, if you trust the file: arviz.convert_to_dataset(pandas.read_pickle(PATH)).to_netcdf("draws.nc")`},
		{"a netCDF 3 file, not netCDF 4", []string{"CDF\x01", "CDF\x02", "CDF\x05"}, nil,
			`Python: xarray.open_dataset(PATH).to_netcdf("draws.nc", engine="h5netcdf")`},
	}
)

func (f foreignFormat) refuse(path string) error {
	return fmt.Errorf("%s is %s, which cannot be read; export the draws in %s", path, f.name, withPath(f.export, path))
}

// withPath puts a path into a line of Python or R.
func withPath(line, path string) string {
	return strings.ReplaceAll(line, "PATH", strconv.Quote(filepath.ToSlash(path)))
}

var zarrFiles = []string{".zgroup", ".zattrs", ".zmetadata", ".zarray", "zarr.json"}

func isZarr(dir string) bool {
	return slices.ContainsFunc(zarrFiles, func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return err == nil
	})
}

// checkBinary reports whether a file is HDF5, and refuses the other binary formats that hold draws.
func checkBinary(source *textfile.Source) (isHDF5 bool, err error) {
	const sniffed = 512
	r, err := openUnzipped(source)
	if err != nil {
		return false, err
	}
	defer func() { _ = r.Close() }()
	head := make([]byte, sniffed)
	n, _ := io.ReadFull(r, head) // whoever reads on meets any failure again
	start := string(head[:n])
	contains := func(part string) bool { return strings.Contains(start, part) }
	switch {
	case strings.HasPrefix(start, hdf5.Signature[:4]):
		return true, nil
	case strings.HasPrefix(start, zipStart) && contains(".npy"):
		return false, npzFormat.refuse(source.Name)
	case strings.HasPrefix(start, zipStart) && (slices.ContainsFunc(zarrFiles, contains) || strings.Contains(source.Name, ".zarr")):
		return false, zarrFormat.refuse(source.Name)
	}
	for _, f := range foreignFormats {
		if slices.Contains(f.endings, ending(source.Name)) || slices.ContainsFunc(f.starts, func(s string) bool { return strings.HasPrefix(start, s) }) {
			return false, f.refuse(source.Name)
		}
	}
	return false, nil
}

// openUnzipped returns a source's bytes, without any gzip. For a plain file that is the *os.File itself.
func openUnzipped(source *textfile.Source) (io.ReadCloser, error) {
	r, err := source.Bytes()
	if err != nil {
		return nil, err
	}
	unzipped, err := gzip.NewReader(r)
	if err == nil {
		return struct {
			io.Reader
			io.Closer
		}{unzipped, r}, nil
	}
	_ = r.Close()
	return source.Bytes()
}
