package cli

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Takes checks that the arguments are the named ones. A last name may repeat if it ends in "...", and
// may be left out if it is in brackets.
func Takes(names ...string) cobra.PositionalArgs {
	needed, repeats := len(names), false
	if needed > 0 {
		last := names[needed-1]
		repeats = strings.HasSuffix(last, "...")
		if strings.HasPrefix(last, "[") {
			needed--
		}
	}
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < needed:
			return Usagef("%s is missing; the usage is: %s", strings.TrimSuffix(names[len(args)], "..."), cmd.UseLine())
		case len(args) > len(names) && !repeats:
			return Usagef("the argument %q is one too many; the usage is: %s", args[len(names)], cmd.UseLine())
		}
		return nil
	}
}

// Optional returns an argument that may have been left out.
func Optional(args []string, index int) string {
	if index < len(args) {
		return args[index]
	}
	return ""
}

// PrepareFlags keeps the flags in the order in which they were added, so that the help lists related ones
// together. It also tells the shell how to complete each flag's value.
func PrepareFlags(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		var complete cobra.CompletionFunc
		switch value := flag.Value.(type) {
		case *Choice:
			complete = cobra.FixedCompletions(value.allowed, cobra.ShellCompDirectiveNoFileComp)
		case *Folder:
			complete = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
		case count, Assignments, DataValues, *Seed, *byteSize, *TimeLimit, *Fraction, *Probability:
			complete = cobra.NoFileCompletions
		default:
			return
		}
		_ = cmd.RegisterFlagCompletionFunc(flag.Name, complete) // fails only for an unknown flag
	})
	for _, child := range cmd.Commands() {
		PrepareFlags(child)
	}
}
