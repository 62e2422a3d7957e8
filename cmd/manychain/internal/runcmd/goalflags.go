package runcmd

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/engine"
)

// goalFlags say when a run ends, for run and resume. Each is zero unless it was given.
type goalFlags struct {
	draws, untilESS, maxDraws int
	maxTime                   cli.TimeLimit
	maxMemory                 int64
}

func addGoalFlags(cmd *cobra.Command) *goalFlags {
	f := new(goalFlags)
	cli.AddCountFlag(cmd, &f.draws, "draws", 0, 1, "keep exactly N draws from each chain (default: go on until the verdict passes)")
	cli.AddCountFlag(cmd, &f.untilESS, "until-ess", 0, 1, fmt.Sprintf("go on until the verdict passes with an effective sample size (ESS) of N, in the bulk and the tails (default %d)", engine.DefaultUntilESS))
	cli.AddCountFlag(cmd, &f.maxDraws, "max-draws", 0, 1, fmt.Sprintf("give up when each chain has N draws (default %d)", engine.DefaultMaxDraws))
	cmd.Flags().Var(&f.maxTime, "max-time", "give up after this long, as in 90s or 2h")
	cli.AddMemoryFlag(cmd, &f.maxMemory)
	return f
}

func (f *goalFlags) options() (engine.Options, error) {
	if f.draws > 0 && (f.untilESS > 0 || f.maxDraws > 0) {
		return engine.Options{}, cli.Usagef("--draws fixes the length, so it cannot go with --until-ess or --max-draws; give one or the other")
	}
	return engine.Options{Draws: f.draws, UntilESS: float64(f.untilESS), MaxDraws: f.maxDraws, MaxTime: time.Duration(f.maxTime), MaxMemory: f.maxMemory}, nil
}
