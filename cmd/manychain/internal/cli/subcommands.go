package cli

import (
	"strings"

	"github.com/spf13/cobra"
)

// WithSubcommands returns the parent, which then needs one of the children.
func WithSubcommands(parent *cobra.Command, children ...*cobra.Command) *cobra.Command {
	parent.AddCommand(children...)
	needSubcommand(parent)
	return parent
}

// needSubcommand makes a missing or unknown subcommand a usage error, where cobra would print help and succeed.
func needSubcommand(parent *cobra.Command) {
	var names []string
	for _, child := range parent.Commands() {
		names = append(names, child.Name())
	}
	// The flags of a misspelt subcommand are not the fault to report.
	parent.FParseErrWhitelist.UnknownFlags = true
	parent.Args = cobra.ArbitraryArgs
	parent.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return Usagef("%s needs a subcommand: %s", parent.Name(), strings.Join(names, ", "))
		}
		return Usagef("%s has no subcommand %q; choose one of %s", parent.Name(), args[0], strings.Join(names, ", "))
	}
}
