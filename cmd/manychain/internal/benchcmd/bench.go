// Package benchcmd holds the command bench.
package benchcmd

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/bench"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
)

// benchmark is one subcommand of bench.
type benchmark[Row any] struct {
	name, short string
	run         func(context.Context, bench.Options) (*bench.Result[Row], error)
	figure      func(*bench.Result[Row]) figure.Figure
	header      []string
	row         func(Row) []table.Cell
	legend      string
}

// Bench returns the command "manychain bench".
func Bench() *cobra.Command {
	return cli.WithSubcommands(&cobra.Command{
		Use:   "bench",
		Short: "Measure manychain's speed on this machine",
		Long:  "Measure manychain's speed on this machine. Each benchmark takes seconds, and all but stan use\nsimulated data.",
		Example: `  manychain bench models
  MANYCHAIN_SIMD=off manychain bench mvn`,
	}, mvnBenchmark.command(), scalingBenchmark.command(), modelsBenchmark.command(), diagBenchmark.command(), stanBenchmark())
}

func (b benchmark[Row]) command() *cobra.Command {
	cmd := &cobra.Command{Use: b.name, Short: b.short, Example: "  manychain bench " + b.name + " --repeats 10 --format markdown", Args: cli.Takes()}
	var options bench.Options
	cli.AddCountFlag(cmd, &options.Repeats, "repeats", 5, 1, "how often to repeat each measurement")
	format := cli.AddFormatFlag(cmd)
	plot := cli.AddPlotFlag(cmd, "the results")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		result, err := b.run(cmd.Context(), options)
		if err != nil {
			return err
		}
		return cmp.Or(cli.Show(cmd, format, result, b.document(result)),
			plot.Write(cmd, func() figure.Figure { return b.figure(result) }))
	}
	return cmd
}

func (b benchmark[Row]) document(result *bench.Result[Row]) table.Document {
	m := result.Machine
	return table.Document{
		Before: []table.Paragraph{table.Sayf("%s, %s, %s kernels, %s", m.CPU, wording.Count(m.Cores, "core"), m.Instructions, m.Go)},
		Table:  table.Of(b.header, result.Rows, b.row),
		After: []table.Paragraph{
			{Text: b.legend},
			table.Sayf("Each time is the fastest of %s; spread is how much longer the slowest took.", wording.Count(result.Repeats, "repeat")),
		},
	}
}

func percentCell(share float64) table.Cell { return table.Fixed(100*share, 0) }

var mvnBenchmark = benchmark[bench.MVNRow]{
	name: "mvn", short: "Time multivariate normal draws, against gonum and naive methods", run: bench.MVN, figure: report.BenchMVN,
	header: []string{"dimension", "method", "block", "ns/draw", "spread %", "speed-up"},
	row: func(r bench.MVNRow) []table.Cell {
		return []table.Cell{table.Int(r.Dimension), table.Text(r.Method), table.Int(r.Block), table.Digits(r.NsPerDraw, 3), percentCell(r.Spread), table.Fixed(r.Speedup, 1)}
	},
	legend: "cholesky is manychain's: factored once, and drawn in blocks, whose size the table gives. gonum is distmv.Normal, built once. " +
		"The naive methods factor for every draw. speed-up is how many times faster cholesky is than the row.",
}

var scalingBenchmark = benchmark[bench.ScalingRow]{
	name: "scaling", short: "Time one run on more and more cores", run: bench.Scaling, figure: report.BenchScaling,
	header: []string{"workers", "chains", "sweeps", "seconds", "spread %", "speed-up", "efficiency %"},
	row: func(r bench.ScalingRow) []table.Cell {
		return []table.Cell{
			table.Int(r.Workers), table.Int(r.Chains), table.Int(r.Sweeps), table.Digits(r.Seconds, 3), percentCell(r.Spread),
			table.Fixed(r.Speedup, 2), percentCell(r.Efficiency),
		}
	},
	legend: "The run is of a mixture, and sweeps counts the iterations of each chain. efficiency is the speed-up divided by the workers; " +
		"hyper-threads that share a core lower it.",
}

var modelsBenchmark = benchmark[bench.ModelRow]{
	name: "models", short: "Time the built-in models, in iterations and effective draws a second", run: bench.Models, figure: report.BenchModels,
	header: []string{"model", "setting", "n", "chains", "draws", "seconds", "spread %", "sweeps/s", "ESS/s"},
	row: func(r bench.ModelRow) []table.Cell {
		return []table.Cell{
			table.Text(r.Model), table.Text(r.Setting), table.Int(r.Observations), table.Int(r.Chains), table.Int(r.Draws),
			table.Digits(r.Seconds, 3), percentCell(r.Spread), table.Fixed(r.SweepsPerSecond, 0), table.Fixed(r.ESSPerSecond, 0),
		}
	},
	legend: "One core, warm-up included. A sweep is one iteration. ESS is the least bulk effective sample size of any variable.",
}

var diagBenchmark = benchmark[bench.DiagRow]{
	name: "diag", short: "Time the diagnostics as variables and draws grow", run: bench.Diag, figure: report.BenchDiag,
	header: []string{"source", "variables", "chains", "draws", "autocorrelation", "seconds", "spread %", "ns/value"},
	row: func(r bench.DiagRow) []table.Cell {
		return []table.Cell{
			table.Text(r.Source), table.Int(r.Variables), table.Int(r.Chains), table.Int(r.Draws), table.Fixed(r.Autocorrelation, 3),
			table.Digits(r.Seconds, 3), percentCell(r.Spread), table.Digits(r.NsPerValue, 3),
		}
	},
	legend: "The whole summary and verdict, on one worker; csv includes reading the file. ns/value stays the same if the time grows linearly.",
}
