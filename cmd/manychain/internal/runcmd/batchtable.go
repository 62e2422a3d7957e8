package runcmd

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/batch"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/summary/evidence"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
)

type batchOutput struct {
	Jobs []batch.Result `json:"jobs"`
}

// print prints a row for each job, and fails if one did.
func (f *batchFlags) print(cmd *cobra.Command, results []batch.Result) error {
	noteData(cmd, results)
	passed, judged, failures := 0, 0, ""
	for _, result := range results {
		switch {
		case result.Summary != nil:
			judged++
			if result.Verdict.Passes() {
				passed++
			}
		case result.Error != batch.Interrupted:
			failures += "\n  " + table.Printable(result.Name+": "+result.Error)
		}
	}
	document := table.Document{
		Table: table.Of([]string{"job", "verdict", "chains", "draws", "worst_rhat", "least_ess", "seconds"}, results, batchRow),
		After: []table.Paragraph{table.Sayf("Of %s, %d passed, %d did not, and %d gave no result.",
			wording.Count(len(results), "job"), passed, judged-passed, len(results)-judged)},
	}
	switch err := cli.Show(cmd, f.format, batchOutput{results}, document); {
	case err != nil:
		return err
	case failures != "":
		return fmt.Errorf("%d of %s gave no result:%s", len(results)-judged, wording.Count(len(results), "job"), failures)
	case f.check && passed < len(results):
		return cli.Exit(cli.ExitNotPassed, nil)
	}
	return nil
}

// noteData gives each note once, however many jobs read the same file.
func noteData(cmd *cobra.Command, results []batch.Result) {
	var remarks []string
	jobs := map[string][]string{}
	for _, result := range results {
		for _, remark := range result.Notes {
			if jobs[remark] == nil {
				remarks = append(remarks, remark)
			}
			jobs[remark] = append(jobs[remark], result.Name)
		}
	}
	for _, remark := range remarks {
		cli.Note(cmd, wording.List(jobs[remark])+": "+remark)
	}
}

func batchRow(r batch.Result) []table.Cell {
	if r.Summary == nil {
		verdict, none := "error", table.Fixed(math.NaN(), 0)
		if r.Error == batch.Interrupted {
			verdict = r.Error
		}
		return []table.Cell{table.Text(r.Name), table.Text(verdict).MarkIf(true), none, none, none, none, none}
	}
	weakest := evidence.Of(r.Summary)
	return []table.Cell{table.Text(r.Name), table.Text(string(r.Verdict)).MarkIf(!r.Verdict.Passes()), table.Int(r.Chains), table.Int(r.Draws),
		table.Fixed(weakest.Rhat, 3).MarkIf(weakest.Rhat > diag.MaxRhat), table.Fixed(weakest.ESS, 0).MarkIf(weakest.ESS < r.MinESS),
		table.Fixed(r.Seconds.Sampling+r.Seconds.Diagnostics, 2)}
}
