package cli

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/internal/text/wording"
)

// foreignFlags lists, for each of our flags, what Stan, JAGS, PyMC and their like call it.
var foreignFlags = map[string]string{
	"draws":               "iter iters iterations niter n-iter iter-sampling num-samples samples n-samples nsamples sample num-draws ndraws n-draws",
	"warmup":              "burnin burn-in burn n-burnin nburn tune num-warmup iter-warmup adapt n-adapt warm-up",
	"chains":              "n-chains nchains num-chains",
	"thin":                "n-thin thinning",
	"workers":             "cores mc-cores threads num-threads jobs n-jobs cpus parallel parallel-chains processes",
	"seed":                "random-seed rng-seed random-state",
	"target-acceptance":   "adapt-delta delta target-accept target-accept-prob",
	"max-treedepth":       "max-depth max-tree-depth treedepth",
	"init":                "inits initvals initial-values start",
	"metric":              "mass-matrix dense-mass",
	"variables":           "pars vars var-names params parameters monitor",
	"out":                 "o output output-file output-dir file",
	"interval":            "prob probs level ci hdi-prob conf-level",
	"until-ess":           "ess min-ess",
	"max-time":            "timeout time-limit",
	"order":               "p lags lag",
	"components":          "k clusters n-components",
	"column":              "col",
	"missing":             "na na-values na-strings nodata",
	"time":                "time-column date date-column index-col",
	"sheet":               "sheet-name worksheet tab",
	"difference":          "d diff",
	"seasonal-difference": "season seasonal period",
	"standardize":         "scale normalize normalise",
	"horizon":             "steps n-ahead ahead",
	"format json":         "json",
	"format csv":          "csv",
	"intercept=false":     "no-intercept",
	"force":               "f overwrite",
}

// foreignCommands lists, for some of our commands, other words that a newcomer may try.
var foreignCommands = map[string]string{
	"run":      "sample sampling fit stan mcmc",
	"diagnose": "summary summarise summarize stansummary diagnostics print",
	"report":   "plot plots trace traceplot",
	"check":    "compile make build stanc",
	"density":  "log-prob log_prob gradient",
	"forecast": "predict",
	"compare":  "loo waic",
	"resume":   "continue extend",
}

// SuggestCommand refuses a first argument that is no command, and says what may have been meant.
func SuggestCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	typed := args[0]
	var names []string
	for _, cmd := range root.Commands() {
		if slices.Contains(strings.Fields(foreignCommands[cmd.Name()]), typed) {
			return Usagef("unknown command %q; did you mean %s?", typed, cmd.Name())
		}
		names = append(names, cmd.Name())
	}
	if strings.HasSuffix(typed, ".stan") || slices.Contains(job.BuiltIn(), typed) {
		return Usagef("unknown command %q; to fit this model, write: manychain run %s", typed, strings.Join(args, " "))
	}
	if filepath.Ext(typed) != "" {
		return Usagef("unknown command %q; fit a model to data with 'manychain run MODEL %s', or judge draws with 'manychain diagnose %[2]s'", typed, typed)
	}
	if likely := wording.Nearest(typed, names); likely != "" {
		return Usagef("unknown command %q; did you mean %s?", typed, likely)
	}
	return Usagef("unknown command %q", typed)
}

// SuggestFlag adds the likely flag to an error about one that the command does not have.
func SuggestFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	if !cmd.HasParent() && cmd.Flags().NArg() > 0 {
		return SuggestCommand(cmd, cmd.Flags().Args()) // the command is at fault, not its flag
	}
	dashes, typed := "--", unknown.GetSpecifiedName()
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		dashes = "-"
		typed, _, _ = strings.Cut(letters, "=")
	}
	if likely := likelyFlag(cmd, typed); likely != "" {
		return fmt.Errorf("unknown flag %s%s; did you mean --%s?", dashes, typed, likely)
	}
	if other := commandWith(cmd.Root(), typed); other != nil {
		return fmt.Errorf("unknown flag %s%s; it belongs to '%s'", dashes, typed, other.CommandPath())
	}
	return fmt.Errorf("unknown flag %s%s", dashes, typed)
}

func likelyFlag(cmd *cobra.Command, typed string) string {
	typed = strings.NewReplacer("_", "-", ".", "-").Replace(strings.ToLower(typed))
	var names, longer []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		names = append(names, flag.Name)
		if len(typed) >= 3 && strings.HasPrefix(flag.Name, typed) {
			longer = append(longer, flag.Name)
		}
	})
	if slices.Contains(names, typed) {
		return typed
	}
	for _, ours := range slices.Sorted(maps.Keys(foreignFlags)) {
		name := strings.FieldsFunc(ours, func(r rune) bool { return r == ' ' || r == '=' })[0]
		if slices.Contains(names, name) && slices.Contains(strings.Fields(foreignFlags[ours]), typed) {
			return ours
		}
	}
	if len(longer) == 1 {
		return longer[0]
	}
	return wording.Nearest(typed, names)
}

// commandWith returns the first command that has the flag, or nil.
func commandWith(cmd *cobra.Command, name string) *cobra.Command {
	if flag := cmd.Flags().Lookup(name); flag != nil && !flag.Hidden {
		return cmd
	}
	for _, child := range cmd.Commands() {
		if found := commandWith(child, name); found != nil {
			return found
		}
	}
	return nil
}
