package drawscmd

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/diag"
)

// Export returns the command "manychain export".
func Export() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export RUN",
		Short: "Write a stored run's draws as CSV, Stan CSV or CODA",
		Long: `Write a stored run's draws, in digits that read back exactly.

csv goes to standard output, or to the file --out. stan (a CSV for each chain) and coda go into the
folder --out. No file is ever overwritten. RUN may also be any one path that diagnose takes.`,
		Example: `  manychain export my-run > draws.csv
  manychain export my-run --format coda --relabel --out coda-folder`,
		Args: cli.Takes("RUN"),
	}
	format := cli.AddChoiceFlag(cmd, "format", "csv", []string{"csv", "stan", "coda"}, "what to write")
	relabel := cmd.Flags().Bool("relabel", false, "align the components' labels, as the summary does")
	out := cmd.Flags().String("out", "", "the `PATH` of the file or folder to write")
	var reading chains.ReadOptions
	results.AddLayoutFlags(cmd, &reading)
	cli.AddMemoryFlag(cmd, &reading.MaxMemory)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if *out == "" && format.Value != "csv" {
			return cli.Usagef("--format %s writes several files; name their folder with --out", format.Value)
		}
		draws, err := chains.Read(cmd.Context(), paths, reading)
		if err != nil {
			return err
		}
		results.NoteReading(cmd, draws)
		cli.Note(cmd, draws.Truncated...)
		if *relabel {
			if draws, err = diag.Relabel(cmd.Context(), draws); err != nil {
				return err
			}
		}
		switch {
		case format.Value == "stan":
			return chains.WriteStan(*out, draws)
		case format.Value == "coda":
			return chains.WriteCODA(*out, draws)
		case *out == "" || *out == "-":
			return chains.WriteCSV(cmd.OutOrStdout(), draws)
		}
		return exportFile(*out, draws)
	}
	return cmd
}

func exportFile(path string, draws *chains.Draws) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists; remove it, or choose another name", path)
	}
	if err != nil {
		return err
	}
	if err := errors.Join(chains.WriteCSV(file, draws), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path)) // half a file would pass for a shorter run
	}
	return nil
}
