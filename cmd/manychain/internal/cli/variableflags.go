package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/pattern"
)

// VariableFlags say which variables are wanted, and which of them are a mixture's components.
type VariableFlags struct {
	// Patterns is --variables as given.
	Patterns []string
	labels   []string
	weight   string
}

// AddVariableFlags adds --labels, --weight and --variables, whose help is given.
func AddVariableFlags(cmd *cobra.Command, variablesUsage string) *VariableFlags {
	f, flags := new(VariableFlags), cmd.Flags()
	flags.StringSliceVar(&f.labels, "labels", nil, "undo label switching in a mixture; `NAMES` are the variables whose first index is the component, as in mu,sigma,w")
	flags.StringVar(&f.weight, "weight", "", "with --labels and two components, the `NAME` of the first one's weight, which a swap turns into 1 minus itself")
	flags.StringArrayVar(&f.Patterns, "variables", nil, variablesUsage)
	return f
}

// Get returns the labels and the wanted variables. Each is nil unless it was given.
func (f *VariableFlags) Get() (*chains.Labels, pattern.List, error) {
	wanted, err := pattern.Parse(f.Patterns)
	switch {
	case err != nil:
		return nil, nil, Exit(ExitUsage, err)
	case len(f.labels) == 0 && f.weight != "":
		return nil, nil, Usagef("--weight needs --labels, to name the variables that swap with it")
	case len(f.labels) == 0:
		return nil, wanted, nil
	}
	labels := &chains.Labels{Weight: f.weight}
	for _, family := range f.labels {
		labels.Families = append(labels.Families, strings.TrimSpace(family))
	}
	return labels, wanted, nil
}
