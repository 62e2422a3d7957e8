package seriescmd

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/ar"
)

// manyLeftOut is the share of draws whose absence would visibly move a 95% interval.
const manyLeftOut = 0.05

func newARInvertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "invert DATA",
		Short: "Approximate by an ARMA model, or show the response to a shock",
		Long: `Approximate a long autoregression by an ARMA model.

The --keep largest roots stay autoregressive, and the rest become a moving average. With --keep 0,
ma[j] is the psi-weight: the effect of a unit shock, j steps later.`,
		Example: `  manychain ar invert lynx.csv --log --order 8 --keep 2 --ma 8
  manychain ar invert lynx.csv --log --order 2 --ma 20`,
		Args: cli.Takes("DATA"),
	}
	var options ar.InvertOptions
	cli.AddCountFlag(cmd, &options.Keep, "keep", 0, 0, "the number of largest roots that stay autoregressive")
	cli.AddCountFlag(cmd, &options.MA, "ma", 10, 0, "the number of moving-average terms")
	flags, draws := addARFlagsWithOrder(cmd), addARDrawFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		model, err := flags.fit(cmd, args[0])
		if err != nil {
			return err
		}
		options.DrawOptions = draws.options(cmd)
		inversion, err := model.Invert(cmd.Context(), options)
		if err != nil {
			return err
		}
		return cli.Show(cmd, flags.format, inversion, inversionDocument(inversion))
	}
	return cmd
}

func inversionDocument(inversion *ar.Inversion) table.Document {
	count := table.Sayf("Left out: %d of %d draws, where the cut splits a complex pair or a root to invert has a modulus of 1 or more.",
		inversion.LeftOut, inversion.Draws)
	legend := table.Sayf("at_mean is the figure at the posterior mean of the coefficients.")
	if float64(inversion.LeftOut) > manyLeftOut*float64(inversion.Draws) {
		count.Text += " The intervals describe only the rest; 'manychain ar roots' may show a better --keep."
		count.Tone = table.Caution
	}
	if math.IsNaN(inversion.Variables[0].AtMean) {
		legend.Text = "at_mean is undefined, as the posterior mean of the coefficients would be left out too."
	}
	return table.Document{
		Table: table.Of([]string{"variable", "at_mean", "median", "q2.5", "q97.5"}, inversion.Variables, func(c ar.Coefficient) []table.Cell {
			return append([]table.Cell{table.Text(c.Name)}, intervalCells(c.Interval)...)
		}),
		After: []table.Paragraph{legend, count},
	}
}
