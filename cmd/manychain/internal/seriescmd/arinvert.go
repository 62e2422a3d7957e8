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

With --keep R, the R largest reciprocal roots stay autoregressive, and the rest become a moving
average. With --keep 0, ma[j] is the psi-weight: the effect of a unit shock, j steps later.`,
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
		result := inversionResult{Inversion: inversion, Level: options.Interval}
		return cli.Show(cmd, flags.format, result, result.document())
	}
	return cmd
}

type inversionResult struct {
	*ar.Inversion
	Level float64 `json:"interval_level,omitempty"`
}

func (r inversionResult) document() table.Document {
	count := table.Sayf("%d of %d draws were left out, because --keep splits a complex pair or leaves a root of modulus 1 or more to invert.",
		r.LeftOut, r.Draws)
	legend := table.Sayf("at_mean is the value at the posterior mean of the coefficients.")
	if float64(r.LeftOut) > manyLeftOut*float64(r.Draws) {
		count.Text += " The intervals describe only the rest; 'manychain ar roots' may show a better --keep."
		count.Tone = table.Caution
	}
	if math.IsNaN(r.Variables[0].AtMean) {
		legend.Text = "at_mean is undefined, as the posterior mean of the coefficients would be left out too."
	}
	ends := intervalNames(r.Level)
	return table.Document{
		Table: table.Of([]string{"variable", "at_mean", "median", ends[0], ends[1]}, r.Variables, func(c ar.Coefficient) []table.Cell {
			return append([]table.Cell{table.Text(c.Name)}, intervalCells(c.Interval)...)
		}),
		After: []table.Paragraph{legend, count},
	}
}
