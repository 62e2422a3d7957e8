package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/diag/tables"
	"github.com/manychain/manychain/internal/table"
)

// summaryFlags shape the table and verdict that demo, run, resume, merge and diagnose print.
type summaryFlags struct {
	format     *choice
	all, check bool
}

func addSummaryFlags(cmd *cobra.Command) *summaryFlags {
	f := &summaryFlags{format: addFormatFlag(cmd)}
	cmd.Flags().BoolVar(&f.all, "all", false, "show every variable of a wide model, not only the worst")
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
	}
	if f.check && !summary.Verdict.Passes() {
		return exit{status: exitNotPassed}
	}
	return nil
}
