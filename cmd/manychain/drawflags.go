package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/wording"
)

// drawFlags say how to read and diagnose draws, for diagnose and report.
type drawFlags struct {
	labels, variables []string
	weight            string
	warmup            int
	reading           chains.ReadOptions
	diagnosing        diag.Options
}

func addDrawFlags(cmd *cobra.Command) *drawFlags {
	f, flags := new(drawFlags), cmd.Flags()
	flags.StringSliceVar(&f.labels, "labels", nil, "align mixture components: the `FAMILIES` whose first index is a component, as in mu,sigma,w")
	flags.StringVar(&f.weight, "weight", "", "the `SCALAR` that is the first of two components' weight")
	flags.StringArrayVar(&f.variables, "variables", nil, "only these `NAMES`, with commas; * and ? are wildcards, and mu stands for mu[1], mu[2]...")
	addCountFlag(cmd, &f.warmup, "warmup", 0, 0, "drop the first N draws of each chain")
	addCountFlag(cmd, &f.diagnosing.Superchains, "superchains", 0, 2, "judge many short chains by nested R-hat, over N equal runs of consecutive chains")
	flags.BoolVar(&f.diagnosing.Classic, "classic", false, "add Gelman and Rubin's PSRF, Geweke's z and HPD intervals")
	addWorkersFlag(cmd, &f.reading.Workers)
	addMemoryFlag(cmd, &f.reading.MaxMemory)
	return f
}

// diagnose reads the paths and summarises them.
func (f *drawFlags) diagnose(cmd *cobra.Command, paths []string) (source, *diag.Summary, error) {
	if f.weight != "" && len(f.labels) == 0 {
		return source{}, nil, usagef("--weight needs --labels, to name the families that swap with it")
	}
	s, err := readSource(cmd, paths, f.reading)
	if err != nil {
		return s, nil, err
	}
	if skipped := s.draws.Skipped; skipped != nil {
		note(cmd, fmt.Sprintf("Skipped %s of text: %s.", wording.Count(len(skipped), "column"), wording.List(skipped)))
	}
	if f.warmup > 0 {
		if f.warmup >= s.draws.Len() {
			return s, nil, fmt.Errorf("--warmup %d leaves none of the %d draws a chain", f.warmup, s.draws.Len())
		}
		s.draws = s.draws.Window(f.warmup, s.draws.Len())
	}
	if len(f.labels) > 0 {
		for i, family := range f.labels {
			f.labels[i] = strings.TrimSpace(family)
		}
		s.draws.Labels = &chains.Labels{Families: f.labels, Weight: f.weight}
	}
	options := f.diagnosing
	options.Workers = f.reading.Workers
	if options.Keep, err = selection(f.variables, s.draws.Names); err != nil {
		return s, nil, err
	}
	summary, err := s.summarize(cmd, options)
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
		return nil, usagef("--variables needs at least one name")
	}
	return func(name string) bool { return selected[name] }, nil
}
