package runcmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
)

// Check returns the command "manychain check".
func Check() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check MODEL.stan [DATA]",
		Short: "Check a Stan program, and its data if given",
		Long: `Check a Stan program's syntax and types, and mention any older syntax in it. With DATA, also check
the data's sizes and bounds, and run the transformed data. Nothing is sampled.`,
		Example: "  manychain check schools.stan\n  manychain check schools.stan schools.json",
	}
	flags := cli.AddProgramFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		program, err := flags.Read(cmd, args)
		if err != nil {
			return err
		}
		cli.Note(cmd, program.OlderSyntax()...)
		finding := args[0] + " is a valid program."
		if len(args) > 1 || len(flags.Values) > 0 {
			if _, err := flags.Bind(cmd, program); err != nil {
				return err
			}
			finding = args[0] + " is a valid program, and the data fit it."
		} else if names := program.DataNames(); len(names) > 0 {
			finding += " It needs the data " + wording.List(names) + "."
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), table.Printable(finding))
		return err
	}
	return cmd
}
