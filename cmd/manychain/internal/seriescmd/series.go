// Package seriescmd holds the commands that describe, fit and predict a series.
package seriescmd

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/timeindex"
	"github.com/manychain/manychain/models/series"
)

type preparedSeries struct {
	Values  []float64 `json:"values"`
	Holdout []float64 `json:"holdout"`
	// Times covers both; it is left out for a file without a time index.
	Times []series.Time `json:"times,omitempty"`
}

// Series returns the command "manychain series".
func Series() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "series DATA",
		Short: "Print a series as the models will see it",
		Long: `Print a series as the models will see it, once it has been read and prepared. The flags that prepare
it are applied in the order in which they are listed below.`,
		Example: `  manychain series lynx.csv --log --difference 1
  manychain series sales.xlsx --column revenue --smooth 12 --format csv`,
		Args: cli.Takes("DATA"),
	}
	source, format := cli.AddDataFlags(cmd), cli.AddFormatFlag(cmd)
	acceptSeed(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		data, err := source.Read(cmd, args[0], job.KeepMissing)
		if err != nil {
			return err
		}
		p := data.Prepared
		result := preparedSeries{Values: p.Values, Holdout: p.Holdout}
		if data.Times != nil {
			for _, label := range data.Times[p.Start:][:len(p.Values)+len(p.Holdout)] {
				result.Times = append(result.Times, series.Time(label))
			}
		}
		return cli.Show(cmd, format, result, table.Document{Table: seriesTable(data)})
	}
	return cmd
}

func seriesTable(data *job.Data) table.Table {
	p, times := data.Prepared, timeindex.New(data.Times)
	header := []string{"time", "value"}
	if len(p.Holdout) > 0 {
		header = append(header, "part")
	}
	resolution := meanStep(p.Values) / 1000
	return table.Table{Header: header, Len: len(p.Values) + len(p.Holdout), Row: func(i int) []table.Cell {
		part, values, at := "fit", p.Values, i
		if i >= len(p.Values) {
			part, values, at = "holdout", p.Holdout, i-len(p.Values)
		}
		return []table.Cell{table.Text(times.Label(p.Start + i)), table.Within(values[at], resolution), table.Text(part)}[:len(header)]
	}}
}

// acceptSeed lets a command that draws nothing take --seed, so that a script can give every
// time-series command the same flags.
func acceptSeed(cmd *cobra.Command) {
	cmd.Flags().VarPF(new(cli.Seed), "seed", "", "has no effect here").Hidden = true
}

// meanStep is the mean distance between neighbours, which sets the digits worth showing even for a
// series far from zero.
func meanStep(values []float64) float64 {
	var sum, count float64
	for i, next := range values[1:] {
		if step := math.Abs(next - values[i]); !math.IsNaN(step) {
			sum, count = sum+step, count+1
		}
	}
	return sum / count
}
