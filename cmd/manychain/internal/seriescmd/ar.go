package seriescmd

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/ar"
)

// AR returns the command "manychain ar".
func AR() *cobra.Command {
	return cli.WithSubcommands(&cobra.Command{
		Use:   "ar",
		Short: "Analyse an autoregression exactly, without running chains",
		Long: `Analyse an autoregression through its exact posterior, without running chains.

A forecast needs a stored run, which 'manychain run ar' makes.`,
		Example: `  manychain ar order lynx.csv --log
  manychain ar exact lynx.csv --log --order 2
  manychain ar roots lynx.csv --log --order 2`,
	}, newAROrderCommand(), newARExactCommand(), newARSensitivityCommand(), newARRootsCommand(), newARInvertCommand())
}

// arFlags are those that every ar command takes.
type arFlags struct {
	order     int
	intercept *bool
	prior     models.Prior
	source    *cli.DataFlags
	format    *cli.Choice
}

func addARFlags(cmd *cobra.Command) *arFlags { return new(arFlags).add(cmd) }

// addARFlagsWithOrder is for the commands that fit one order.
func addARFlagsWithOrder(cmd *cobra.Command) *arFlags {
	f := new(arFlags)
	cli.AddCountFlag(cmd, &f.order, "order", 1, 0, "the number of lags")
	return f.add(cmd)
}

func (f *arFlags) add(cmd *cobra.Command) *arFlags {
	f.intercept, f.prior, f.source, f.format = cli.AddInterceptFlag(cmd), cli.AddPriorFlag(cmd), cli.AddDataFlags(cmd), cli.AddFormatFlag(cmd)
	return f
}

func (f *arFlags) read(cmd *cobra.Command, path string) ([]float64, error) {
	data, err := f.source.Read(cmd, path, job.TrimMissing)
	if err != nil {
		return nil, err
	}
	return data.Prepared.Values, nil
}

func (f *arFlags) fit(cmd *cobra.Command, path string) (*ar.Model, error) {
	y, err := f.read(cmd, path)
	if err != nil {
		return nil, err
	}
	return ar.New(y, ar.Config{Order: f.order, NoIntercept: !*f.intercept, Prior: f.prior})
}

// arDrawFlags set the posterior draws behind roots and inversions.
type arDrawFlags struct {
	draws, workers int
	seed           *cli.Seed
	interval       *cli.Probability
}

func addARDrawFlags(cmd *cobra.Command) *arDrawFlags {
	f := new(arDrawFlags)
	cli.AddCountFlag(cmd, &f.draws, "draws", 0, 1, "the number of independent posterior draws (default: 10000, and fewer at high orders)")
	f.seed = cli.AddSeedFlag(cmd)
	cli.AddWorkersFlag(cmd, &f.workers)
	f.interval = cli.AddIntervalFlag(cmd)
	return f
}

func (f *arDrawFlags) options(cmd *cobra.Command) ar.DrawOptions {
	return ar.DrawOptions{Draws: f.draws, Seed: f.seed.Get(cmd), Workers: f.workers, Interval: float64(*f.interval)}
}

// intervalCells rounds to about the Monte Carlo error of the ends, at the usual number of draws.
func intervalCells(i ar.Interval) []table.Cell {
	ends := cmp.Or(i.Ends, &[2]float64{i.Q025, i.Q975})
	return cellsWithin((i.Q975-i.Q025)/100, i.AtMean, i.Median, ends[0], ends[1])
}

func cellsWithin(uncertainty float64, values ...float64) []table.Cell {
	cells := make([]table.Cell, len(values))
	for i, value := range values {
		cells[i] = table.Within(value, uncertainty)
	}
	return cells
}
