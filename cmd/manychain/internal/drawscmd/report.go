package drawscmd

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/internal/text/wording"
)

// Report returns the command "manychain report".
func Report() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report PATH...",
		Short: "Write a page of plots that show why the verdict is what it is",
		Long: `Write one HTML page with the verdict, a sortable table, and plots of the chains. For a stored run
it adds the fit to the data; a Stan program needs a generated quantity such as y_rep for that. The
page works offline, and is small enough to mail.

PATH is whatever diagnose takes: a stored run, or any sampler's files of draws.`,
		Example: `  manychain report lynx-run --out lynx.html
  manychain report output_*.csv --labels mu,sigma --weight theta
  manychain report output_*.csv --data data.json --predictive y=y_new
  manychain report lynx-run --figures paper --figure-format pdf`,
		Args: cli.Takes("PATH..."),
	}
	var page results.PageFile
	var check bool
	cmd.Flags().Var(&page, "out", "the page to write (default: report.html, unless only --figures is given)")
	folder := cmd.Flags().String("figures", "", "write the page's plots as files in this `FOLDER`")
	format := cli.AddChoiceFlag(cmd, "figure-format", string(figure.SVG), []string{string(figure.SVG), string(figure.PNG), string(figure.PDF)}, "the format of those files")
	predictive := results.AddPredictiveFlag(cmd)
	cmd.Flags().StringVar(&predictive.DataFile, "data", "", "the data that another sampler's replicates are checked against: a table, or a `FILE` in Stan's JSON or R's dump format")
	predictive.Table = cli.AddTableFlags(cmd)
	draws := results.AddDrawFlags(cmd)
	interval := cli.AddIntervalFlag(cmd)
	results.AddCheckFlag(cmd, &check)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if *folder == "" {
			if cmd.Flags().Changed("figure-format") {
				return cli.Usagef("--figure-format needs --figures, to name the folder")
			}
			page = cmp.Or(page, "report.html")
		}
		s, summary, err := draws.Diagnose(cmd, paths)
		if err != nil {
			return err
		}
		if err := s.AddIntervals(cmd.Context(), summary, float64(*interval)); err != nil {
			return err
		}
		r, err := predictive.NewReport(cmd, s, s.ReportInput(paths, summary, draws.Reading.Workers))
		if err != nil {
			return err
		}
		if err := page.Write(cmd, r); err != nil {
			return err
		}
		if *folder != "" {
			written, err := r.WriteFigures(cmd.Context(), *folder, figure.Format(format.Value))
			if err != nil {
				return fmt.Errorf("cannot write the figures: %w", err)
			}
			cli.Note(cmd, fmt.Sprintf("wrote %s in %s", wording.Count(written, "figure"), *folder))
		}
		cli.Note(cmd, "the verdict is "+string(summary.Verdict))
		return results.CheckVerdict(check, summary)
	}
	return cmd
}
