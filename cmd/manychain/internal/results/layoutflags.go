package results

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/text/wording"
)

// AddLayoutFlags adds the flags that say what a sampler's files do not.
func AddLayoutFlags(cmd *cobra.Command, options *chains.ReadOptions) {
	flags := cmd.Flags()
	flags.Var(warmup{options}, "warmup", "drop the first N draws of each chain, or a share of them, as in 10%")
	flags.StringVar(&options.ChainColumn, "chain-column", "", "the `COLUMN` that labels the chains: a heading, a number from 1, or none")
	flags.StringVar(&options.DrawColumn, "draw-column", "", "the `COLUMN` that numbers the draws: a heading, a number from 1, or none")
	cli.AddCountFlag(cmd, &options.Walkers, "walkers", 0, 1, "read the rows as those of N walkers that take turns, as in emcee's flat chain")
	flags.BoolVar(&options.AllowPadding, "allow-padding", false, "take rows of NaN at the end for the padding of an interrupted run, which lets the verdict pass")
	cli.ListUnder(cmd, "Flags for unusual tables of draws:", []string{"chain-column", "draw-column", "walkers", "allow-padding"})
}

// NoteReading says what became of the columns, rows and files that are not draws of variables.
func NoteReading(cmd *cobra.Command, d *chains.Draws) {
	cli.Note(cmd, d.Notes...)
	if d.Skipped != nil {
		cli.Note(cmd, fmt.Sprintf("Skipped %s of text: %s.", wording.Count(len(d.Skipped), "column"), wording.List(d.Skipped)))
	}
}

// warmup is a number of draws, or a percentage of them.
type warmup struct{ options *chains.ReadOptions }

func (warmup) Type() string { return "N" }

func (w warmup) String() string {
	if w.options.WarmupShare > 0 {
		return wording.InHundredths(w.options.WarmupShare) + "%"
	}
	return strconv.Itoa(w.options.Warmup)
}

func (w warmup) Set(text string) error {
	number, isShare := strings.CutSuffix(strings.ReplaceAll(text, "_", ""), "%")
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	switch {
	case err == nil && isShare && x >= 0 && x < 100:
		w.options.Warmup, w.options.WarmupShare = 0, x/100
	case err == nil && !isShare && x >= 0 && x == math.Trunc(x) && x <= min(1e15, math.MaxInt):
		w.options.Warmup, w.options.WarmupShare = int(x), 0
	default:
		return errors.New("give a whole number of draws, or a share under 100%, as in 10%")
	}
	return nil
}
