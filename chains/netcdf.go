package chains

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/manychain/manychain/chains/internal/hdf5"
	"github.com/manychain/manychain/chains/internal/netcdf"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/text/textfile"
)

// readNetCDF reads the files that ArviZ's to_netcdf writes. Several give their chains in turn.
func readNetCDF(ctx context.Context, inputs []*input, options ReadOptions) (*uneven, error) {
	var files []*inferenceData
	var lengths []int
	for _, in := range inputs {
		if in.format != netCDFFormat {
			return nil, fmt.Errorf("%s is not netCDF, as another of the files is; diagnose them apart", in.path)
		}
		r, err := openUnzipped(in.source)
		if err != nil {
			return nil, err
		}
		defer func() { _ = r.Close() }()
		data, err := openInferenceData(in.source.Name, r, options)
		if err != nil {
			return nil, explainHDF5(in.source.Name, err)
		}
		in.used, files = true, append(files, data)
		lengths = append(lengths, slices.Repeat([]int{data.draws}, data.chains)...)
	}
	first := files[0]
	u, err := newUneven(first.name, Schema{Names: first.names}, lengths, options.MaxMemory)
	if err != nil {
		return nil, err
	}
	firstChain := 0
	for _, data := range files {
		columns, err := findColumns(data.names, data.name, first.names, first.name)
		if err != nil {
			return nil, err
		}
		for _, v := range data.variables {
			if err := v.fill(ctx, u, columns[v.firstColumn:][:v.columns], firstChain, options.Workers); err != nil {
				return nil, explainHDF5(data.name, fmt.Errorf("%s: %w", v.Name, err))
			}
		}
		data.addNotes(u.Draws)
		firstChain += data.chains
	}
	return u, nil
}

// openHDF5 reads a regular file in place. Anything else must be held in memory, since HDF5 is not read in order.
func openHDF5(r io.Reader, maxMemory int64) (*netcdf.Group, error) {
	if file, ok := r.(*os.File); ok {
		info, err := file.Stat()
		if err != nil {
			return nil, err
		}
		return netcdf.Open(file, info.Size())
	}
	content, err := io.ReadAll(io.LimitReader(r, maxMemory/2+1))
	if err != nil {
		return nil, err
	}
	if int64(len(content)) > maxMemory/2 {
		return nil, fmt.Errorf("piped or gzipped netCDF is held in memory, and this is over %s; name the plain file", limits.Bytes(float64(maxMemory/2)))
	}
	return netcdf.Open(bytes.NewReader(content), int64(len(content)))
}

// explainHDF5 names the file, and adds the remedy.
func explainHDF5(name string, err error) error {
	const rewrite = `xarray.open_datatree(PATH).map_over_datasets(lambda d: d.drop_encoding()).to_netcdf("plain.nc")`
	switch {
	case errors.Is(err, hdf5.ErrUnsupported):
		err = fmt.Errorf("%w; save it again in Python: %s", err, withPath(rewrite, name))
	case errors.Is(err, hdf5.ErrDamaged):
		err = fmt.Errorf("%w; copy or save the netCDF file again", err)
	}
	return textfile.Unreadable(name, err)
}
