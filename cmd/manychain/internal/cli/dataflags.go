package cli

import (
	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/datafile"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/models/series"
)

// TableFlags apply to any table, whether it holds a series or a Stan program's data.
type TableFlags struct {
	sheet   string
	missing []string
}

// AddTableFlags adds --sheet and --missing.
func AddTableFlags(cmd *cobra.Command) *TableFlags {
	f := new(TableFlags)
	cmd.Flags().StringVar(&f.sheet, "sheet", "", "the sheet of a workbook, by `NAME` or number (default: the first that holds the data)")
	cmd.Flags().StringArrayVar(&f.missing, "missing", nil, "one more `MARK` for a missing value, such as ND or -1 (repeatable); none keeps codes such as -9999 as numbers")
	return f
}

// Options returns what the flags ask of the reader.
func (f *TableFlags) Options(cmd *cobra.Command) datafile.Options {
	return datafile.Options{Sheet: f.sheet, Missing: f.missing, Stdin: cmd.InOrStdin()}
}

// DataFlags choose and prepare the series of every command that takes DATA.
type DataFlags struct {
	column, time string
	table        *TableFlags
	Steps        series.Preparation
}

// AddDataFlags adds the flags that choose and prepare a series.
func AddDataFlags(cmd *cobra.Command) *DataFlags {
	f := new(DataFlags)
	cmd.Flags().StringVar(&f.column, "column", "", "the column of DATA, by `NAME` or number (default: the one numeric column that is not a time index)")
	cmd.Flags().StringVar(&f.time, "time", "", "the `COLUMN` of times, or its parts as in year,month; none keeps the file's order, and reverse turns it round")
	f.table = AddTableFlags(cmd)
	cmd.Flags().BoolVar(&f.Steps.Log, "log", false, "take logarithms")
	AddCountFlag(cmd, &f.Steps.Difference, "difference", 0, 0, "then take differences, N times")
	AddCountFlag(cmd, &f.Steps.Season, "seasonal-difference", 0, 0, "then take one difference at lag N, such as 12 for months")
	AddCountFlag(cmd, &f.Steps.Smooth, "smooth", 0, 0, "then take a centred moving average of N points")
	cmd.Flags().BoolVar(&f.Steps.Standardize, "standardize", false, "then subtract the mean and divide by the sd")
	AddCountFlag(cmd, &f.Steps.Holdout, "holdout", 0, 0, "leave the last N values out of the fit")
	return f
}

// Options says how to read the data file.
func (f *DataFlags) Options(cmd *cobra.Command) datafile.Options {
	options := f.table.Options(cmd)
	options.Column, options.Time, options.Workers = f.column, f.time, workersOf(cmd)
	return options
}

// Read reads and prepares the data, and prints its notes.
func (f *DataFlags) Read(cmd *cobra.Command, path string, missing job.Missing) (*job.Data, error) {
	data, err := job.ReadData(path, f.Options(cmd), f.Steps, missing)
	if err != nil {
		return nil, err
	}
	Note(cmd, data.Notes...)
	return data, nil
}
