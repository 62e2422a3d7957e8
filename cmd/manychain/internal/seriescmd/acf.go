package seriescmd

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/series"
)

// barCellsFor returns the length of a bar for a correlation of 1, or 0 if bars have no room.
func barCellsFor(format string, width int) int {
	const numberColumns, shortest, longest = 36, 3, 28
	if cells := (width - numberColumns) / 4; format == table.Terminal && cells >= shortest {
		return min(cells, longest)
	}
	return 0
}

// ACF returns the command "manychain acf".
func ACF() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "acf DATA",
		Short: "Show a series' autocorrelations and partial autocorrelations",
		Long: `Show a series' autocorrelations (acf) and partial autocorrelations (pacf).

For an autoregression of order P, the partial autocorrelations after lag P are no larger than those of
independent noise. The table marks the correlations that are larger.`,
		Example: `  manychain acf lynx.csv --log
  manychain acf prices.csv --log --difference 1 --lags 40`,
		Args: cli.Takes("DATA"),
	}
	var lags int
	cli.AddCountFlag(cmd, &lags, "lags", 20, 1, "the last lag to show")
	source, format := cli.AddDataFlags(cmd), cli.AddFormatFlag(cmd)
	acceptSeed(cmd)
	plot := cli.AddPlotFlag(cmd, "the correlations")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		data, err := source.Read(cmd, args[0], job.KeepMissing)
		if err != nil {
			return err
		}
		if !cmd.Flags().Changed("lags") {
			lags = min(lags, len(data.Prepared.Values)-1)
		}
		correlogram, err := series.ACF(data.Prepared.Values, lags)
		if err != nil {
			return err
		}
		return cmp.Or(cli.Show(cmd, format, correlogram, acfDocument(correlogram, barCellsFor(format.Value, table.WidthOf(cmd.OutOrStdout())))),
			plot.Write(cmd, func() figure.Figure { return report.Correlogram(correlogram) }))
	}
	return cmd
}

func acfDocument(c *series.Correlogram, barCells int) table.Document {
	withBars := barCells > 0
	header := []string{"lag", "acf", "pacf"}
	footnote := table.Sayf("With %d values, independent noise would put 95%% of the correlations within ±%.2g.", c.N, c.Band)
	if withBars {
		scale := "-1" + strings.Repeat(" ", barCells-2) + "0" + strings.Repeat(" ", barCells-1) + "1"
		header = []string{"lag", "acf", scale, "pacf", scale}
		footnote.Text += " That band is dotted, and " + table.Mark + " marks those outside it."
	}
	rows := table.Of(header, c.Lags, func(lag series.Correlation) []table.Cell {
		row := []table.Cell{table.Int(lag.Lag)}
		for _, correlation := range []float64{lag.ACF, lag.PACF} {
			row = append(row, table.Within(correlation, min(c.Band, 0.001)).MarkIf(withBars && math.Abs(correlation) > c.Band))
			if withBars {
				row = append(row, table.Text(bar(correlation, c.Band, barCells)))
			}
		}
		return row
	})
	return table.Document{Table: rows, After: []table.Paragraph{footnote}}
}

// bar draws a correlation to the nearest half cell, over an axis and the edges of the band.
func bar(correlation, band float64, barCells int) string {
	cells := slices.Repeat([]rune{' '}, 2*barCells+1)
	edge := min(int(math.Ceil(band*float64(barCells))), barCells)
	cells[barCells-edge], cells[barCells], cells[barCells+edge] = '┊', '│', '┊'
	direction, half := 1, '▌'
	if correlation < 0 {
		direction, half = -1, '▐'
	}
	length := math.Round(2*float64(barCells)*math.Abs(correlation)) / 2
	for i := 1; float64(i-1) < length; i++ {
		cells[barCells+direction*i] = '█'
		if float64(i) > length {
			cells[barCells+direction*i] = half
		}
	}
	return string(cells)
}
