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
		Long: `Show the posterior of the reciprocal roots, by falling modulus.

The series is stationary if every modulus is under 1. A complex pair of roots is a cycle, which
rings for longer the nearer its modulus is to 1.`,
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
		roots, err := model.Roots(cmd.Context(), draws.options(cmd))
		if err != nil {
			return err
		}
		return cmp.Or(cli.Show(cmd, flags.format, roots, rootsDocument(roots)),
			plot.Write(cmd, func() figure.Figure { return report.Roots(roots) }))
	}
	return cmd
}

func rootsDocument(roots *ar.Roots) table.Document {
	header := []string{"root", "modulus", "mod_median", "mod_q2.5", "mod_q97.5", "complex", "period", "per_median", "per_q2.5", "per_q97.5"}
	return table.Document{
		Before: []table.Paragraph{table.Sayf("The probability of stationarity is %.4f, from %d draws.", roots.ProbabilityStationary, len(roots.Draws))},
		Table: table.Table{Header: header, Len: len(roots.Roots), Row: func(i int) []table.Cell {
			root, period := roots.Roots[i], slices.Repeat([]table.Cell{table.Fixed(math.NaN(), 0)}, 4)
			if root.Period != nil {
				period = intervalCells(*root.Period)
			}
			return slices.Concat([]table.Cell{table.Int(i + 1)}, intervalCells(root.Modulus), []table.Cell{table.Fixed(root.ProbabilityComplex, 2)}, period)
		}},
		After: []table.Paragraph{table.Sayf("modulus and period are at the posterior mean of the coefficients, each followed by its median and 95%% " +
			"interval. complex is the probability of being one of a complex pair; a mostly real root has no period.")},
	}
}
