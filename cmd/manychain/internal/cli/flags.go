package cli

import (
	"runtime"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/models"
)

// AddPriorFlag adds --prior, which fills the returned map.
func AddPriorFlag(cmd *cobra.Command) models.Prior {
	prior := models.Prior{}
	cmd.Flags().Var(Assignments(prior), "prior", "replace a default prior, as in sigma2.shape=3 (repeatable)")
	return prior
}

// AddInterceptFlag adds --intercept.
func AddInterceptFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("intercept", true, "fit an intercept; --intercept=false leaves it out")
}

// AddWorkersFlag adds --workers.
func AddWorkersFlag(cmd *cobra.Command, workers *int) {
	AddCountFlag(cmd, workers, "workers", 0, 0, "the number of cores to use, which does not change the results (default: all)")
}

// workersOf returns --workers, or 0 if the command has none.
func workersOf(cmd *cobra.Command) int {
	if flag := cmd.Flags().Lookup("workers"); flag != nil {
		if workers, ok := flag.Value.(count); ok {
			return *workers.value
		}
	}
	return 0
}

// ObeyWorkers limits the whole process to --workers cores, so that the limit also covers reading the data and
// building the model.
func ObeyWorkers(cmd *cobra.Command) {
	if workers := workersOf(cmd); workers > 0 && workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(workers)
	}
}

// AddMemoryFlag adds --max-memory.
func AddMemoryFlag(cmd *cobra.Command, limit *int64) {
	cmd.Flags().Var((*byteSize)(limit), "max-memory", "limit the memory that the draws take, as in 8GB (default: half of what the process may use)")
}

// AddReadingFlags adds the flags that limit the reading of draws.
func AddReadingFlags(cmd *cobra.Command) *chains.ReadOptions {
	reading := new(chains.ReadOptions)
	AddWorkersFlag(cmd, &reading.Workers)
	AddMemoryFlag(cmd, &reading.MaxMemory)
	return reading
}

// AddIntervalFlag adds --interval.
func AddIntervalFlag(cmd *cobra.Command) *Probability {
	level := new(Probability)
	cmd.Flags().Var(level, "interval", "show the central interval of this probability, as in 0.9 (default 0.95)")
	return level
}
