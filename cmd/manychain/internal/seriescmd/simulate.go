package seriescmd

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models"
)

// simulationStream is one that no chain has, so that a fit under the same seed is independent of its data.
const simulationStream = -1

type simulation struct {
	Y []float64 `json:"y"`
}

// Simulate returns the command "manychain simulate".
func Simulate() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate MODEL",
		Short: "Print a series drawn from a model",
		Long: `Print a series drawn from a model, as a CSV with the column y.

--set takes these names, all of which have defaults:
  ar        intercept, phi (a value for each lag), sigma2
  mixture   w, mu, sigma2 (each with a value for each component)
  mixar     w, intercept, sigma2 (likewise), phi (each component's lags in turn)
  ar1noise  alpha, beta, omega2, sigma2, x0`,
		Example: `  manychain simulate ar --n 500 --set phi=0.5,0.4 --set sigma2=4 --seed 1 > y.csv
  manychain simulate mixture --set mu=-2,3 --set w=0.3,0.7 | manychain run mixture - --components 2`,
		Args:      cli.Takes("MODEL"),
		ValidArgs: job.BuiltIn(),
	}
	var n int
	parameters := models.Parameters{}
	cli.AddCountFlag(cmd, &n, "n", 500, 1, "the number of values")
	cmd.Flags().Var(cli.Assignments(parameters), "set", "set a parameter, as in phi=0.5,0.4 (repeatable)")
	seed, format := cli.AddSeedFlag(cmd), cli.AddChoiceFlag(cmd, "format", table.CSV, table.Formats, "how to print")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		kind, err := job.KindOf(args[0])
		if err != nil || kind.Series == nil {
			return cli.Usagef("there is no built-in model %q; choose one of %s", args[0], strings.Join(job.BuiltIn(), ", "))
		}
		y, err := kind.Series.Simulate(random.New(seed.Get(cmd), simulationStream), n, parameters)
		if err != nil {
			return err
		}
		resolution := meanStep(y) / 1000
		rows := table.Of([]string{"y"}, y, func(value float64) []table.Cell { return []table.Cell{table.Within(value, resolution)} })
		return cli.Show(cmd, format, simulation{y}, table.Document{Table: rows})
	}
	return cmd
}
