package main

import (
	"math/rand/v2"
	"runtime"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/datafile"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/series"
)

// dataFlags choose and prepare the series of every command that takes DATA.
type dataFlags struct {
	column string
	steps  series.Preparation
}

func addDataFlags(cmd *cobra.Command) *dataFlags {
	f := new(dataFlags)
	cmd.Flags().StringVar(&f.column, "column", "", "the column of DATA, by `NAME` or number (default: the one numeric column that is no time index)")
	cmd.Flags().BoolVar(&f.steps.Log, "log", false, "take logarithms")
	addCountFlag(cmd, &f.steps.Difference, "difference", 0, 0, "then take differences, N times")
	addCountFlag(cmd, &f.steps.Smooth, "smooth", 0, 0, "then take a centred moving average of N points")
	cmd.Flags().BoolVar(&f.steps.Standardize, "standardize", false, "then subtract the mean and divide by the sd")
	addCountFlag(cmd, &f.steps.Holdout, "holdout", 0, 0, "leave the last N values out of the fit")
	return f
}

// read reads and prepares the data, and prints its notes.
func (f *dataFlags) read(cmd *cobra.Command, path string, missing job.Missing) (*job.Data, error) {
	options := datafile.Options{Column: f.column, Stdin: cmd.InOrStdin()}
	if flag := cmd.Flags().Lookup("workers"); flag != nil {
		if workers, ok := flag.Value.(count); ok {
			options.Workers = *workers.value
		}
	}
	data, err := job.ReadData(path, options, f.steps, missing)
	if err != nil {
		return nil, err
	}
	note(cmd, data.Notes...)
	return data, nil
}

// addPriorFlag adds --prior, which fills the returned map.
func addPriorFlag(cmd *cobra.Command) models.Prior {
	prior := models.Prior{}
	cmd.Flags().Var(assignments(prior), "prior", "replace a default prior, as in sigma2.shape=3 (repeatable)")
	return prior
}

func addInterceptFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("intercept", true, "fit an intercept; --intercept=false leaves it out")
}

func addWorkersFlag(cmd *cobra.Command, workers *int) {
	addCountFlag(cmd, workers, "workers", 0, 0, "cores to use; the results do not depend on it (default: all)")
}

// obeyWorkers holds the whole process to --workers, so that reading data and setting a model up do too.
func obeyWorkers(cmd *cobra.Command) {
	if flag := cmd.Flags().Lookup("workers"); flag != nil {
		if workers, _ := strconv.Atoi(flag.Value.String()); workers > 0 && workers < runtime.GOMAXPROCS(0) {
			runtime.GOMAXPROCS(workers)
		}
	}
}

func addMemoryFlag(cmd *cobra.Command, limit *int64) {
	cmd.Flags().Var((*byteSize)(limit), "max-memory", "the most memory for draws, as in 8GB (default: half the machine's)")
}

// seedFlag is --seed.
type seedFlag struct {
	value uint64
	given bool
}

func addSeedFlag(cmd *cobra.Command) *seedFlag {
	seed := new(seedFlag)
	cmd.Flags().Var(seed, "seed", "the same seed gives the same draws (default: picked, and printed)")
	return seed
}

func (*seedFlag) Type() string { return "N" }

func (s *seedFlag) String() string {
	if !s.given {
		return ""
	}
	return strconv.FormatUint(s.value, 10)
}

func (s *seedFlag) Set(text string) (err error) {
	if s.value, err = strconv.ParseUint(text, 10, 64); err != nil {
		return usagef("give a whole number of at least 0")
	}
	s.given = true
	return nil
}

// get returns the seed. If none was given it picks one, short enough to type, and prints it.
func (s *seedFlag) get(cmd *cobra.Command) uint64 {
	if !s.given {
		s.value, s.given = rand.Uint64N(1e9), true
		note(cmd, "picked --seed "+s.String())
	}
	return s.value
}
