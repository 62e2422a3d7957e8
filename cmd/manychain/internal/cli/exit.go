// Package cli holds what the commands share: exit statuses, flag values, notes, progress and signals.
package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/internal/text/table"
)

// The exit statuses other than 0.
const (
	ExitError       = 1
	ExitUsage       = 2
	ExitNotPassed   = 3
	ExitInterrupted = 130
)

// exitStatus is an error with its exit status. Without a cause, there is no message left to print.
type exitStatus struct {
	status int
	cause  error
}

func (e exitStatus) Error() string { return fmt.Sprint(e.cause) }

func (e exitStatus) Unwrap() error { return e.cause }

// Exit returns an error that ends the command with the status. Without a cause nothing is printed.
func Exit(status int, cause error) error { return exitStatus{status, cause} }

// Usagef reports a command line that is wrong whatever its files hold.
func Usagef(format string, args ...any) error {
	return exitStatus{ExitUsage, fmt.Errorf(format, args...)}
}

// Execute runs the command, reports its error, and returns the exit status.
func Execute(ctx context.Context, root *cobra.Command) int {
	// For an unknown shell cobra would print its help and succeed, and a shell's start-up file would then run
	// that text.
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		needSubcommand(completion)
	}
	markFailures(root)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	failure, marked := errors.AsType[exitStatus](err)
	if !marked {
		failure = exitStatus{ExitUsage, err} // cobra refused the command line
	}
	if failure.cause != nil {
		printMessage(root.ErrOrStderr(), "manychain: "+printableLines(err.Error()))
	}
	if failure.status == ExitUsage {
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
			case err == nil || errors.As(err, new(exitStatus)):
				return err
			case errors.Is(err, context.Canceled):
				return exitStatus{status: ExitInterrupted}
			}
			return exitStatus{ExitError, err}
		}
	}
	for _, child := range cmd.Commands() {
		markFailures(child)
	}
}
