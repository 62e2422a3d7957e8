package seriescmd

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/ar"
)

var posteriorHeader = []string{"variable", "mean", "sd", "median", "q2.5", "q97.5"}

func newARExactCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exact DATA",
		Short: "Show the exact posterior beside least squares",
		Example: `  manychain ar exact lynx.csv --log --order 2
  manychain ar exact lynx.csv --standardize --order 3 --prior coef.var=25 --format latex`,
		Args: cli.Takes("DATA"),
	}
	flags := addARFlagsWithOrder(cmd)
	acceptSeed(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		model, err := flags.fit(cmd, args[0])
		if err != nil {
			return err
		}
		exact := model.Exact()
		return cli.Show(cmd, flags.format, exact, exactDocument(exact, flags.order))
	}
	return cmd
}

func exactDocument(exact *ar.Exact, order int) table.Document {
	header := slices.Concat(posteriorHeader, []string{"ols", "ols_se", "t", "p_value"})
	return table.Document{
		Before: []table.Paragraph{table.Sayf("AR(%d) on %d observations; log marginal likelihood %.2f.", order, exact.N, exact.LogMarginalLikelihood)},
		Table: table.Of(header, exact.Variables, func(v ar.Variable) []table.Cell {
			return slices.Concat(posteriorCells(v), cellsWithin(resolutionOf(v), v.OLS, v.OLSSE), []table.Cell{table.Fixed(v.T, 2), table.Digits(v.PValue, 2)})
		}),
		After: []table.Paragraph{table.Sayf("ols is least squares, t is ols over its standard error, and p_value is the two-sided tail of t.")},
	}
}

func posteriorCells(v ar.Variable) []table.Cell {
	return append([]table.Cell{table.Text(v.Name)}, cellsWithin(resolutionOf(v), v.Mean, v.SD, v.Median, v.Q025, v.Q975)...)
}

// resolutionOf gives an exact posterior about three digits of its sd.
func resolutionOf(v ar.Variable) float64 { return (v.Q975 - v.Q025) / 400 }
