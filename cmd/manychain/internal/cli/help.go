package cli

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/manychain/manychain/internal/text/table"
)

// FitHelp makes the help of every command follow the width of the terminal.
func FitHelp(root *cobra.Command) {
	const widest = 120
	root.SetHelpFunc(func(cmd *cobra.Command, _ []string) {
		screen := cmd.OutOrStdout()
		if !isTerminal(screen) {
			screen = cmd.ErrOrStderr() // help that goes into a pipe is usually read in a pager
		}
		width := min(table.WidthOf(screen), widest)
		usage := strings.Replace(cmd.UsageString(), strings.TrimRight(cmd.LocalFlags().FlagUsages(), " \n"), flagSections(cmd, width), 1)
		if cmd.HasSubCommands() {
			// Such a command is runnable only to explain that it needs a subcommand.
			usage = strings.Replace(usage, "  "+cmd.UseLine()+"\n", "", 1)
		}
		for line := range strings.Lines(joinProse(cmp.Or(cmd.Long, cmd.Short)) + "\n\n" + usage) {
			fmt.Fprintln(cmd.OutOrStdout(), fitLine(strings.TrimRight(line, " \n"), width))
		}
	})
}

const sectionKey = "section"

// ListUnder gives these flags a section of their own in the help, under the title.
func ListUnder(cmd *cobra.Command, title string, flags []string) {
	for _, name := range flags {
		_ = cmd.Flags().SetAnnotation(name, sectionKey, []string{title}) // fails only for an unknown flag
	}
}

// flagSections lists the flags that are in no section, and then each section.
func flagSections(cmd *cobra.Command, width int) string {
	titles, sets := []string{""}, map[string]*pflag.FlagSet{}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		title := strings.Join(flag.Annotations[sectionKey], "")
		if !slices.Contains(titles, title) {
			titles = append(titles, title)
		}
		if sets[title] == nil {
			sets[title] = new(pflag.FlagSet)
		}
		sets[title].AddFlag(flag)
	})
	var text string
	for _, title := range titles {
		if title != "" {
			text += "\n" + title + "\n"
		}
		if set := sets[title]; set != nil {
			text += set.FlagUsagesWrapped(width)
		}
	}
	return strings.TrimRight(text, " \n")
}

// softBreak matches a line break within a paragraph, that is, between two lines that are not indented.
var softBreak = regexp.MustCompile(`(?m)^(\S.*)\n(\S)`)

// joinProse puts each paragraph on one line.
func joinProse(text string) string {
	for softBreak.MatchString(text) {
		text = softBreak.ReplaceAllString(text, "$1 $2")
	}
	return text
}

// margin matches a line's indent, and also the name at the start of a list's entry.
var margin = regexp.MustCompile(`^ +(\S+ {2,})?|^`)

// shellWord is a word of an example, which may have spaces within quotes. A flag takes its value along.
var shellWord = regexp.MustCompile(`(?:--\S+ (?:'[^']*'|[^-|>\s])|'[^']*'|\S)+`)

// fitLine wraps prose under its own margin. It wraps an example with backslashes, so that it can still be
// pasted.
func fitLine(line string, width int) string {
	if utf8.RuneCountInString(line) <= width {
		return line
	}
	if strings.HasPrefix(line, "  manychain ") || strings.Contains(line, "| manychain ") {
		return fitExample(line, width)
	}
	lead := margin.FindString(line)
	if len(lead) > width/2 {
		lead = "  "
	}
	return lead + strings.Join(table.Wrap(line[len(lead):], width-len(lead)), "\n"+strings.Repeat(" ", len(lead)))
}

func fitExample(example string, width int) string {
	const continued = " \\"
	lines := []string{" "}
	for _, word := range shellWord.FindAllString(example, -1) {
		last := len(lines) - 1
		if len(lines[last])+1+len(word)+len(continued) > width && strings.TrimSpace(lines[last]) != "" {
			lines[last] += continued
			lines, last = append(lines, "     "), last+1
		}
		lines[last] += " " + word
	}
	return strings.Join(lines, "\n")
}
