package results

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/wording"
)

// DrawFlags say how to read and diagnose draws, for diagnose and report.
type DrawFlags struct {
	labels, variables []string
	weight            string
	warmup            int
	Reading           chains.ReadOptions
	diagnosing        diag.Options
}

// AddDrawFlags adds the flags that diagnose and report share.
func AddDrawFlags(cmd *cobra.Command) *DrawFlags {
	f, flags := new(DrawFlags), cmd.Flags()
	flags.StringSliceVar(&f.labels, "labels", nil, "align mixture components: the `FAMILIES` whose first index is a component, as in mu,sigma,w")
	flags.StringVar(&f.weight, "weight", "", "the `SCALAR` that is the first of two components' weight")
	flags.StringArrayVar(&f.variables, "variables", nil, "only these `NAMES`, with commas; * and ? are wildcards, and mu stands for mu[1], mu[2]...")
	cli.AddCountFlag(cmd, &f.warmup, "warmup", 0, 0, "drop the first N draws of each chain")
	cli.AddCountFlag(cmd, &f.diagnosing.Superchains, "superchains", 0, 2, "judge many short chains by nested R-hat, over N equal runs of consecutive chains")
	flags.BoolVar(&f.diagnosing.Classic, "classic", false, "add Gelman and Rubin's PSRF, Geweke's z and HPD intervals")
	cli.AddWorkersFlag(cmd, &f.Reading.Workers)
	cli.AddMemoryFlag(cmd, &f.Reading.MaxMemory)
	return f
}

// Diagnose reads the paths and summarises them.
func (f *DrawFlags) Diagnose(cmd *cobra.Command, paths []string) (Source, *diag.Summary, error) {
	if f.weight != "" && len(f.labels) == 0 {
		return Source{}, nil, cli.Usagef("--weight needs --labels, to name the families that swap with it")
	}
	s, err := Read(cmd, paths, f.Reading)
	if err != nil {
		return s, nil, err
	}
	if skipped := s.Draws.Skipped; skipped != nil {
		cli.Note(cmd, fmt.Sprintf("Skipped %s of text: %s.", wording.Count(len(skipped), "column"), wording.List(skipped)))
	}
	if f.warmup > 0 {
		if f.warmup >= s.Draws.Len() {
			return s, nil, fmt.Errorf("--warmup %d leaves none of the %d draws a chain", f.warmup, s.Draws.Len())
		}
		s.Draws = s.Draws.Window(f.warmup, s.Draws.Len())
	}
	if len(f.labels) > 0 {
		for i, family := range f.labels {
			f.labels[i] = strings.TrimSpace(family)
		}
		s.Draws.Labels = &chains.Labels{Families: f.labels, Weight: f.weight}
	}
	options := f.diagnosing
	options.Workers = f.Reading.Workers
	if options.Keep, err = selection(f.variables, s.Draws.Names); err != nil {
		return s, nil, err
	}
	summary, err := s.Summarize(cmd, options)
	return s, summary, err
}

// listItem is a name up to a comma that stands outside its brackets.
var listItem = regexp.MustCompile(`(?:\[[^\]]*\]|[^,])+`)

// selection turns lists of patterns into a test of names, or nil if there are none. Brackets are
// plain text, since they are part of so many names.
func selection(lists, names []string) (func(string) bool, error) {
	if len(lists) == 0 {
		return nil, nil
	}
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !chains.IsVariable(name) })
	selected := map[string]bool{}
	for _, pattern := range listItem.FindAllString(strings.Join(lists, ","), -1) {
		wildcards := strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(strings.TrimSpace(pattern)))
		matcher, err := regexp.Compile(`(?s)^` + wildcards + `(\[.*)?$`)
		if err != nil || !slices.ContainsFunc(names, matcher.MatchString) {
			return nil, fmt.Errorf("no variable matches %q; the first ones are %s", pattern, strings.Join(names[:min(len(names), 10)], ", "))
		}
		for _, name := range names {
			selected[name] = selected[name] || matcher.MatchString(name)
		}
	}
	if len(selected) == 0 {
		return nil, cli.Usagef("--variables needs at least one name")
	}
	return func(name string) bool { return selected[name] }, nil
}
