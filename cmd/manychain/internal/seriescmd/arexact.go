package seriescmd

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/ar"
)

type exactResult struct {
	*ar.Exact
	Level float64 `json:"interval_level,omitempty"`
}

func newARExactCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exact DATA",
		Short: "Show the exact posterior beside least squares",
		Long: `Show the posterior of an autoregression, which has a closed form, beside the estimates of ordinary
least squares.`,
		Example: `  manychain ar exact lynx.csv --log --order 2
  manychain ar exact lynx.csv --standardize --order 3 --prior coef.var=25 --format latex`,
		Args: cli.Takes("DATA"),
	}
	flags, interval := addARFlagsWithOrder(cmd), cli.AddIntervalFlag(cmd)
	acceptSeed(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		model, err := flags.fit(cmd, args[0])
		if err != nil {
			return err
		}
		result := exactResult{Exact: model.Exact(), Level: float64(*interval)}
		addIntervals(result.Variables, model.Posterior(), result.Level)
		return cli.Show(cmd, flags.format, result, result.document(flags.order))
	}
	return cmd
}

// addIntervals gives each variable its central interval. A level of 0 adds nothing.
func addIntervals(variables []ar.Variable, posterior *ar.Distribution, level float64) {
	if level == 0 {
		return
	}
	for i := range variables {
		variables[i].Interval = &[2]float64{posterior.Quantile(i, (1-level)/2), posterior.Quantile(i, (1+level)/2)}
	}
}

func (r exactResult) document(order int) table.Document {
	header := slices.Concat(posteriorHeader(r.Level), []string{"ols", "ols_se", "t", "p_value"})
	rows := table.Of(header, r.Variables, func(v ar.Variable) []table.Cell {
		return slices.Concat(posteriorCells(v), cellsWithin(resolutionOf(v), v.OLS, v.OLSSE), []table.Cell{table.Fixed(v.T, 2), table.Digits(v.PValue, 2)})
	})
	rows.Optional = []string{"median"}
	return table.Document{
		Before: []table.Paragraph{table.Sayf("AR(%d) on %d observations; log marginal likelihood %.2f.", order, r.N, r.LogMarginalLikelihood)},
		Table:  rows,
		After:  []table.Paragraph{table.Sayf("ols is the least-squares estimate, ols_se its standard error, and t their ratio. The p-value is two-sided.")},
	}
}

func posteriorHeader(level float64) []string {
	ends := intervalNames(level)
	return []string{"variable", "mean", "sd", "median", ends[0], ends[1]}
}

func posteriorCells(v ar.Variable) []table.Cell {
	ends := cmp.Or(v.Interval, &[2]float64{v.Q025, v.Q975})
	return append([]table.Cell{table.Text(v.Name)}, cellsWithin(resolutionOf(v), v.Mean, v.SD, v.Median, ends[0], ends[1])...)
}

// resolutionOf gives an exact posterior about three digits of its sd.
func resolutionOf(v ar.Variable) float64 { return (v.Q975 - v.Q025) / 400 }
