package results

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/diag/tables"
	"github.com/manychain/manychain/internal/text/table"
)

// SummaryFlags shape the table and verdict that demo, run, resume, merge and diagnose print.
type SummaryFlags struct {
	Format            *cli.Choice
	interval          *cli.Probability
	all, trace, Check bool
	report            PageFile
	predictive        *Predictive
}

// AddSummaryFlags adds the flags that shape a summary.
func AddSummaryFlags(cmd *cobra.Command) *SummaryFlags {
	f := &SummaryFlags{Format: cli.AddFormatFlag(cmd), interval: cli.AddIntervalFlag(cmd)}
	cmd.Flags().BoolVar(&f.all, "all", false, "list every variable, even if there are more than 50")
	cmd.Flags().BoolVar(&f.trace, "trace", false, "draw a small trace of each chain under the table")
	cmd.Flags().Var(&f.report, "report", "also write an HTML page with the verdict and plots")
	f.predictive = AddPredictiveFlag(cmd)
	AddCheckFlag(cmd, &f.Check)
	cli.ListUnder(cmd, "Flags for the output:", []string{"format", "interval", "all", "trace", "report", "predictive", "check"})
	return f
}

// AddCheckFlag adds --check.
func AddCheckFlag(cmd *cobra.Command, check *bool) {
	cmd.Flags().BoolVar(check, "check", false, "exit with status 3 unless the verdict passes")
}

// Print prints the summary of the source, and fails under --check unless its verdict passes.
func (f *SummaryFlags) Print(cmd *cobra.Command, s Source, summary *diag.Summary) error {
	if err := s.AddIntervals(cmd.Context(), summary, float64(*f.interval)); err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	if f.Format.Value == table.Terminal && s.Job != nil {
		fmt.Fprintln(out, strings.Join(table.Wrap(table.Printable(s.Job.String()), table.WidthOf(out)), "\n"))
	}
	if err := tables.Write(out, summary, tables.Options{Format: f.Format.Value, All: f.all, Color: cli.WantsColor(out)}); err != nil {
		return err
	}
	if f.Format.Value == table.CSV {
		cli.Note(cmd, "the verdict is "+string(summary.Verdict))
		for _, reason := range summary.Reasons {
			cli.Note(cmd, fmt.Sprintf("%s: %s", reason.Code, reason.Message))
		}
	}
	if err := f.draw(cmd, s, summary); err != nil {
		return err
	}
	return CheckVerdict(f.Check, summary)
}

// draw makes the pictures that were asked for.
func (f *SummaryFlags) draw(cmd *cobra.Command, s Source, summary *diag.Summary) error {
	if f.trace {
		out := cmd.OutOrStdout()
		if f.Format.Value != table.Terminal { // the other formats are read by programs
			out = cmd.ErrOrStderr()
		}
		if err := report.WriteTraces(cmd.Context(), out, s.Draws, summary); err != nil {
			return err
		}
	}
	if f.report == "" {
		if f.predictive.named != nil {
			cli.Note(cmd, "--predictive has no effect without --report")
		}
		return nil
	}
	r, err := f.predictive.NewReport(cmd, s, s.ReportInput(cmd.Flags().Args(), summary, 0))
	if err != nil {
		return err
	}
	return f.report.Write(cmd, r)
}

// CheckVerdict fails under --check unless the verdict passes.
func CheckVerdict(check bool, summary *diag.Summary) error {
	if check && !summary.Verdict.Passes() {
		return cli.Exit(cli.ExitNotPassed, nil)
	}
	return nil
}
