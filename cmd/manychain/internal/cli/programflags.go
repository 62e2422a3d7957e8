package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/stan"
)

// DataValues is the repeatable flag --data NAME=VALUE, whose values are in JSON.
type DataValues map[string]json.RawMessage

// AddDataValuesFlag adds --data.
func AddDataValuesFlag(cmd *cobra.Command) DataValues {
	values := DataValues{}
	cmd.Flags().Var(values, "data", "set a variable of the data block to a value in JSON, as in K=3 or 'x=[1,2]' (repeatable)")
	return values
}

// Type implements pflag.Value.
func (DataValues) Type() string { return "NAME=VALUE" }

// String implements pflag.Value.
func (d DataValues) String() string { return strings.Join(d.GetSlice(), " ") }

// Set implements pflag.Value.
func (d DataValues) Set(text string) error {
	name, value, found := strings.Cut(text, "=")
	name = strings.TrimSpace(name)
	if !found || name == "" {
		return errors.New("write it as NAME=VALUE; a data file goes after the program, without --data")
	}
	d[name] = json.RawMessage(value)
	return nil
}

// GetSlice returns each value as it would be typed.
func (d DataValues) GetSlice() []string {
	var texts []string
	for _, name := range slices.Sorted(maps.Keys(d)) {
		texts = append(texts, name+"="+string(d[name]))
	}
	return texts
}

// ProgramFlags serve the commands that take MODEL.stan [DATA] and run no chains.
type ProgramFlags struct {
	Values DataValues
	table  *TableFlags
	seed   uint64
}

// AddProgramFlags adds them.
func AddProgramFlags(cmd *cobra.Command) *ProgramFlags {
	f := &ProgramFlags{Values: AddDataValuesFlag(cmd), table: AddTableFlags(cmd)}
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "the seed `N` of any random numbers in the transformed data")
	cmd.Args = Takes("MODEL.stan", "[DATA]")
	return f
}

// Read compiles the program that the arguments name, and reads its data.
func (f *ProgramFlags) Read(cmd *cobra.Command, args []string) (*job.Program, error) {
	return job.ReadProgram(job.Request{Model: args[0], Data: Optional(args, 1), Values: f.Values, Reading: f.table.Options(cmd)})
}

// Bind joins the program to its data, and prints the notes on them.
func (f *ProgramFlags) Bind(cmd *cobra.Command, program *job.Program) (*stan.Model, error) {
	model, err := program.Bind(cmd.Context(), job.Setup{Seed: f.seed, Print: Printed(cmd.ErrOrStderr())})
	Note(cmd, program.Notes()...)
	return model, err
}

// Printed returns a writer for what a Stan program prints, whose control characters never reach w.
func Printed(w io.Writer) io.Writer { return printed{w} }

type printed struct{ out io.Writer }

func (p printed) Write(line []byte) (int, error) {
	const longest = 4000
	text := strings.TrimSuffix(string(line), "\n")
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "…"
	}
	if isTerminal(p.out) {
		fmt.Fprint(p.out, "\r\x1b[K") // clears a progress bar
	}
	_, err := fmt.Fprintln(p.out, table.Printable(text))
	return len(line), err
}
