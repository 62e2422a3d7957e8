// Command manychain samples posteriors with many chains at once, diagnoses any sampler's draws, and
// says whether they can be trusted. Run "manychain demo" to see it work, and "manychain help" for the rest.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/internal/text/table"
)

const (
	exitError       = 1
	exitUsage       = 2
	exitNotPassed   = 3
	exitInterrupted = 130
)

func main() {
	os.Exit(execute(watchSignals(), newRootCommand()))
}

// exit is an error with its exit status. Without a cause, all has been said already.
type exit struct {
	status int
	cause  error
}

func (e exit) Error() string { return fmt.Sprint(e.cause) }
func (e exit) Unwrap() error { return e.cause }

// usagef reports a command line that could be right for no input.
func usagef(format string, args ...any) error { return exit{exitUsage, fmt.Errorf(format, args...)} }

// execute runs the command, reports its error, and returns the exit status.
func execute(ctx context.Context, root *cobra.Command) int {
	// cobra would answer an unknown shell with its help, which a start-up file would then run.
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		needSubcommand(completion)
	}
	markFailures(root)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	failure, marked := errors.AsType[exit](err)
	if !marked {
		failure = exit{exitUsage, err} // cobra refused the command line
	}
	if failure.cause != nil {
		fmt.Fprintln(root.ErrOrStderr(), "manychain:", printableLines(err.Error()))
	}
	if failure.status == exitUsage {
		fmt.Fprintf(root.ErrOrStderr(), "See '%s --help'.\n", table.Printable(cmd.CommandPath()))
	}
	return failure.status
}

// markFailures gives an exit status to the errors of commands that started.
func markFailures(cmd *cobra.Command) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			err := run(cmd, args)
			switch {
			case err == nil || errors.As(err, new(exit)):
				return err
			case errors.Is(err, context.Canceled):
				return exit{status: exitInterrupted}
			}
			return exit{exitError, err}
		}
	}
	for _, child := range cmd.Commands() {
		markFailures(child)
	}
}
