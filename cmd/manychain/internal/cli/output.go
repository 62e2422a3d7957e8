package cli

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/manychain/manychain/internal/text/table"
)

// AddFormatFlag adds --format.
func AddFormatFlag(cmd *cobra.Command) *Choice {
	return AddChoiceFlag(cmd, "format", table.Terminal, table.Formats, "how to print")
}

// Show prints the result as JSON, or else the document. CSV has no room for the document's warnings,
// so they become notes.
func Show[T any](cmd *cobra.Command, format *Choice, result T, document table.Document) error {
	if format.Value == table.JSON {
		return table.WriteJSON(cmd.OutOrStdout(), result)
	}
	if format.Value == table.CSV {
		for _, paragraphs := range [][]table.Paragraph{document.Before, document.After} {
			for _, paragraph := range paragraphs {
				if paragraph.Tone == table.Bad || paragraph.Tone == table.Caution {
					Note(cmd, paragraph.Text)
				}
			}
		}
	}
	return document.Write(cmd.OutOrStdout(), table.Style{Format: format.Value, Color: WantsColor(cmd.OutOrStdout())})
}

// Note prints remarks on standard error.
func Note(cmd *cobra.Command, remarks ...string) {
	for _, remark := range remarks {
		printMessage(cmd.ErrOrStderr(), "note: "+table.Printable(remark))
	}
}

// printMessage prints a note or an error. Only a terminal gets it wrapped, so that a log can be searched.
func printMessage(w io.Writer, message string) {
	if isTerminal(w) {
		message = wrapMessage(message, table.WidthOf(w))
	}
	fmt.Fprintln(w, message)
}

// wrapMessage breaks long lines between words. It leaves indented lines alone, since they may quote a
// program or point at a place in it. A command to type gets a line of its own, so that it can be pasted.
func wrapMessage(message string, width int) string {
	const indent = "  "
	lines := strings.Split(message, "\n")
	for i, line := range lines {
		if len(line) <= width || strings.HasPrefix(line, " ") {
			continue
		}
		var command []string
		if at := strings.Index(line, ": manychain "); at >= 0 {
			line, command = line[:at+1], []string{line[at+2:]}
		}
		lines[i] = strings.Join(append(table.Wrap(line, width-len(indent)), command...), "\n"+indent)
	}
	return strings.Join(lines, "\n")
}

func printableLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	for i, line := range lines {
		lines[i] = table.Printable(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.Join(lines, "\n")
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// WantsColor reports whether w is a terminal on which colour is welcome.
func WantsColor(w io.Writer) bool { return isTerminal(w) && os.Getenv("NO_COLOR") == "" }
