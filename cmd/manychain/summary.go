package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/diag/tables"
	"github.com/manychain/manychain/internal/text/table"
)

// summaryFlags shape the table and verdict that demo, run, resume, merge and diagnose print.
type summaryFlags struct {
	format            *choice
	all, trace, check bool
	report            pageFile
}

func addSummaryFlags(cmd *cobra.Command) *summaryFlags {
	f := &summaryFlags{format: addFormatFlag(cmd)}
	cmd.Flags().BoolVar(&f.all, "all", false, "show every variable of a wide model, not only the worst")
	cmd.Flags().BoolVar(&f.trace, "trace", false, "draw a small trace of each chain under the table")
	cmd.Flags().Var(&f.report, "report", "also write an HTML page with the verdict and plots")
	addCheckFlag(cmd, &f.check)
	return f
}

func addCheckFlag(cmd *cobra.Command, check *bool) {
	cmd.Flags().BoolVar(check, "check", false, "exit with status 3 unless the verdict passes")
}

// print prints the summary of the source, and fails under --check unless its verdict passes.
func (f *summaryFlags) print(cmd *cobra.Command, s source, summary *diag.Summary) error {
	out := cmd.OutOrStdout()
	if f.format.value == table.Terminal && s.job != nil {
		fmt.Fprintln(out, table.Printable(s.job.String()))
	}
	if err := tables.Write(out, summary, tables.Options{Format: f.format.value, All: f.all, Color: wantsColor(out)}); err != nil {
		return err
	}
	if f.format.value == table.CSV {
		note(cmd, "the verdict is "+string(summary.Verdict))
		for _, reason := range summary.Reasons {
			note(cmd, fmt.Sprintf("%s: %s", reason.Code, reason.Message))
		}
	}
	if err := f.draw(cmd, s, summary); err != nil {
		return err
	}
	return checkVerdict(f.check, summary)
}

// draw makes the pictures that were asked for.
func (f *summaryFlags) draw(cmd *cobra.Command, s source, summary *diag.Summary) error {
	if f.trace {
		out := cmd.OutOrStdout()
		if f.format.value != table.Terminal { // the other formats are read by programs
			out = cmd.ErrOrStderr()
		}
		if err := report.WriteTraces(cmd.Context(), out, s.draws, summary); err != nil {
			return err
		}
	}
	if f.report == "" {
		return nil
	}
	r, err := report.New(cmd.Context(), s.reportInput(cmd.Flags().Args(), summary, 0))
	if err != nil {
		return err
	}
	return f.report.write(cmd, r)
}

func checkVerdict(check bool, summary *diag.Summary) error {
	if check && !summary.Verdict.Passes() {
		return exit{status: exitNotPassed}
	}
	return nil
}
