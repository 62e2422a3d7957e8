package seriescmd

import (
	"cmp"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/ar"
)

func newARRootsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "roots DATA",
		Short: "Show the roots: stationarity, and the periods of cycles",
		Long: `Show the posterior of the reciprocal roots of an autoregression, the largest first.

The series is stationary if every modulus is under 1. A complex pair of roots is a cycle, which
dies away more slowly the nearer its modulus is to 1.`,
		Example: `  manychain ar roots lynx.csv --log --order 4`,
		Args:    cli.Takes("DATA"),
	}
	flags, draws := addARFlagsWithOrder(cmd), addARDrawFlags(cmd)
	plot := cli.AddPlotFlag(cmd, "the roots in the unit circle")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		model, err := flags.fit(cmd, args[0])
		if err != nil {
			return err
		}
		options := draws.options(cmd)
		roots, err := model.Roots(cmd.Context(), options)
		if err != nil {
			return err
		}
		result := rootsResult{Roots: roots, Level: options.Interval}
		return cmp.Or(cli.Show(cmd, flags.format, result, rootsDocument(roots, result.Level)),
			plot.Write(cmd, func() figure.Figure { return report.Roots(roots) }))
	}
	return cmd
}

type rootsResult struct {
	*ar.Roots
	Level float64 `json:"interval_level,omitempty"`
}

func rootsDocument(roots *ar.Roots, level float64) table.Document {
	ends := intervalNames(level)
	header := []string{"root", "modulus", "mod_median", "mod_" + ends[0], "mod_" + ends[1], "complex", "period", "per_median", "per_" + ends[0], "per_" + ends[1]}
	rows := table.Table{Header: header, Len: len(roots.Roots), Optional: []string{"mod_median", "per_median"}, Row: func(i int) []table.Cell {
		root, period := roots.Roots[i], slices.Repeat([]table.Cell{table.Fixed(math.NaN(), 0)}, 4)
		if root.Period != nil {
			period = intervalCells(*root.Period)
		}
		return slices.Concat([]table.Cell{table.Int(i + 1)}, intervalCells(root.Modulus), []table.Cell{table.Fixed(root.ProbabilityComplex, 2)}, period)
	}}
	return table.Document{
		Before: []table.Paragraph{table.Sayf("The probability of stationarity is %.4f, from %d draws.", roots.ProbabilityStationary, len(roots.Draws))},
		Table:  rows,
		After: []table.Paragraph{table.Sayf("modulus and period are the values at the posterior mean of the coefficients, and the columns after each " +
			"are its posterior quantiles. complex is the probability that the root is one of a complex pair. A root that is real in most draws has no period.")},
	}
}
